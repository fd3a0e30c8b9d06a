#version 330 core

struct InCard {
    vec4 position;
    vec2 uv;
    float level;
    vec4 edge;
    vec4 bounds;
    vec4 color;
};

struct InFittedCard {
    vec4 position;
    InCard point;
    vec4 gaps;
    vec4 joins;
};

uniform sampler2D picture;

in vec4 v_position;
in vec4 v_point_position;
in vec2 v_point_uv;
in float v_point_level;
in vec4 v_point_edge;
in vec4 v_point_bounds;
in vec4 v_point_color;
in vec4 v_gaps;
in vec4 v_joins;
layout(location = 0) out vec4 frag_color;

vec4 card_color(InCard point, sampler2D picture) {
    vec2 cover = clamp(point.edge.zw - abs(point.edge.xy) + 0.5, 0.0, 1.0);
    vec4 texel = textureLod(picture, min(max(point.uv, point.bounds.xy), point.bounds.zw), point.level);
    return texel * point.color * (cover.x * cover.y);
}

float fitted_cover(vec4 gaps, vec4 joins) {
    vec4 beyond = clamp(gaps, 0.0, 1.0);
    vec2 own = max(1.0 - beyond.xy - beyond.zw, 0.0);
    vec2 taken = beyond.xy * joins.xy + beyond.zw * joins.zw;
    float cover = own.x * own.y;
    float diagonal = taken.x * taken.y / max(max(max(joins.x, joins.y), joins.z), max(joins.w, 1e-06));
    return cover / max(max(1.0 - taken.x * own.y - taken.y * own.x - diagonal, cover), 1e-06);
}

vec4 shade_fitted_card(InFittedCard fitted) {
    return card_color(fitted.point, picture) * fitted_cover(fitted.gaps, fitted.joins);
}

void main() {
    frag_color = shade_fitted_card(InFittedCard(v_position, InCard(v_point_position, v_point_uv, v_point_level, v_point_edge, v_point_bounds, v_point_color), v_gaps, v_joins));
}

// Generated from flat_shaders.py.

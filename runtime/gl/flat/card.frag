#version 330 core

struct InCard {
    vec4 position;
    vec2 uv;
    float level;
    vec4 edge;
    vec4 bounds;
    vec4 color;
    vec4 gaps;
    vec4 joins;
};

uniform sampler2D picture;

in vec4 v_position;
in vec2 v_uv;
in float v_level;
in vec4 v_edge;
in vec4 v_bounds;
in vec4 v_color;
in vec4 v_gaps;
in vec4 v_joins;
layout(location = 0) out vec4 frag_color;

float fitted_cover(vec4 gaps, vec4 joins) {
    vec4 beyond = clamp(gaps, 0.0, 1.0);
    vec2 own = max(1.0 - beyond.xy - beyond.zw, 0.0);
    vec2 taken = beyond.xy * joins.xy + beyond.zw * joins.zw;
    float cover = own.x * own.y;
    float diagonal = taken.x * taken.y / max(max(max(joins.x, joins.y), joins.z), max(joins.w, 1e-06));
    return cover / max(max(1.0 - taken.x * own.y - taken.y * own.x - diagonal, cover), 1e-06);
}

vec4 shade_card(InCard point) {
    vec2 cover = clamp(point.edge.zw - abs(point.edge.xy) + 0.5, 0.0, 1.0);
    vec4 texel = textureLod(picture, min(max(point.uv, point.bounds.xy), point.bounds.zw), point.level);
    return texel * point.color * (cover.x * cover.y * fitted_cover(point.gaps, point.joins));
}

void main() {
    frag_color = shade_card(InCard(v_position, v_uv, v_level, v_edge, v_bounds, v_color, v_gaps, v_joins));
}

// Generated from flat_shaders.py.

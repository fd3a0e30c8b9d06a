#version 330 core

struct InCard {
    vec4 position;
    vec2 uv;
    float level;
    vec4 edge;
    vec4 bounds;
    vec4 color;
};

uniform sampler2D picture;

in vec4 v_position;
in vec2 v_uv;
in float v_level;
in vec4 v_edge;
in vec4 v_bounds;
in vec4 v_color;
layout(location = 0) out vec4 frag_color;

vec4 card_color(InCard point, sampler2D picture) {
    vec2 cover = clamp(point.edge.zw - abs(point.edge.xy) + 0.5, 0.0, 1.0);
    vec4 texel = textureLod(picture, min(max(point.uv, point.bounds.xy), point.bounds.zw), point.level);
    return texel * point.color * (cover.x * cover.y);
}

vec4 shade_card(InCard point) {
    return card_color(point, picture);
}

void main() {
    frag_color = shade_card(InCard(v_position, v_uv, v_level, v_edge, v_bounds, v_color));
}

// Generated from flat_shaders.py.

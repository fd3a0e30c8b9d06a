#version 330 core

struct InBox {
    vec4 position;
    vec4 edge;
    uvec2 radius_and_outline;
    uvec4 color;
};

in vec4 v_position;
in vec4 v_edge;
flat in uvec2 v_radius_and_outline;
flat in uvec4 v_color;
layout(location = 0) out vec4 frag_color;

vec4 box_color(InBox point) {
    vec2 shape = uintBitsToFloat(point.radius_and_outline);
    float radius = shape.x;
    float outline = shape.y;
    vec2 beyond = abs(point.edge.xy) - point.edge.zw;
    float inside = radius - length(max(beyond, 0.0)) - min(max(beyond.x, beyond.y), 0.0);
    vec4 color = uintBitsToFloat(point.color);
    return color * (clamp(inside + 0.5, 0.0, 1.0) - clamp(inside - outline + 0.5, 0.0, 1.0));
}

vec4 shade_box(InBox point) {
    return box_color(point);
}

void main() {
    frag_color = shade_box(InBox(v_position, v_edge, v_radius_and_outline, v_color));
}

// Generated from flat_shaders.py.

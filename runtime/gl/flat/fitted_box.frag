#version 330 core

struct InBox {
    vec4 position;
    vec4 edge;
    uvec2 radius_and_outline;
    uvec4 color;
};

struct InFittedBox {
    vec4 position;
    InBox point;
    vec4 gaps;
    vec4 joins;
};

in vec4 v_position;
in vec4 v_point_position;
in vec4 v_point_edge;
flat in uvec2 v_point_radius_and_outline;
flat in uvec4 v_point_color;
in vec4 v_gaps;
in vec4 v_joins;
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

float fitted_cover(vec4 gaps, vec4 joins) {
    vec4 beyond = clamp(gaps, 0.0, 1.0);
    vec2 own = max(1.0 - beyond.xy - beyond.zw, 0.0);
    vec2 taken = beyond.xy * joins.xy + beyond.zw * joins.zw;
    float cover = own.x * own.y;
    float diagonal = taken.x * taken.y / max(max(max(joins.x, joins.y), joins.z), max(joins.w, 1e-06));
    return cover / max(max(1.0 - taken.x * own.y - taken.y * own.x - diagonal, cover), 1e-06);
}

vec4 shade_fitted_box(InFittedBox fitted) {
    return box_color(fitted.point) * fitted_cover(fitted.gaps, fitted.joins);
}

void main() {
    frag_color = shade_fitted_box(InFittedBox(v_position, InBox(v_point_position, v_point_edge, v_point_radius_and_outline, v_point_color), v_gaps, v_joins));
}

// Generated from flat_shaders.py.

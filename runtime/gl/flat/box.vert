#version 330 core

struct Canvas {
    vec2 size;
    float pixel;
};

struct InBox {
    vec4 position;
    vec4 edge;
    uvec2 radius_and_outline;
    uvec4 color;
};

struct Box {
    vec2 corner;
    vec2 centre;
    vec2 half_;
    vec2 turn;
    float radius;
    float outline;
    vec4 color;
};

const float SMALL_DISC = 16.0;

uniform Canvas canvas;

in vec2 a_corner;
in vec2 a_centre;
in vec2 a_half;
in vec2 a_turn;
in float a_radius;
in float a_outline;
in vec4 a_color;
out vec4 v_position;
out vec4 v_edge;
flat out uvec2 v_radius_and_outline;
flat out uvec4 v_color;

vec2 turned(vec2 offset, vec2 turn) {
    return turn * offset.x + vec2(-turn.y, turn.x) * offset.y;
}

vec4 premultiplied(vec4 color, float opacity) {
    return vec4(color.xyz, 1.0) * (clamp(color.w, 0.0, 1.0) * opacity);
}

vec4 clip(Canvas self, vec2 at) {
    return vec4(at / self.size * 2.0 - 1.0, 0.0, 1.0);
}

InBox in_box(Box box, Canvas canvas) {
    vec2 true_half = max(box.half_ / canvas.pixel, 0.0);
    vec2 half_ = max(true_half, 0.5);
    float opacity = true_half.x / half_.x * true_half.y / half_.y;
    float radius = min(max(box.radius / canvas.pixel, 0.0), min(half_.x, half_.y));
    vec2 offset;
    if (max(half_.x, half_.y) <= min(radius, SMALL_DISC)) {
        offset = (box.corner.y < 0.0 ? vec2(box.corner.x * 1.7320508, -1.0) : vec2(0.0, 2.0)) * (half_ + 0.5);
    } else {
        vec2 middle = turned(canvas.size / 2.0 - box.centre, box.turn * vec2(1.0, -1.0)) / canvas.pixel;
        float reach = length(canvas.size) / canvas.pixel;
        offset = min(max(box.corner * (half_ + 0.5), middle - reach), middle + reach);
    }
    vec2 at = box.centre + turned(offset, box.turn) * canvas.pixel;
    vec2 shape = vec2(radius, box.outline / canvas.pixel);
    vec4 color = premultiplied(box.color, opacity);
    return InBox(clip(canvas, at), vec4(offset, half_ - radius), floatBitsToUint(shape), floatBitsToUint(color));
}

InBox place_box(Box box) {
    return in_box(box, canvas);
}

void main() {
    InBox result = place_box(Box(a_corner, a_centre, a_half, a_turn, a_radius, a_outline, a_color));
    gl_Position = result.position;
    v_position = result.position;
    v_edge = result.edge;
    v_radius_and_outline = result.radius_and_outline;
    v_color = result.color;
}

// Generated from flat_shaders.py.

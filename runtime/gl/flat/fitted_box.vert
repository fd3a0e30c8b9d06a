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

struct Fit {
    vec4 quad;
    vec4 box;
    vec4 joins;
};

struct InFittedBox {
    vec4 position;
    InBox point;
    vec4 gaps;
    vec4 joins;
};

struct FittedBox {
    Box box;
    Fit fit;
};

const float SMALL_DISC = 16.0;
const float CLEAR = 2.0;

uniform Canvas canvas;
uniform vec2 pixels;

in vec2 a_box_corner;
in vec2 a_box_centre;
in vec2 a_box_half;
in vec2 a_box_turn;
in float a_box_radius;
in float a_box_outline;
in vec4 a_box_color;
in vec4 a_fit_quad;
in vec4 a_fit_box;
in vec4 a_fit_joins;
out vec4 v_position;
out vec4 v_point_position;
out vec4 v_point_edge;
flat out uvec2 v_point_radius_and_outline;
flat out uvec4 v_point_color;
out vec4 v_gaps;
out vec4 v_joins;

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

bool is_used(Fit self) {
    return self.box.z > 0.0;
}

vec2 pixel(Fit self, vec2 corner) {
    return mix(self.quad.xy, self.quad.zw, corner * 0.5 + 0.5);
}

vec4 gaps(Fit self, vec2 corner) {
    vec2 at = pixel(self, corner);
    return is_used(self) ? vec4(self.box.xy - at, at - self.box.zw) + 0.5 : vec4(0.0);
}

InFittedBox place_fitted_box(FittedBox row) {
    Box box = row.box;
    Fit fit = row.fit;
    InBox point = in_box(box, canvas);
    if (is_used(fit)) {
        vec2 at = pixel(fit, box.corner) / pixels * canvas.size;
        vec4 edge = vec4(turned(at - box.centre, box.turn * vec2(1.0, -1.0)), box.half_) / canvas.pixel;
        vec2 shape = vec2(0.0, box.outline / canvas.pixel + CLEAR);
        vec4 color = premultiplied(box.color, 1.0);
        edge += vec4(0.0, 0.0, CLEAR, CLEAR);
        point = InBox(clip(canvas, at), edge, floatBitsToUint(shape), floatBitsToUint(color));
    }
    return InFittedBox(point.position, point, gaps(fit, box.corner), fit.joins);
}

void main() {
    InFittedBox result = place_fitted_box(FittedBox(Box(a_box_corner, a_box_centre, a_box_half, a_box_turn, a_box_radius, a_box_outline, a_box_color), Fit(a_fit_quad, a_fit_box, a_fit_joins)));
    gl_Position = result.position;
    v_position = result.position;
    v_point_position = result.point.position;
    v_point_edge = result.point.edge;
    v_point_radius_and_outline = result.point.radius_and_outline;
    v_point_color = result.point.color;
    v_gaps = result.gaps;
    v_joins = result.joins;
}

// Generated from flat_shaders.py.

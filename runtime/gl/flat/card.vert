#version 330 core

struct Canvas {
    vec2 size;
    float pixel;
};

struct InCard {
    vec4 position;
    vec2 uv;
    vec4 edge;
    vec4 bounds;
    vec4 color;
};

struct Card {
    vec2 corner;
    vec2 at;
    vec2 size;
    vec2 anchor;
    vec2 turn;
    vec4 region;
    vec4 color;
    float has_size;
    float counts_texels;
};

uniform Canvas canvas;
uniform vec2 texels;
uniform vec2 natural_size;

in vec2 a_corner;
in vec2 a_at;
in vec2 a_size;
in vec2 a_anchor;
in vec2 a_turn;
in vec4 a_region;
in vec4 a_color;
in float a_has_size;
in float a_counts_texels;
out vec4 v_position;
out vec2 v_uv;
out vec4 v_edge;
out vec4 v_bounds;
out vec4 v_color;

vec2 turned(vec2 offset, vec2 turn) {
    return turn * offset.x + vec2(-turn.y, turn.x) * offset.y;
}

vec2 sign_(vec2 x) {
    return sign(x);
}

vec4 premultiplied(vec4 color, float opacity) {
    return vec4(color.xyz, 1.0) * (clamp(color.w, 0.0, 1.0) * opacity);
}

vec4 clip(Canvas self, vec2 at) {
    return vec4(at / self.size * 2.0 - 1.0, 0.0, 1.0);
}

InCard place_card(Card card) {
    vec4 region = card.region / mix(vec4(1.0), vec4(texels, texels), card.counts_texels);
    vec2 size = mix(region.zw * natural_size, card.size, card.has_size);
    vec2 half_ = max(abs(size) * 0.5 / canvas.pixel, 0.001);
    vec2 offset = card.corner * (half_ + 0.5);
    vec2 at = card.at + turned((0.5 - card.anchor) * abs(size) + offset * canvas.pixel, card.turn);
    vec2 middle = region.xy + region.zw * 0.5;
    vec2 reach = max(region.zw * 0.5 - 0.5 / texels, 0.0);
    vec2 uv = middle + offset / half_ * sign_(size) * region.zw * 0.5;
    vec4 color = premultiplied(card.color, min(half_.x * 2.0, 1.0) * min(half_.y * 2.0, 1.0));
    return InCard(clip(canvas, at), uv, vec4(offset, half_), vec4(middle - reach, middle + reach), color);
}

void main() {
    InCard result = place_card(Card(a_corner, a_at, a_size, a_anchor, a_turn, a_region, a_color, a_has_size, a_counts_texels));
    gl_Position = result.position;
    v_position = result.position;
    v_uv = result.uv;
    v_edge = result.edge;
    v_bounds = result.bounds;
    v_color = result.color;
}

// Generated from flat_shaders.py.

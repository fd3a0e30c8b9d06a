#version 330 core

struct Fit {
    vec4 quad;
    vec4 box;
    vec4 joins;
};

struct Sheet {
    vec2 texels;
    vec2 natural_size;
    float last_level;
};

struct Canvas {
    vec2 size;
    float pixel;
};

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
    Fit fit;
};

const float CLEAR = 2.0;

uniform Canvas canvas;
uniform Sheet sheet;
uniform vec2 pixels;

in vec2 a_corner;
in vec2 a_at;
in vec2 a_size;
in vec2 a_anchor;
in vec2 a_turn;
in vec4 a_region;
in vec4 a_color;
in float a_has_size;
in float a_counts_texels;
in vec4 a_fit_quad;
in vec4 a_fit_box;
in vec4 a_fit_joins;
out vec4 v_position;
out vec2 v_uv;
out float v_level;
out vec4 v_edge;
out vec4 v_bounds;
out vec4 v_color;
out vec4 v_gaps;
out vec4 v_joins;

bool is_used(Fit self) {
    return self.box.z > 0.0;
}

vec2 turned(vec2 offset, vec2 turn) {
    return turn * offset.x + vec2(-turn.y, turn.x) * offset.y;
}

vec2 pixel(Fit self, vec2 corner) {
    return mix(self.quad.xy, self.quad.zw, corner * 0.5 + 0.5);
}

vec4 whole_texels(Sheet self, vec4 region, float level) {
    vec2 count = max(floor(self.texels / exp2(level)), 1.0);
    vec4 sides = vec4(region.xy, region.xy + region.zw);
    vec2 is_uneven = step(0.5, abs(count * exp2(level) - self.texels));
    vec4 is_inner = step(1e-06, abs(sides - floor(sides + 0.5)));
    vec4 spill = 0.5 * is_uneven.xyxy * is_inner - 0.001;
    vec2 first = ceil(sides.xy * count + spill.xy) + 0.5;
    vec2 last = floor(sides.zw * count - spill.zw) - 0.5;
    return vec4(first, last) / count.xyxy;
}

vec2 sign_(vec2 x) {
    return sign(x);
}

vec4 premultiplied(vec4 color, float opacity) {
    return vec4(color.xyz, 1.0) * (clamp(color.w, 0.0, 1.0) * opacity);
}

vec4 gaps(Fit self, vec2 corner) {
    vec2 at = pixel(self, corner);
    return is_used(self) ? vec4(self.box.xy - at, at - self.box.zw) + 0.5 : vec4(0.0);
}

vec4 clip(Canvas self, vec2 at) {
    return vec4(at / self.size * 2.0 - 1.0, 0.0, 1.0);
}

InCard place_card(Card card) {
    vec4 region = card.region / mix(vec4(1.0), vec4(sheet.texels, sheet.texels), card.counts_texels);
    vec2 size = mix(region.zw * sheet.natural_size, card.size, card.has_size);
    vec2 half_ = max(abs(size) * 0.5 / canvas.pixel, 0.001);
    vec2 centre = (0.5 - card.anchor) * abs(size);
    vec2 offset;
    vec2 at;
    vec4 edge;
    float opacity;
    if (!is_used(card.fit)) {
        offset = card.corner * (half_ + 0.5);
        at = card.at + turned(centre + offset * canvas.pixel, card.turn);
        edge = vec4(offset, half_);
        opacity = min(half_.x * 2.0, 1.0) * min(half_.y * 2.0, 1.0);
    } else {
        at = pixel(card.fit, card.corner) / pixels * canvas.size;
        offset = (turned(at - card.at, card.turn * vec2(1.0, -1.0)) - centre) / canvas.pixel;
        edge = vec4(0.0, 0.0, CLEAR, CLEAR);
        opacity = 1.0;
    }
    vec2 middle = region.xy + region.zw * 0.5;
    vec2 reach = max(region.zw * 0.5 - 0.5 / sheet.texels, 0.0);
    vec4 bounds = vec4(middle - reach, middle + reach);
    vec2 shrunk = region.zw * sheet.texels / (half_ * 2.0);
    float wanted = min(log2(max(max(shrunk.x, shrunk.y), 1.0)), sheet.last_level);
    float level = 0.0;
    while (level < wanted - 0.01) {
        vec4 coarser = whole_texels(sheet, region, level + 1.0);
        if (coarser.x > coarser.z || coarser.y > coarser.w) {
            break;
        }
        bounds = coarser;
        level += 1.0;
    }
    vec2 uv = middle + offset / half_ * sign_(size) * region.zw * 0.5;
    vec4 color = premultiplied(card.color, opacity);
    vec4 gaps_2 = gaps(card.fit, card.corner);
    return InCard(clip(canvas, at), uv, min(level, wanted), edge, bounds, color, gaps_2, card.fit.joins);
}

void main() {
    InCard result = place_card(Card(a_corner, a_at, a_size, a_anchor, a_turn, a_region, a_color, a_has_size, a_counts_texels, Fit(a_fit_quad, a_fit_box, a_fit_joins)));
    gl_Position = result.position;
    v_position = result.position;
    v_uv = result.uv;
    v_level = result.level;
    v_edge = result.edge;
    v_bounds = result.bounds;
    v_color = result.color;
    v_gaps = result.gaps;
    v_joins = result.joins;
}

// Generated from flat_shaders.py.

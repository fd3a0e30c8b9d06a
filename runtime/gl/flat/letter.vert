#version 330 core

struct Canvas {
    vec2 size;
    float pixel;
};

struct InLetter {
    vec4 position;
    vec2 uv;
    float magnified;
    vec4 color;
};

struct Letter {
    vec2 corner;
    vec4 box;
    vec4 region;
    float magnified;
    vec4 color;
};

uniform Canvas canvas;

in vec2 a_corner;
in vec4 a_box;
in vec4 a_region;
in float a_magnified;
in vec4 a_color;
out vec4 v_position;
out vec2 v_uv;
out float v_magnified;
out vec4 v_color;

vec4 clip(Canvas self, vec2 at) {
    return vec4(at / self.size * 2.0 - 1.0, 0.0, 1.0);
}

vec4 premultiplied(vec4 color, float opacity) {
    return vec4(color.xyz, 1.0) * (clamp(color.w, 0.0, 1.0) * opacity);
}

InLetter place_letter(Letter letter) {
    vec2 along = letter.corner * 0.5 + 0.5;
    vec2 at = mix(letter.box.xy, letter.box.zw, along);
    vec2 uv = mix(letter.region.xy, letter.region.zw, along);
    return InLetter(clip(canvas, at), uv, letter.magnified, premultiplied(letter.color, 1.0));
}

void main() {
    InLetter result = place_letter(Letter(a_corner, a_box, a_region, a_magnified, a_color));
    gl_Position = result.position;
    v_position = result.position;
    v_uv = result.uv;
    v_magnified = result.magnified;
    v_color = result.color;
}

// Generated from flat_shaders.py.

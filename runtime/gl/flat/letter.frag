#version 330 core

struct InLetter {
    vec4 position;
    vec2 uv;
    float magnified;
    vec4 color;
};

uniform sampler2D picture;

in vec4 v_position;
in vec2 v_uv;
in float v_magnified;
in vec4 v_color;
layout(location = 0) out vec4 frag_color;

vec4 shade_letter(InLetter point) {
    return point.color * clamp((texture(picture, point.uv).x - 0.5) * point.magnified + 0.5, 0.0, 1.0);
}

void main() {
    frag_color = shade_letter(InLetter(v_position, v_uv, v_magnified, v_color));
}

// Generated from flat_shaders.py.

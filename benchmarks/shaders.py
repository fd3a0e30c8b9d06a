"""Generated GLSL against hand-written GLSL that draws the same picture."""

from __future__ import annotations

from functools import partial

import moderngl

from benchmarks.by_hand import ByHand, ByPysync, Picture
from benchmarks.harness import Report, best_times
from pysync import Pixel, Shader, cos, shader, vec3
from runtime.gl.context import current, headless_context
from samples.raymarch import raymarch

SIZE, TIME = (640, 480), 1.0


@shader
def mandelbrot(px: Pixel) -> vec3:
    x, y = (px.xy - px.size / 2) / px.size.y * 2.5
    c, z = complex(x - 0.6, y), 0j
    for count in range(256):
        z = z**2 + c
        if abs(z) > 2:
            return 0.5 + 0.5 * cos(0.15 * count + px.time + vec3(0, 0.6, 1))
    return vec3(0)


MANDELBROT = """#version 330 core
uniform vec2 size;
uniform float time;
out vec4 colour;
void main() {
    vec2 c = (gl_FragCoord.xy - size / 2.0) / size.y * 2.5 - vec2(0.6, 0.0), z = vec2(0.0);
    int count = 0;
    for (; count < 256; count++) {
        z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
        if (dot(z, z) > 4.0) break;
    }
    colour = vec4(count < 256 ? 0.5 + 0.5 * cos(0.15 * float(count) + time + vec3(0.0, 0.6, 1.0)) : vec3(0.0), 1.0);
}
"""

RAYMARCH = """#version 330 core
uniform vec2 size;
uniform float time;
out vec4 result;
const vec3 SUN = normalize(vec3(-0.75, 0.6, 0.25));

float scene(vec3 p) {
    float ring = length(vec2(length(p.xz) - 0.8, p.y - 0.22)) - 0.22;
    float ball = length(p - vec3(0.0, 1.05 + 0.4 * sin(1.3 * time), 0.0)) - 0.55;
    float box = length(max(abs(p - vec3(1.9, 0.45, -0.5)) - 0.37, 0.0)) - 0.08;
    float pillar = length(p - vec3(-1.8, clamp(p.y, 0.35, 1.2), -0.6)) - 0.35;
    float h = max(0.45 - abs(ring - ball), 0.0);
    return min(min(min(ring, ball) - h * h / 1.8, box), min(pillar, p.y));
}

float sunlight(vec3 p) {
    float light = 1.0;
    for (float t = 0.03; t < 5.0 && light > 0.002;) {
        float gap = scene(p + SUN * t);
        light = min(light, 7.0 * gap / t);
        t += clamp(gap, 0.02, 0.3);
    }
    return smoothstep(0.0, 1.0, light);
}

vec3 sky(vec3 ray) { return mix(vec3(0.85, 0.76, 0.68), vec3(0.2, 0.4, 0.8), clamp(3.0 * ray.y, 0.0, 1.0)); }

void main() {
    vec3 eye = vec3(5.0 * sin(0.2 * time + 0.3), 2.0, 5.0 * cos(0.2 * time + 0.3));
    vec3 ahead = normalize(vec3(0.0, 0.65, 0.0) - eye), right = normalize(cross(ahead, vec3(0.0, 1.0, 0.0)));
    vec2 xy = (gl_FragCoord.xy - size / 2.0) / size.y;
    vec3 ray = normalize(xy.x * right + xy.y * cross(right, ahead) + 1.25 * ahead);
    float t = 0.0;
    for (int i = 0; i < 100; i++) {
        float gap = scene(eye + ray * t);
        t += gap;
        if (gap < 0.0005 * t || t > 30.0) break;
    }
    vec3 colour = sky(ray);
    if (t <= 30.0) {
        vec3 p = eye + ray * t;
        vec2 e = vec2(0.002, 0.0);
        vec3 n = normalize(vec3(scene(p + e.xyy), scene(p + e.yxy), scene(p + e.yyx)) - scene(p));
        float sun = max(dot(n, SUN), 0.0) * sunlight(p + 0.01 * n);
        float open = (clamp(scene(p + n * 0.1) / 0.1, 0.0, 1.0) + clamp(scene(p + n * 0.25) / 0.25, 0.0, 1.0)
            + clamp(scene(p + n * 0.6) / 0.6, 0.0, 1.0)) / 3.0;
        vec3 paint = p.y < 0.015 ? vec3(0.42, 0.39, 0.35) * (1.0 - 0.14 * mod(floor(p.x) + floor(p.z), 2.0))
            : p.x > 1.3 ? vec3(0.02, 0.25, 0.32) : p.x < -1.3 ? vec3(0.8, 0.45, 0.04) : vec3(0.7, 0.07, 0.04);
        vec3 lit = paint * (sun * vec3(1.7, 1.4, 1.05) + open * (0.7 + 0.3 * n.y) * vec3(0.35, 0.45, 0.62));
        vec3 bounce = reflect(ray, n);
        lit += sun * pow(max(dot(bounce, SUN), 0.0), 60.0) + 0.3 * open * sky(bounce) * pow(1.0 + dot(ray, n), 4.0);
        colour = mix(colour, lit, exp(-pow(t / 17.0, 3.0)));
    }
    vec3 curved = pow(colour, vec3(1.0 / 2.4)) * 1.055 - 0.055;
    result = vec4(mix(curved, colour * 12.92, step(colour, vec3(0.0031308))), 1.0);
}
"""


def compare(context: moderngl.Context, title: str, generated: Shader[..., vec3], source: str) -> None:
    """The two texts are drawn with the same calls. The renderer's whole frame is timed beside them."""
    whole, ours, theirs = ByPysync(context, SIZE, generated, TIME), Picture(context, SIZE), Picture(context, SIZE)
    ours_alone = ByHand(context, generated.glsl, frame_size=SIZE, frame_scale=(1, 1), frame_time=TIME)

    def frame(program: ByHand, picture: Picture) -> None:
        program.draw(picture)
        context.finish()

    rivals = {
        "generated GLSL": partial(frame, ours_alone, ours),
        "hand-written GLSL": partial(frame, ByHand(context, source, size=SIZE, time=TIME), theirs),
        "pysync's whole frame": whole.frame,
    }
    times = best_times(rivals, rounds=100)
    if max(ours.difference(theirs), whole.difference(theirs)) > 0.005:
        raise SystemExit(f"{title}: the shaders draw different pictures")
    with Report(f"{title}, {SIZE[0]}x{SIZE[1]}, a frame") as report:
        report.times(times)
        report.ratio("generated / hand-written", times["generated GLSL"] / times["hand-written GLSL"], at_most=1.05)
        report.ratio("whole frame / hand-written", times["pysync's whole frame"] / times["hand-written GLSL"])


def main() -> None:
    with current(headless_context()) as context:
        compare(context, "Mandelbrot", mandelbrot, MANDELBROT)
        compare(context, "Ray marcher", raymarch, RAYMARCH)

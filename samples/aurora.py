"""Northern lights over a mountain lake, in one shader. Edit a number and save while it runs."""

from pysync import (
    Pixel,
    exp,
    floor,
    fract,
    fractal_noise,
    length,
    mix,
    rand,
    shader,
    sin,
    smoothstep,
    sqrt,
    vec2,
    vec3,
)
from pysync import value_noise as noise

SHORE = -0.2
GREEN, VIOLET = vec3(0.05, 1.0, 0.4), vec3(0.45, 0.1, 0.9)


def stars(p: vec2, time: float) -> float:
    cell = floor(p * 70)
    centre = 0.2 + 0.6 * vec2(rand(1, cell), rand(2, cell))
    twinkle = 0.75 + 0.25 * sin(3 * time + 50 * centre.x)
    return smoothstep(0.2, 0.0, length(fract(p * 70) - centre)) * rand(3, cell) ** 14 * twinkle


def curtain(p: vec2, time: float, layer: int) -> vec3:
    """A sheet of rays, bright along its wavy hem and fading upwards."""
    x = p.x / (1.2 - 0.35 * p.y) + 3.1 * layer
    hem = 0.1 + 0.1 * layer + 0.1 * sin(3.2 * x + 0.2 * time) + 0.09 * noise(vec2(5 * x, 0.3 * time), layer)
    rays = 0.5 * noise(vec2(70 * x + 9 * hem, 0.8 * time)) + noise(vec2(17 * x, 0.5 * time + layer))
    height = p.y - hem
    light = smoothstep(-0.035, 0.015, height) * exp(-max(height, 0) * (17 - 8 * rays)) * (0.35 + 0.5 * rays)
    patches = smoothstep(0.1, 0.9, noise(vec2(2.5 * x - 0.1 * time, 4.0 * layer)))
    return mix(GREEN, VIOLET, smoothstep(0.0, 0.24, height)) * (light + 0.06 * exp(-6 * abs(height))) * patches


def landscape(p: vec2, time: float, blur: float) -> vec3:
    colour = mix(vec3(0.012, 0.05, 0.075), vec3(0.001, 0.002, 0.014), smoothstep(0.0, 0.55, p.y))
    colour += stars(p, time)
    for layer in range(3):
        colour += curtain(p, time, layer) * (0.9 - 0.25 * layer)
    for ridge in range(2):
        top = (0.1 - 0.06 * ridge) * (1 + 1.5 * fractal_noise(vec2(3 * p.x, 7.3 * ridge + 0.4))) + 0.05 * p.x**2
        rock = vec3(0.003, 0.014, 0.024) * (1 - 0.8 * ridge)
        colour = mix(colour, rock, smoothstep(blur, -blur, p.y - top))
    return colour


@shader
def aurora(px: Pixel) -> vec3:
    p = (px.xy - px.size / 2) / px.size.y - vec2(0, SHORE)
    depth = max(-p.y, 0)
    ripple = noise(vec2(5 * p.x / (depth + 0.2), 14 / (depth + 0.1) + px.time)) - 0.5
    mirrored = vec2(p.x + 0.08 * depth * ripple, abs(p.y) + 0.1 * depth * ripple)
    colour = landscape(mirrored, px.time, 1 / px.size.y + 0.02 * depth)
    if depth > 0:
        colour = 0.45 * colour + vec3(0.0, 0.002, 0.005)
    return sqrt(1 - exp(-1.3 * colour))

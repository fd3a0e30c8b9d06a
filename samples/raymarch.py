"""A ray-marched scene with soft shadows. The marcher takes the scene as a function, so try another."""

from collections.abc import Callable

from pysync import (
    Pixel,
    clamp,
    cos,
    cross,
    dot,
    exp,
    floor,
    length,
    linear_to_srgb,
    max,
    mix,
    normalize,
    reflect,
    shader,
    sin,
    vec2,
    vec3,
)

Scene = Callable[[vec3], float]

SUN = normalize(vec3(-0.75, 0.6, 0.25))
FAR = 30.0


def blend(a: float, b: float, radius: float) -> float:
    """The union of two shapes, melted together where they come close."""
    return min(a, b) - max(radius - abs(a - b), 0) ** 2 / (4 * radius)


def sculpture(p: vec3, time: float) -> float:
    """The distance to the nearest surface."""
    ring = length(vec2(length(p.xz) - 0.8, p.y - 0.22)) - 0.22
    ball = length(p - vec3(0, 1.05 + 0.4 * sin(1.3 * time), 0)) - 0.55
    box = length(max(abs(p - vec3(1.9, 0.45, -0.5)) - 0.37, 0)) - 0.08
    pillar = length(p - vec3(-1.8, clamp(p.y, 0.35, 1.2), -0.6)) - 0.35
    return min(blend(ring, ball, 0.45), box, pillar, p.y)


def march(scene: Scene, eye: vec3, ray: vec3) -> float:
    travelled = 0.0
    for _ in range(100):
        gap = scene(eye + ray * travelled)
        travelled += gap
        if gap < 0.0005 * travelled or travelled > FAR:
            break
    return travelled


def normal_at(scene: Scene, p: vec3) -> vec3:
    e = vec2(0.002, 0)
    return normalize(vec3(scene(p + e.xyy), scene(p + e.yxy), scene(p + e.yyx)) - scene(p))


def sunlight(scene: Scene, p: vec3) -> float:
    """The closer the way to the sun passes to something, the deeper the shadow."""
    light, travelled = 1.0, 0.03
    while travelled < 5 and light > 0.002:
        gap = scene(p + SUN * travelled)
        light = min(light, 7 * gap / travelled)
        travelled += clamp(gap, 0.02, 0.3)
    light = max(light, 0)
    return light * light * (3 - 2 * light)


def paint(p: vec3) -> vec3:
    if p.y < 0.015:
        return vec3(0.42, 0.39, 0.35) * (1 - 0.14 * ((floor(p.x) + floor(p.z)) % 2))
    return vec3(0.02, 0.25, 0.32) if p.x > 1.3 else vec3(0.8, 0.45, 0.04) if p.x < -1.3 else vec3(0.7, 0.07, 0.04)


def sky(ray: vec3) -> vec3:
    return mix(vec3(0.85, 0.76, 0.68), vec3(0.2, 0.4, 0.8), clamp(3 * ray.y, 0, 1))


@shader
def raymarch(px: Pixel) -> vec3:
    def scene(p: vec3) -> float:
        return sculpture(p, px.time)

    eye = vec3(5 * sin(0.2 * px.time + 0.3), 2.0, 5 * cos(0.2 * px.time + 0.3))
    ahead = normalize(vec3(0, 0.65, 0) - eye)
    right = normalize(cross(ahead, vec3(0, 1, 0)))
    x, y = (px.xy - px.size / 2) / px.size.y
    ray = normalize(x * right + y * cross(right, ahead) + 1.25 * ahead)

    travelled = march(scene, eye, ray)
    if travelled > FAR:
        return linear_to_srgb(sky(ray))
    p = eye + ray * travelled
    normal = normal_at(scene, p)
    sun = max(dot(normal, SUN), 0) * sunlight(scene, p + 0.01 * normal)
    openness = sum(clamp(scene(p + normal * reach) / reach, 0, 1) for reach in (0.1, 0.25, 0.6)) / 3
    colour = paint(p) * (sun * vec3(1.7, 1.4, 1.05) + openness * (0.7 + 0.3 * normal.y) * vec3(0.35, 0.45, 0.62))
    bounce = reflect(ray, normal)
    colour += sun * max(dot(bounce, SUN), 0) ** 60 + 0.3 * openness * sky(bounce) * (1 + dot(ray, normal)) ** 4
    return linear_to_srgb(mix(sky(ray), colour, exp(-((travelled / 17) ** 3))))

"""A shadow-mapped scene with lamps, instances, bumps and glass. WASD flies, and dragging looks around."""

import math
from dataclasses import dataclass

import numpy as np

from pysync import (
    App,
    Button,
    Draw,
    Frame,
    Input,
    Key,
    Mesh,
    Pass,
    Texture,
    Vertex,
    clamp,
    cross,
    dot,
    initially,
    last,
    length,
    linear_to_srgb,
    look_at,
    mat3,
    mat4,
    node,
    normalize,
    orthographic,
    per_instance,
    perspective,
    scale,
    shader,
    translate,
    vec2,
    vec3,
    vec4,
)


@dataclass(frozen=True)
class Lamp:
    at: vec3
    colour: vec3


@dataclass(frozen=True)
class Surface:
    position: vec4
    world: vec3
    normal: vec3
    uv: vec2


SUN = normalize(vec3(1, 1, 0))
FROM_SUN = orthographic(-8, 8, -8, 8, 1, 24) @ look_at(SUN * 12, vec3(0))
LAMPS = [Lamp(vec3(4, 1, 4), vec3(2, 0.2, 0.1)), Lamp(vec3(4, 1, -4), vec3(0.1, 0.4, 2))]
CRATES = [translate(vec3(x, 1.5, 3)) @ scale(0.8) for x in (-2, 0, 2)]
_V, _U = np.mgrid[0:32, 0:32] / 32 * math.tau
BUMPS = Texture(np.dstack([0.1 * np.sin(_U), 0.1 * np.sin(_V), np.ones_like(_U)]))


@node
def fly(io: Input) -> mat4:
    turn, eye = initially(vec2(0, -0.8)), initially(vec3(0, 9, 9))
    if io.held(Button.LEFT):
        turn = clamp(last(turn) + io.mouse_delta / 200, vec2(-math.inf, -1.5), vec2(math.inf, 1.5))
    ahead = vec3(math.sin(turn.x), math.tan(turn.y), -math.cos(turn.x)) * math.cos(turn.y)
    right = normalize(cross(ahead, vec3(0, 1, 0)))
    way = ahead * (io.held(Key.W) - io.held(Key.S)) + right * (io.held(Key.D) - io.held(Key.A))
    eye = last(eye) + way * 4 * io.dt
    return perspective(0.9, io.size.x / io.size.y, 0.1, 100) @ look_at(eye, eye + ahead)


@shader.vertex
def place(vertex: Vertex, model: mat4, camera: mat4) -> Surface:
    world = model @ vec4(vertex.position, 1)
    return Surface(camera @ world, world.xyz, mat3(model) @ vertex.normal, vertex.uv)


@shader
def depth(surface: Surface) -> vec3:
    return vec3(surface.position.z)


def sunlight(depths: Texture, point: vec3) -> float:
    seen = FROM_SUN @ vec4(point, 1)
    around = [(seen.xy + 1) / 2 + vec2(x, y) / depths.size for x in (-1, 0, 1) for y in (-1, 0, 1)]
    return sum(seen.z < depths.sample(uv).r for uv in around) / len(around)


@shader
def lit(surface: Surface, colour: vec4, lamps: list[Lamp], depths: Texture, bumps: Texture | None = None) -> vec4:
    normal = normalize(surface.normal)
    sun = sunlight(depths, surface.world + 0.15 * normal)
    if bumps is not None:
        tangent = vec3(1, 0, 0)  # only the ground has bumps
        normal = normalize(mat3(tangent, cross(normal, tangent), normal) @ bumps.sample(surface.uv * 12).xyz)
    light = vec3(0.08 + 0.9 * sun * max(dot(normal, SUN), 0))
    for lamp in lamps:
        way = lamp.at - surface.world
        light += lamp.colour * max(dot(normal, normalize(way)), 0) / (1 + length(way) ** 2)
    return vec4(linear_to_srgb(light * colour.rgb), colour.a)


def view(camera: mat4) -> Frame:
    solids = [
        (Mesh.plane(12), place.bind(model=mat4()), lit.bind(colour=vec4(0.8, 0.8, 0.8, 1), bumps=BUMPS)),
        (Mesh.load("pyramid.obj"), place.bind(model=mat4()), lit.bind(colour=vec4(0.9, 0.6, 0.2, 1))),
        (Mesh.cube(), place.bind(model=per_instance(CRATES)), lit.bind(colour=vec4(0.2, 0.4, 0.9, 1))),
    ]
    casters = [Draw(mesh, placed.bind(camera=FROM_SUN), depth) for mesh, placed, _ in solids]
    depths = Pass(casters, size=(256, 256), dtype="float32", clear="white", filter="nearest")
    ball = place.bind(model=translate(vec3(3, 1, 0)), camera=camera)
    glass = lit.bind(colour=vec4(0.1, 1, 0.3, 0.4), lamps=LAMPS, depths=depths)
    return Frame(
        [Draw(mesh, at.bind(camera=camera), paint.bind(lamps=LAMPS, depths=depths)) for mesh, at, paint in solids],
        Draw(Mesh.sphere(segments=24), ball, glass, depth="test", cull="back"),
        clear="skyblue",
    )


app = App(fly, view, title="Shadows", size=(320, 240))

"""A textured, lit cube and its moon, with a shadow map. Drag to turn them."""

from dataclasses import dataclass

import numpy as np

# isort: split

from pysync import (
    App,
    Button,
    Draw,
    Frame,
    Input,
    Mesh,
    Pass,
    Text,
    Texture,
    Vertex,
    dot,
    initially,
    last,
    length,
    linear_to_srgb,
    look_at,
    mat3,
    mat4,
    mix,
    node,
    normalize,
    orthographic,
    perspective,
    rotate,
    shader,
    smoothstep,
    translate,
    vec2,
    vec3,
    vec4,
)

EYE, SUN, DUSK = vec3(0, 1.9, 4.6), normalize(vec3(-0.5, 1, 0.7)), vec3(0.012, 0.016, 0.03)
FROM_SUN = orthographic(-2.5, 2.5, -2.5, 2.5, 0, 10) @ look_at(SUN * 5, vec3(0))
GOLD, CREAM, RED, TEAL = (0.9, 0.5, 0.05), (0.9, 0.83, 0.7), (0.6, 0.06, 0.03), (0, 0.3, 0.35)


def tile() -> Texture:
    """Stars inside one another, inside a border."""
    y, x = abs(np.mgrid[-1:1:512j, -1:1:512j])
    square, diamond = np.maximum(x, y), (x + y) / np.sqrt(2)
    band = np.digitize(np.minimum(square, diamond), [0.1, 0.14, 0.3, 0.34, 0.5, 0.54])
    glazes = np.array([GOLD, CREAM, RED, CREAM, TEAL, CREAM, (0, 0.04, 0.2), CREAM, GOLD])
    return Texture(glazes[np.where(square > 0.86, 7 + (square > 0.9), band)], mipmaps=True)


TILE, CORAL, STONE = tile(), Texture([[RED]]), Texture([[0.2]])


@dataclass(frozen=True)
class Surface:
    position: vec4
    world: vec3
    normal: vec3
    uv: vec2


@shader.vertex
def place(vertex: Vertex, model: mat4, camera: mat4) -> Surface:
    world = model @ vec4(vertex.position, 1)
    return Surface(camera @ world, world.xyz, mat3(model) @ vertex.normal, vertex.uv)


@shader
def depth(surface: Surface) -> vec3:
    return vec3(surface.position.z)


@shader
def lit(surface: Surface, skin: Texture, depths: Texture) -> vec3:
    normal = normalize(surface.normal)
    seen = FROM_SUN @ vec4(surface.world + 0.04 * normal, 1)
    uv = seen.xy / 2 + 0.5
    reached = sum(seen.z < depths.sample(uv + vec2(x, y) / 500).r for x in (-1, 0, 1) for y in (-1, 0, 1))
    sun = reached / 9 * max(dot(normal, SUN), 0)
    light = sun * vec3(1.3, 1.15, 0.95) + (0.7 + 0.3 * normal.y) * vec3(0.2, 0.24, 0.36)
    shine = sun * max(dot(normal, normalize(SUN + normalize(EYE - surface.world))), 0) ** 120
    colour = skin.sample(surface.uv).rgb * light + 0.4 * shine
    return linear_to_srgb(mix(colour, DUSK, smoothstep(1.0, 4.0, length(surface.world.xz)) ** 0.5))


@node
def turntable(io: Input) -> tuple[vec2, float]:
    angles = initially(vec2(0.7, 0.3))
    angles = last(angles) + (io.mouse_delta * vec2(0.01, -0.01) if io.held(Button.LEFT) else vec2(0.6, 0.25) * io.dt)
    return angles, io.size.x / io.size.y


def view(state: tuple[vec2, float]) -> Frame:
    angles, aspect = state
    things = [
        (Mesh.cube(1.2), rotate(angles.y, vec3(1, 0, 0)) @ rotate(angles.x, vec3(0, 1, 0)), TILE),
        (Mesh.sphere(0.2), rotate(-1.5 * angles.x, vec3(0, 1, 0)) @ translate(vec3(0, 0.9, 0.95)), CORAL),
        (Mesh.plane(8), translate(vec3(0, -1.1, 0)), STONE),
    ]
    casters = [Draw(mesh, place.bind(model=model, camera=FROM_SUN), depth) for mesh, model, _ in things]
    shaded = lit.bind(depths=Pass(casters[:2], size=(768, 768), dtype="float32", clear="white", filter="nearest"))
    seen = place.bind(camera=perspective(0.65, aspect, 0.1, 20) @ look_at(EYE, vec3(0, -0.1, 0)))
    return Frame(
        [Draw(mesh, seen.bind(model=model), shaded.bind(skin=skin), cull=True) for mesh, model, skin in things],
        Text("Drag to turn", at=vec2(16, 12), color="gainsboro"),
        clear=linear_to_srgb(DUSK),
    )


app = App(turntable, view, title="Cube")

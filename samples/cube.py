"""A textured, lit cube that casts a shadow. Drag to turn it."""

from dataclasses import dataclass

import numpy as np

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

EYE, SUN, DUSK = vec3(0, 1.7, 4.2), normalize(vec3(-0.55, 1, 0.6)), vec3(0.012, 0.016, 0.03)
FROM_SUN = orthographic(-2, 2, -2, 2, 0, 10) @ look_at(SUN * 5, vec3(0))


def tiles() -> np.ndarray:
    """A glazed tile: a star, inside rings, inside a border."""
    y, x = abs(np.mgrid[-1:1:512j, -1:1:512j])
    square, diamond = np.maximum(x, y), (x + y) / np.sqrt(2)
    band = np.digitize(np.minimum(square, diamond), [0.1, 0.14, 0.3, 0.34, 0.5, 0.54, 0.9, 0.94])
    band = np.where(square > 0.86, 7 + (square > 0.9), band)
    gold, cream, red, teal, navy = (
        (0.9, 0.5, 0.05),
        (0.9, 0.83, 0.7),
        (0.6, 0.06, 0.03),
        (0, 0.3, 0.35),
        (0, 0.03, 0.14),
    )
    return np.array([gold, cream, red, cream, teal, cream, navy, cream, gold])[band]


TILE = Texture(tiles(), mipmaps=True)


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
def glaze(surface: Surface, tile: Texture) -> vec3:
    normal = normalize(surface.normal)
    light = max(dot(normal, SUN), 0) * vec3(1.1, 1.0, 0.85) + (0.6 + 0.4 * normal.y) * vec3(0.14, 0.17, 0.26)
    shine = max(dot(normal, normalize(SUN + normalize(EYE - surface.world))), 0) ** 80
    return linear_to_srgb(tile.sample(surface.uv).rgb * light + 0.5 * shine)


@shader
def silhouette(surface: Surface) -> vec3:
    return vec3(1)


@shader
def ground(surface: Surface, shadow: Texture) -> vec3:
    uv = (FROM_SUN @ vec4(surface.world, 1)).xy / 2 + 0.5
    shade = sum(shadow.sample(uv + vec2(x, y) / 128).r for x in (-1, 0, 1) for y in (-1, 0, 1)) / 9
    pool = smoothstep(3.6, 0.0, length(surface.world.xz)) ** 2
    return linear_to_srgb(mix(DUSK, vec3(0.2, 0.19, 0.2), pool * (1 - 0.85 * shade)))


@node
def turntable(io: Input) -> tuple[vec2, float]:
    angles = initially(vec2(0.7, 0.45))
    angles = last(angles) + (io.mouse_delta * vec2(0.01, -0.01) if io.held(Button.LEFT) else vec2(0.6, 0.25) * io.dt)
    return angles, io.size.x / io.size.y


def view(state: tuple[vec2, float]) -> Frame:
    angles, aspect = state
    camera = perspective(0.65, aspect, 0.1, 20) @ look_at(EYE, vec3(0, -0.3, 0))
    cube = place.bind(model=rotate(angles.y, vec3(1, 0, 0)) @ rotate(angles.x, vec3(0, 1, 0)))
    shadow = Pass(Draw(Mesh.cube(1.2), cube.bind(camera=FROM_SUN), silhouette), size=(128, 128))
    return Frame(
        Draw(Mesh.cube(1.2), cube.bind(camera=camera), glaze.bind(tile=TILE), cull=True),
        Draw(Mesh.plane(8), place.bind(model=translate(vec3(0, -1.1, 0)), camera=camera), ground.bind(shadow=shadow)),
        Text("Drag to turn", at=vec2(16, 12), color="slategray"),
        clear=linear_to_srgb(DUSK),
    )


app = App(turntable, view, title="Cube")

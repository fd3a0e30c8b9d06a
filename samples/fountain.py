"""A fountain of 200,000 drops on the GPU. Each is an automaton that waits, flies and ripples. Drag to blow on it."""

from dataclasses import dataclass
from math import tau

from pysync import (
    App,
    Button,
    Draw,
    Fill,
    Frame,
    Input,
    Mesh,
    Particles,
    Pass,
    Pixel,
    Texture,
    Vertex,
    after,
    automaton,
    cos,
    exp,
    integral,
    look_at,
    mat4,
    mix,
    node,
    per_instance,
    perspective,
    rand,
    shader,
    sin,
    smooth,
    until,
    vec3,
    vec4,
)

UP = vec3(0, 1, 0)
POINT = Mesh([Vertex(vec3(0))])


@dataclass(frozen=True)
class Waiting:
    pass


@dataclass(frozen=True)
class Flying:
    start: vec3
    velocity: vec3


@dataclass(frozen=True)
class Rippling:
    centre: vec3


@dataclass(frozen=True)
class Drop:
    at: vec3
    colour: vec3


def outwards(turns: float) -> vec3:
    return vec3(cos(tau * turns), 0, sin(tau * turns))


def launch(index: int, time: float) -> Flying:
    """A third of the drops make the plume, and the rest leave the sixteen jets that stand round it."""
    spread = rand(index, time, 1)
    spray = outwards(rand(index, time)) * spread + UP * (rand(index, time, 2) - spread**2)
    if index % 3 == 0:
        start, velocity = vec3(0), 4.4 * UP + 0.55 * spray
    else:
        jet = outwards(index % 16 / 16)
        start, velocity = 2.9 * jet, (3 + 0.25 * sin(2 * time + 3 * jet.x)) * UP - jet + 0.1 * spray
    return Flying(start + velocity * 0.06 * rand(index), velocity)


@node
def drop(index: int, time: float, dt: float, wind: float) -> Drop:
    tint = vec3(1, 0.45, 0.12) if index % 3 == 0 else mix(vec3(0.05, 0.45, 1), vec3(0.5, 0.2, 1), index % 2)
    match automaton(Waiting()):
        case Waiting():
            at, brightness = vec3(0), 0.0
            until(after(3 * rand(index, 2), dt), launch(index, time))
        case Flying(start, velocity):
            speed = integral(vec3(wind, -4, 0), dt, velocity)
            at, brightness = integral(speed, dt, start), 1.0
            until(at.y < 0, Rippling(vec3(at.x, 0, at.z)))
        case Rippling(centre):
            age = integral(1.0, dt)
            at, brightness = centre + outwards(rand(index, 1)) * age**0.5 * 0.9, 0.7 * (1 - age)
            until(age > 0.9, launch(index, time))
    return Drop(at, tint * brightness)


@dataclass(frozen=True)
class Speck:
    position: vec4
    colour: vec3


@shader.vertex
def place(_: Vertex, drop: Drop, camera: mat4) -> Speck:
    return Speck(camera @ vec4(drop.at, 1), drop.colour)


@shader
def shine(speck: Speck) -> vec3:
    return 0.36 * speck.colour


@shader
def develop(px: Pixel, light: Texture) -> vec3:
    glow = sum((light.sample(px.uv, level).rgb for level in (2, 4, 6)), vec3(0))
    night = mix(vec3(0.01, 0.03, 0.07), vec3(0.03, 0.02, 0.06), px.uv.y)
    return 1 - exp(-(night + light.sample(px.uv, 0.5).rgb + 0.4 * glow))


@node
def main(io: Input) -> tuple[float, float, float, mat4]:
    wind = smooth(4 * (io.mouse.x / io.size.x - 0.5) if io.held(Button.LEFT) else 0.0, 0.3, io.dt)
    camera = perspective(0.72, io.size.x / io.size.y, 0.1, 50) @ look_at(vec3(0.7, 2.4, 7), 0.9 * UP, UP)
    return io.time, io.dt, wind, camera


def view(state: tuple[float, float, float, mat4]) -> Frame:
    time, dt, wind, camera = state
    drops = per_instance(Particles(drop, 200_000, time=time, dt=dt, wind=wind))
    specks = Draw(POINT, place.bind(drop=drops, camera=camera), shine, mode="points", blend="add", depth=False)
    return Frame(Fill(develop.bind(light=Pass(specks, clear="black", dtype="float16", samples=1, mipmaps=True))))


app = App(main, view, title="Fountain", size=(800, 600))

"""A flock from three rules: keep apart, fly the same way, stay together. A click adds birds."""

import math
from dataclasses import dataclass

import pysync as ps
from pysync import clamp, initially, last, length, node, rand, shader, vec2, vec3, vec4

BIRDS, PER_CLICK = 600, 25
APART, ALIGN, GATHER = 16.0, 38.0, 60.0  # how far each rule looks
SLOWEST, FASTEST, MARGIN = 80.0, 170.0, 70.0


@dataclass(frozen=True)
class Boid:
    at: vec2
    velocity: vec2


def hatch(at: vec2, chance: float) -> Boid:
    heading = vec2(math.cos(math.tau * chance), math.sin(math.tau * chance))
    return Boid(at + heading * APART, heading * SLOWEST)


def fly(boid: Boid, flock: list[Boid], size: vec2, dt: float) -> Boid:
    push, heading, centre = vec2(0), vec2(0), vec2(0)
    aligned, gathered = 0.0, 0.0  # each bird counts itself, so neither stays 0
    for other in flock:
        offset = other.at - boid.at
        squared = ps.dot(offset, offset)
        if squared < APART**2:
            push -= offset * (1 - squared * APART**-2)
        if squared < ALIGN**2:
            heading += other.velocity
            aligned += 1
        if squared < GATHER**2:
            centre += offset
            gathered += 1
    homeward = clamp(boid.at, MARGIN, size - MARGIN) - boid.at
    force = 40 * push + 3 * (heading / aligned - boid.velocity) + 2.5 * centre / gathered + 8 * homeward
    velocity = boid.velocity + force * dt
    speed = max(length(velocity), 1e-9)
    return Boid(boid.at + velocity * dt, velocity * (clamp(speed + 20 * dt, SLOWEST, FASTEST) / speed))


@node
def main(io: ps.Input) -> tuple[list[Boid], vec2]:
    seed = io.seed
    flock = initially([hatch(io.size * vec2(rand(seed, i, 0), rand(seed, i, 1)), rand(seed, i)) for i in range(BIRDS)])
    clicks = [event.at for event in io.events if isinstance(event, ps.MouseDown)]
    born = [hatch(at, rand(seed, io.frame, at, i)) for at in clicks for i in range(PER_CLICK)]
    flock = [fly(boid, last(flock), io.size, io.dt) for boid in last(flock)] + born
    return flock, io.size


@dataclass(frozen=True)
class Plumage:
    position: vec4
    colour: vec3


@shader.vertex
def place(vertex: ps.Vertex, boid: Boid, size: vec2) -> Plumage:
    ahead = ps.normalize(boid.velocity)
    at = boid.at + ahead * vertex.position.x + vec2(-ahead.y, ahead.x) * vertex.position.y
    colour = vec3(0.75, 0.7, 0.8) + vec3(0.35, 0.15, -0.35) * ahead.x + vec3(0.15, -0.25, 0) * ahead.y
    return Plumage(vec4(2 * at / size - 1, 0, 1), colour * (0.9 + 0.04 * vertex.position.x))


@shader
def paint(plumage: Plumage) -> vec3:
    return plumage.colour


@shader
def dusk(px: ps.Pixel) -> vec3:
    return vec3(0.02, 0.03, 0.09) + vec3(0.42, 0.14, 0.16) * ps.exp(
        -3.2 * length((px.uv - vec2(0.7, 0)) * vec2(0.6, 1))
    )


DART = ps.Mesh([ps.Vertex(vec3(x, y, 0)) for x, y in ((7, 0), (-5, 4), (-2, 0), (-5, -4))], indices=[0, 1, 2, 0, 2, 3])


def view(state: tuple[list[Boid], vec2]) -> ps.Frame:
    flock, size = state
    return ps.Frame(
        ps.Fill(dusk),
        ps.Draw(DART, place.bind(boid=ps.per_instance(flock), size=size), paint, depth=False),
        ps.Text(f"{len(flock)} birds. Click for more.", at=vec2(16, 12), color="#ffffffa0"),
    )


app = ps.App(main, view, title="Boids", size=(960, 600))

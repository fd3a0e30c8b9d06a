"""A ball that bounces until it comes to rest. Space kicks it. A and D walk round it, W and S go nearer and farther."""

import math
from dataclasses import dataclass

import pysync as ps
from pysync import Key, automaton, dot, mix, node, normalize, shader, until, vec3, vec4

GRAVITY, BOUNCINESS, KICK = 9.81, 0.75, 6.5
TOO_SLOW = 0.4  # to leave the ground again
RADIUS, SUN, HAZE = 0.5, normalize(vec3(-0.5, 1, 0.6)), vec3(0.72, 0.8, 0.9)


@dataclass(frozen=True)
class Flying:
    start: float
    speed: float


@node
def bounce(kick: bool, dt: float) -> float:
    """The height of the ball. Each flight is an exact parabola, and a state with its own start and speed."""
    match automaton(Flying(2.2, 0.0)):
        case Flying(start, speed):
            time = ps.integral(1.0, dt)
            height = max(start + speed * time - GRAVITY / 2 * time**2, 0.0)
            rebound = BOUNCINESS * math.sqrt(speed**2 + 2 * GRAVITY * start)
            until(kick, Flying(height, KICK))
            landed = height == 0 and time > 0
            until(landed and rebound < TOO_SLOW, "resting")
            until(landed, Flying(0.0, rebound))
        case "resting":
            height = 0.0
            until(kick, Flying(0.0, KICK))
    return height


@node
def camera(io: ps.Input) -> vec3:
    angle, away = ps.initially(0.5), ps.initially(6.0)
    angle = ps.last(angle) + ps.smooth(1.6 * (io.held(Key.D) - io.held(Key.A)), 0.12, io.dt) * io.dt
    away = ps.clamp(ps.last(away) + ps.smooth(5.0 * (io.held(Key.S) - io.held(Key.W)), 0.12, io.dt) * io.dt, 2.5, 14)
    return vec3(math.sin(angle), 0.35, math.cos(angle)) * away


@node
def main(io: ps.Input) -> tuple[float, vec3, float]:
    return bounce(io.pressed(Key.SPACE), io.dt), camera(io), io.size.x / io.size.y


@dataclass(frozen=True)
class Surface:
    position: vec4
    world: vec3
    normal: vec3


@shader.vertex
def place(vertex: ps.Vertex, offset: vec3, lens: ps.mat4) -> Surface:
    return Surface(lens @ vec4(vertex.position + offset, 1), vertex.position + offset, vertex.normal)


@shader
def rubber(surface: Surface, eye: vec3) -> vec3:
    normal, to_eye = normalize(surface.normal), normalize(eye - surface.world)
    stripe = ps.smoothstep(0.2, 0.18, abs(dot(normal, normalize(vec3(0.5, 1, 0)))))
    paint = mix(vec3(0.85, 0.05, 0.03), vec3(0.95, 0.9, 0.8), stripe)
    shine = 0.8 * max(dot(normal, normalize(SUN + to_eye)), 0) ** 90 + 0.3 * (1 - max(dot(normal, to_eye), 0)) ** 4
    return ps.linear_to_srgb(paint * (0.25 + 0.1 * normal.y + 0.75 * max(dot(normal, SUN), 0)) + shine)


@shader
def tiles(surface: Surface, ball: vec3) -> vec3:
    wave = ps.sin(surface.world.xz * math.pi)
    check = ps.clamp(wave / ps.fwidth(surface.world.xz * math.pi), -1, 1)
    to_ball = ball - surface.world
    blur = 0.04 + 0.08 * ps.length(to_ball)
    shadow = ps.smoothstep(RADIUS + blur, RADIUS - blur, ps.length(ps.cross(to_ball, SUN)))
    contact = ball.y * RADIUS**2 / ps.length(to_ball) ** 3
    colour = (vec3(0.6, 0.66, 0.74) + 0.14 * check.x * check.y) * (1 - 0.45 * shadow) * (1 - 0.6 * contact)
    return mix(colour, HAZE, ps.smoothstep(3, 18, ps.length(surface.world)))


def view(state: tuple[float, vec3, float]) -> ps.Frame:
    height, eye, aspect = state
    ball = vec3(0, RADIUS + height, 0)
    seen = place.bind(lens=ps.perspective(0.75, aspect, 0.1, 60) @ ps.look_at(eye, vec3(0, 1.2, 0)))
    return ps.Frame(
        ps.Draw(ps.Mesh.plane(40), seen.bind(offset=vec3(0)), tiles.bind(ball=ball)),
        ps.Draw(ps.Mesh.sphere(RADIUS), seen.bind(offset=ball), rubber.bind(eye=eye), cull=True),
        ps.Text("Space kicks the ball, WASD moves the camera", at=(16, 12), color="#1d2738"),
        clear=HAZE,
    )


app = ps.App(main, view, title="Ball")

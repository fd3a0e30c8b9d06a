"""Asteroids, with a process for each thing in it. Left and Right turn, Up thrusts, and Space fires."""

import math
from collections.abc import Generator
from typing import NamedTuple

import pysync as ps
from pysync import (
    Input,
    Key,
    clone,
    inbox,
    kill,
    me,
    node,
    others,
    process,
    processes,
    rand,
    send,
    shader,
    spawn,
    vec2,
    vec3,
    vec4,
)

FIELD = vec2(800, 600)
RADII = (0.0, 13.0, 26.0, 48.0)  # of a rock, by its size


class Ship(NamedTuple):
    at: vec2
    angle: float
    thrusts: bool
    shield: float


class Rock(NamedTuple):
    at: vec2
    angle: float
    radius: float
    look: int


class Shot(NamedTuple):
    at: vec2
    angle: float


class Spark(NamedTuple):
    at: vec2
    heat: float


class Score(NamedTuple):
    points: int
    lives: int


class Banner(NamedTuple):
    wave: int  # 0 when the game is over


Thing = Ship | Rock | Shot | Spark | Score | Banner


def heading(angle: float) -> vec2:
    return vec2(math.cos(angle), math.sin(angle))


def apart(a: vec2, b: vec2) -> float:
    """The distance on a field whose edges meet."""
    return ps.length((a - b + FIELD / 2) % FIELD - FIELD / 2)


@process
def spark(at: vec2, speed: float) -> Generator[Spark, Input, None]:
    velocity, heat = heading(math.tau * rand(me())) * speed * (0.2 + rand(me(), 1)), 1.0
    while heat > 0:
        io = yield Spark(at, heat)
        at += velocity * heat * io.dt
        heat -= io.dt * (1 + rand(me(), 2))


@process
def shot(at: vec2, angle: float) -> Generator[Shot, Input, None]:
    while True:
        io = yield Shot(at, angle)
        at = (at + heading(angle) * 560 * io.dt) % FIELD
        if ps.after(0.8, io.dt):  # each process has its own timer
            return


@process
def rock(at: vec2, course: float, scorer: int) -> Generator[Rock, Input, None]:
    angle = course
    for size in (3, 2, 1):
        # `kill` says whether it killed, so one shot never breaks two rocks.
        while not any(apart(s.at, at) < RADII[size] and kill(pid) for pid, s in others(shot)):
            io = yield Rock(at, angle, RADII[size], (me() + size) % 4)
            at = (at + heading(course) * (150 - 36 * size) * io.dt) % FIELD
            angle += (rand(me()) - 0.5) * 2 * io.dt
        send(scorer, 120 // size)
        for _ in range(14 * size):
            spawn(spark(at, 90.0 * size))
        if size > 1:
            course += (0.4 + rand(me(), size)) * (1 if clone() else -1)


@process
def ship() -> Generator[Ship, Input, None]:
    at, velocity, angle, thrusts, shield, reload = FIELD / 2, vec2(0), math.pi / 2, False, 2.5, 0.0
    while shield > 0 or all(apart(r.at, at) > r.radius + 9 for _, r in others(rock)):
        io = yield Ship(at, angle, thrusts, shield)
        angle += (io.held(Key.LEFT) - io.held(Key.RIGHT)) * 4.2 * io.dt
        thrusts = io.held(Key.UP)
        velocity += (heading(angle) * 380 * thrusts - velocity * 0.7) * io.dt
        at = (at + velocity * io.dt) % FIELD
        shield, reload = shield - io.dt, reload - io.dt
        if io.held(Key.SPACE) and reload <= 0:
            spawn(shot(at + heading(angle) * 18, angle))
            reload = 0.18
    for _ in range(90):
        spawn(spark(at, 340.0))


@process
def show(banner: Banner | None, seconds: float) -> Generator[Banner | None, Input, None]:
    while seconds > 0:
        seconds -= (yield banner).dt


@process
def waves(scorer: int, seed: int) -> Generator[Banner | None, Input, None]:
    wave = 1
    while True:
        for index in range(3 + wave):
            edge = FIELD / 2 + heading(math.tau * (index + rand(seed, wave, index)) / (3 + wave)) * FIELD * 0.42
            spawn(rock(edge, math.tau * rand(seed, index, wave, 1), scorer))
        yield from show(Banner(wave), 1.5)
        while others(rock):
            yield None
        yield from show(None, 1.0)
        wave += 1


@process
def game(seed: int) -> Generator[Score, Input, None]:
    spawn(waves(me(), seed))
    points = 0
    for lives in (3, 2, 1):
        pilot, wait = spawn(ship()), 1.5
        while wait > 0:
            io = yield Score(points, lives - (not ps.alive(pilot)))
            points += sum(inbox())
            wait -= 0 if ps.alive(pilot) else io.dt
    while True:
        yield Score(points, 0)


@process
def arcade(seed: int) -> Generator[Banner | None, Input, None]:
    while True:
        current = spawn(game(seed))
        yield None
        while any(score.lives for _, score in others(game)):
            yield None
        while not (yield Banner(0)).pressed(Key.ENTER):
            pass
        kill(current, tree=True)
        seed += 1


@node
def main(io: Input) -> tuple[list[Thing], vec2]:
    return processes(arcade(io.seed), io), io.size


@shader
def stone(px: ps.Pixel) -> vec4:
    """A sheet of four rocks."""
    look, p = int(px.uv.x * 4), vec2(ps.fract(px.uv.x * 4), px.uv.y) * 2 - 1
    reach = ps.length(p) / (0.8 + 0.26 * ps.fractal_noise(ps.normalize(p) * 1.2, 3, look))
    bumps = vec2(ps.fractal_noise(p * 3, 4, look), ps.fractal_noise(p * 3 + 0.08, 4, look))
    light = 0.3 + 0.5 * math.sqrt(max(1 - reach**2, 0)) + 1.1 * (bumps.x - bumps.y) - 0.16 * (p.x + p.y)
    return vec4(ps.mix(vec3(0.1, 0.1, 0.17), vec3(0.82, 0.72, 0.62), light), ps.smoothstep(1, 0.96, reach))


@shader
def hull(px: ps.Pixel) -> vec4:
    p = vec2(px.uv.x, abs(px.uv.y - 0.5)) * 2 - vec2(1, 0)
    inside = min((0.95 - p.x) * 0.42 - p.y, p.x + 0.45 + 0.55 * p.y)
    paint = vec3(0.92, 0.95, 1) * (0.68 if px.uv.y < 0.5 else 1) if p.y < 0.42 else vec3(1, 0.4, 0.3)
    canopy = ps.smoothstep(0.16, 0.13, ps.length((p - vec2(0.1, 0)) * vec2(0.5, 1)))
    return vec4(ps.mix(paint, vec3(0.1, 0.6, 0.95), canopy), ps.smoothstep(0, 0.04, inside))


@shader
def flare(px: ps.Pixel) -> vec4:
    return vec4(1, 1, 1, ps.smoothstep(0.5, 0, ps.length(px.uv - 0.5)) ** 2)


@shader
def nebula(px: ps.Pixel) -> vec3:
    cloud = max(ps.fractal_noise(px.uv * vec2(3, 2) + 4) + 0.35, 0)
    return vec3(0.015, 0.02, 0.05) + ps.mix(vec3(0.24, 0.08, 0.32), vec3(0.04, 0.2, 0.34), px.uv.x) * cloud


@shader
def sky(px: ps.Pixel, gas: ps.Texture) -> vec3:
    cell = ps.floor(px.xy / 26)
    star = ps.length(px.xy - (cell + 0.1 + 0.8 * vec2(rand(1, cell), rand(2, cell))) * 26)
    return gas.sample(px.uv).rgb + ps.exp(-star * star) * rand(3, cell) ** 4


STONE, HULL, FLARE, NEBULA = (
    ps.Pass(ps.Fill(paint), size=size, samples=1, mipmaps=True)
    for paint, size in ((stone, (512, 128)), (hull, (96, 96)), (flare, (64, 64)), (nebula, (160, 120)))
)


def drawn(thing: Thing, scale: vec2) -> list[ps.Item]:
    unit, middle = min(scale), FIELD / 2 * scale
    match thing:
        case Rock(at, angle, radius, look):
            return [ps.Sprite(STONE, at * scale, 2.5 * radius * unit, angle, grid=(4, 1), cell=look)]
        case Shot(at, angle):
            return [ps.Sprite(FLARE, at * scale, vec2(40, 12) * unit, angle, color="#9ff5ff")]
        case Spark(at, heat):
            return [
                ps.Sprite(FLARE, at * scale, (5 + 12 * heat) * unit, color=vec4(1, 0.3 + 0.6 * heat, heat**3, heat))
            ]
        case Ship(at, angle, thrusts, shield):
            flame = ps.Sprite(FLARE, (at - heading(angle) * 20) * scale, vec2(54, 22) * unit, angle, color="#ffb347")
            halo = ps.Circle(at * scale, 29 * unit, vec4(0.4, 0.8, 1, ps.clamp(shield, 0, 0.6)), outline=1.5)
            return [*([flame] if thrusts else []), ps.Sprite(HULL, at * scale, 42 * unit, angle), halo]
        case Score(points, lives):
            spares = [ps.Sprite(HULL, middle * 2 - vec2(30 + 28 * n, 30), 26, math.pi / 2) for n in range(lives)]
            return [ps.Text(f"{points:05}", vec2(20, middle.y * 2 - 44), 28), *spares]
        case Banner(wave):
            title, hint = (f"WAVE {wave}", "Arrows to fly, Space to fire") if wave else ("GAME OVER", "Enter to play")
            at = middle * vec2(1, 1.45 if wave else 1)
            return [ps.Text(title, at, 44, anchor="bottom"), ps.Text(hint, at, 18, "#a9bfd8", anchor="top")]


def view(state: tuple[list[Thing], vec2]) -> ps.Frame:
    things, size = state
    youngest_first = [drawn(thing, size / FIELD) for thing in reversed(things)]  # so the score ends up on top
    return ps.Frame(ps.Fill(sky.bind(gas=NEBULA)), youngest_first)


app = ps.App(main, view, title="Asteroids", size=(800, 600))

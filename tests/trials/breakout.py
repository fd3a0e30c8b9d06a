"""Breakout, in the style of a game loop: one plain function updates the world, and an automaton holds the screens."""

import math
from dataclasses import dataclass, field, replace
from enum import Enum

from pysync import (
    App,
    Circle,
    Frame,
    Input,
    Key,
    Rect,
    Text,
    after,
    automaton,
    clamp,
    initially,
    last,
    length,
    node,
    rand,
    until,
    vec2,
)

WIDTH, HEIGHT = 640, 480
PADDLE_Y, RADIUS, BRICK = 30, 6, vec2(60, 20)
COLOURS = {1: "tomato", 2: "orange", 3: "slategray"}
BANNERS = {"title": "BREAKOUT\npress Enter", "lost": "Game over", "won": "You win!"}


class Power(Enum):
    WIDE = "W"
    SPLIT = "S"
    LIFE = "L"


@dataclass(frozen=True)
class Ball:
    at: vec2
    velocity: vec2


@dataclass(frozen=True)
class Brick:
    at: vec2
    hits: int


@dataclass(frozen=True)
class Drop:
    at: vec2
    power: Power


@dataclass(frozen=True)
class World:
    bricks: list[Brick]
    paddle: float = WIDTH / 2
    wide_for: float = 0.0
    balls: list[Ball] = field(default_factory=list)
    drops: list[Drop] = field(default_factory=list)
    score: int = 0
    lives: int = 3
    level: int = 0

    @property
    def reach(self) -> float:
        return 70 if self.wide_for > 0 else 45

    def touches_paddle(self, at: vec2) -> bool:
        return abs(at.y - PADDLE_Y) < 2 * RADIUS and abs(at.x - self.paddle) < self.reach


def wall(rows: str) -> list[Brick]:
    return [
        Brick(vec2(41 + 62 * x, HEIGHT - 70 - 22 * y), int(hits))
        for y, row in enumerate(rows.split())
        for x, hits in enumerate(row)
        if hits != "."
    ]


LEVELS = [wall("1111111111"), wall("2.2.2.2.2. .111111111"), wall("3333333333 2........2 2.111111.2")]


def heading(angle: float) -> vec2:
    return vec2(math.sin(angle), math.cos(angle))


def fly(ball: Ball, world: World, dt: float) -> Ball:
    at = ball.at + ball.velocity * dt
    vx, vy = ball.velocity
    if not RADIUS < at.x < WIDTH - RADIUS:
        vx = math.copysign(vx, WIDTH / 2 - at.x)
    if at.y > HEIGHT - RADIUS:
        vy = -abs(vy)
    if vy < 0 and world.touches_paddle(at):
        vx, vy = heading((at.x - world.paddle) / world.reach) * length(ball.velocity)
    return Ball(at, vec2(vx, vy))


def break_bricks(world: World, io: Input) -> World:
    bricks, drops, score, balls = world.bricks.copy(), world.drops.copy(), world.score, []
    for ball in world.balls:
        ball = fly(ball, world, io.dt)
        for index, brick in enumerate(bricks):
            gap = abs(ball.at - brick.at) - BRICK / 2
            if gap.x < RADIUS and gap.y < RADIUS:
                flip = vec2(-1, 1) if gap.x > gap.y else vec2(1, -1)
                ball = Ball(ball.at - ball.velocity * io.dt, ball.velocity * flip)
                bricks[index] = replace(brick, hits=brick.hits - 1)
                if brick.hits == 1:
                    del bricks[index]
                    score += 10
                    luck = int(9 * rand(io.seed, io.frame))
                    if luck < len(Power):
                        drops.append(Drop(brick.at, list(Power)[luck]))
                break
        if ball.at.y > 0:
            balls.append(ball)
    lives = world.lives - 1 if world.balls and not balls else world.lives
    return replace(world, bricks=bricks, balls=balls, drops=drops, score=score, lives=lives)


def empowered(world: World, power: Power) -> World:
    match power:
        case Power.WIDE:
            return replace(world, wide_for=10)
        case Power.SPLIT:
            return replace(world, balls=world.balls + [Ball(b.at, b.velocity * vec2(-1, 1)) for b in world.balls])
        case Power.LIFE:
            return replace(world, lives=world.lives + 1)


def update(world: World, io: Input) -> World:
    paddle = world.paddle + 450 * io.dt * (io.held(Key.RIGHT) - io.held(Key.LEFT))
    world = replace(world, paddle=clamp(paddle, world.reach, WIDTH - world.reach), wide_for=world.wide_for - io.dt)
    if not world.balls and io.released(Key.SPACE):
        world = replace(world, balls=[Ball(vec2(world.paddle, 45), heading(0.5) * (280 + 40 * world.level))])
    world, falling = break_bricks(world, io), []
    for drop in world.drops:
        if world.touches_paddle(drop.at):
            world = empowered(world, drop.power)
        elif drop.at.y > 0:
            falling.append(replace(drop, at=drop.at - vec2(0, 120 * io.dt)))
    if world.bricks:
        return replace(world, drops=falling)
    level = world.level + 1
    return World(LEVELS[level % len(LEVELS)], world.paddle, score=world.score, lives=world.lives, level=level)


@node
def game(io: Input) -> tuple[str, World | None, int]:
    best = initially(0)
    match screen := automaton("title"):
        case "title":
            shown = None
            until(io.pressed(Key.ENTER), "playing")
        case "playing":
            world = initially(World(LEVELS[0]))
            world = update(last(world), io)
            shown, best = world, max(last(best), world.score)
            until(world.lives == 0, "lost")
            until(world.level == len(LEVELS), "won")
        case "lost" | "won":
            shown = None
            until(after(2, io.dt), "title")
    return screen, shown, best


def view(state: tuple[str, World | None, int]) -> Frame:
    screen, world, best = state
    if world is None:
        banner = Text(BANNERS[screen], (WIDTH / 2, HEIGHT / 2), 40, anchor="center", align="center")
        return Frame(banner, Text(f"Best {best}", (10, 10)))
    return Frame(
        [Rect(brick.at, BRICK, COLOURS[brick.hits]) for brick in world.bricks],
        [Circle(ball.at, RADIUS, "white") for ball in world.balls],
        [Text(drop.power.value, drop.at, color="lime", anchor="center") for drop in world.drops],
        Rect((world.paddle, PADDLE_Y), (2 * world.reach, 12), "dodgerblue", radius=6),
        Text(f"Level {world.level + 1}   Score {world.score}", (10, HEIGHT - 25)),
        [Circle((WIDTH - 16 - 18 * life, HEIGHT - 16), RADIUS, "tomato") for life in range(world.lives)],
    )


app = App(game, view, title="Breakout", size=(WIDTH, HEIGHT))

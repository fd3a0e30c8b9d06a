"""2,000 moving circles, beside arcade and pygame-ce: whole frames, and then the drawing alone."""

import gc
import itertools
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from benchmarks.drawing import SIZE, drawer
from benchmarks.harness import Report, best_times, peer
from pysync import Circle, Frame, initially, last, node, rand, vec2, vec3
from runtime.cli import GC_THRESHOLDS

COUNT = 2000
WIDTH, HEIGHT = SIZE
PALETTE = [(239, 71, 111), (255, 209, 102), (6, 214, 160), (17, 138, 178)]
COLOURS = [vec3(*colour) / 255 for colour in PALETTE]

Work = Callable[[], object]
Rivals = dict[str, Work]
Moments = list[list["Ball"]]


@dataclass(frozen=True)
class Ball:
    at: vec2
    radius: int
    colour: int


def speed_of(index: int) -> vec2:
    return vec2(rand(2, index), rand(3, index)) * 4 - 2


@node
def balls() -> list[Ball]:
    flock = initially([Ball(vec2(rand(0, i) * WIDTH, rand(1, i) * HEIGHT), 3 + i % 5, i % 4) for i in range(COUNT)])
    flock = [Ball((b.at + speed_of(i)) % vec2(WIDTH, HEIGHT), b.radius, b.colour) for i, b in enumerate(last(flock))]
    return flock


def view(balls: Sequence[Ball]) -> Frame:
    return Frame([Circle(ball.at, ball.radius, COLOURS[ball.colour]) for ball in balls])


def with_pysync(moments: Moments) -> tuple[Rivals, Rivals]:
    """In a whole frame `view` is given the node's packed list, and a `Ball` is made of each row."""
    draw, motion, turns = drawer(), balls.instance(), itertools.cycle(moments)
    return {"pysync": lambda: draw(view(motion.step()))}, {"pysync": lambda: draw(view(next(turns)))}


def with_arcade(arcade: ModuleType, moments: Moments) -> tuple[Rivals, Rivals]:
    """Its manual says to keep many moving things in a SpriteList. Multisampling is off, which is faster."""
    window, sprites = arcade.Window(*SIZE, antialiasing=False), arcade.SpriteList()
    sprites.extend([arcade.SpriteCircle(ball.radius, PALETTE[ball.colour]) for ball in moments[0]])
    turns = itertools.cycle([[tuple(ball.at) for ball in moment] for moment in moments])
    looks = [(ball.radius, PALETTE[ball.colour]) for ball in moments[0]]
    speeds = [tuple(speed_of(index)) for index in range(COUNT)]
    for sprite, ball in zip(sprites, moments[0]):
        sprite.position = tuple(ball.at)

    def moved() -> None:
        for sprite, (dx, dy) in zip(sprites, speeds):
            x, y = sprite.position
            sprite.position = (x + dx) % WIDTH, (y + dy) % HEIGHT
        sprites.draw()

    def placed() -> None:
        for sprite, at in zip(sprites, next(turns)):
            sprite.position = at
        sprites.draw()

    def one_by_one() -> None:
        for (x, y), (radius, colour) in zip(next(turns), looks):
            arcade.draw_circle_filled(x, y, radius, colour)

    def frame(draw: Work) -> None:
        window.context.set_current()
        window.clear()
        draw()
        window.ctx.finish()

    alone: Rivals = {
        "arcade, SpriteList": lambda: frame(placed),
        "arcade, draw_circle_filled": lambda: frame(one_by_one),
    }
    return {"arcade, SpriteList": lambda: frame(moved)}, alone


def with_pygame(pygame: ModuleType, moments: Moments) -> tuple[Rivals, Rivals]:
    """Into a surface in memory, with smooth edges as in pysync, and with jagged ones."""
    surface = pygame.Surface(SIZE)
    turns = itertools.cycle([[(PALETTE[b.colour], tuple(b.at), b.radius) for b in moment] for moment in moments])
    things = [(colour, pygame.Vector2(at), radius) for colour, at, radius in next(turns)]
    speeds = [tuple(speed_of(index)) for index in range(COUNT)]

    def moved() -> list[Any]:
        for (_, at, _), (dx, dy) in zip(things, speeds):
            at.update((at.x + dx) % WIDTH, (at.y + dy) % HEIGHT)
        return things

    def both(circles: Callable[[], list[Any]]) -> Rivals:
        def frame(circle: Callable[..., object]) -> None:
            surface.fill("black")
            for colour, at, radius in circles():
                circle(surface, colour, at, radius)

        return {
            "pygame-ce, aacircle": lambda: frame(pygame.draw.aacircle),
            "pygame-ce, circle": lambda: frame(pygame.draw.circle),
        }

    return both(moved), both(turns.__next__)


def main() -> None:
    os.environ.update(ARCADE_HEADLESS="True", PYGAME_HIDE_SUPPORT_PROMPT="1")
    gc.set_threshold(*GC_THRESHOLDS)  # as under `pysync run`
    motion = balls.instance()
    moments = [list(motion.step()) for _ in range(8)]
    contenders = [with_pysync(moments)]
    if arcade := peer("arcade"):
        contenders.append(with_arcade(arcade, moments))
    if pygame := peer("pygame"):
        contenders.append(with_pygame(pygame, moments))
    for title, groups in zip(("moved and drawn", "drawn from ready positions"), zip(*contenders)):
        times = best_times({name: work for group in groups for name, work in group.items()}, rounds=100, calls=2)
        with Report(f"{COUNT:,} circles at {WIDTH}x{HEIGHT}, {title}") as report:
            report.times(times)
            for name in list(times)[1:]:
                goal = 1 if name.startswith("arcade") else None
                report.ratio(f"{name} / pysync", times[name] / times["pysync"], at_least=goal)

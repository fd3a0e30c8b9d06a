"""2,000 moving circles, beside arcade and pygame-ce. The motion is worked out beforehand, so only drawing is timed."""

import itertools
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import ModuleType

from benchmarks.drawing import SIZE, drawer
from benchmarks.harness import Report, best_times, peer
from pysync import Circle, Frame, node, rand, vec2, vec3

COUNT = 2000
PALETTE = [(239, 71, 111), (255, 209, 102), (6, 214, 160), (17, 138, 178)]
COLOURS = [vec3(*colour) / 255 for colour in PALETTE]

Work = Callable[[], object]


@dataclass(frozen=True)
class Ball:
    at: vec2
    radius: int
    colour: int


@node
def balls(time: float) -> list[Ball]:
    return [
        Ball((vec2(rand(0, i), rand(1, i)) * (10 + time)) % 1 * vec2(*SIZE), 3 + i % 5, i % len(PALETTE))
        for i in range(COUNT)
    ]


def view(balls: Sequence[Ball]) -> Frame:
    return Frame([Circle(ball.at, ball.radius, COLOURS[ball.colour]) for ball in balls])


def with_pysync(moments: list[Sequence[Ball]]) -> Work:
    """`view` is given the node's own packed list, so making a `Ball` of each row counts too."""
    draw, turns = drawer(), itertools.cycle(moments)
    return lambda: draw(view(next(turns)))


def with_arcade(arcade: ModuleType, moments: list[Sequence[Ball]]) -> dict[str, Work]:
    """Its manual says to keep many moving things in a SpriteList. Multisampling is off, which is faster."""
    window, sprites = arcade.Window(*SIZE, antialiasing=False), arcade.SpriteList()
    sprites.extend([arcade.SpriteCircle(ball.radius, PALETTE[ball.colour]) for ball in moments[0]])
    turns = itertools.cycle([[tuple(ball.at) for ball in moment] for moment in moments])
    looks = [(ball.radius, PALETTE[ball.colour]) for ball in moments[0]]

    def sprite_list() -> None:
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

    return {"arcade, SpriteList": lambda: frame(sprite_list), "arcade, draw_circle_filled": lambda: frame(one_by_one)}


def with_pygame(pygame: ModuleType, moments: list[Sequence[Ball]]) -> dict[str, Work]:
    """Into a surface in memory, with smooth edges as in pysync, and with jagged ones."""
    surface = pygame.Surface(SIZE)
    turns = itertools.cycle([[(PALETTE[b.colour], tuple(b.at), b.radius) for b in moment] for moment in moments])

    def frame(circle: Callable[..., object]) -> None:
        surface.fill("black")
        for colour, at, radius in next(turns):
            circle(surface, colour, at, radius)

    return {
        "pygame-ce, aacircle": lambda: frame(pygame.draw.aacircle),
        "pygame-ce, circle": lambda: frame(pygame.draw.circle),
    }


def main() -> None:
    os.environ.update(ARCADE_HEADLESS="True", PYGAME_HIDE_SUPPORT_PROMPT="1")
    motion = balls.instance(engine="python")
    moments: list[Sequence[Ball]] = [motion.step(frame / 60) for frame in range(8)]
    rivals = {"pysync": with_pysync(moments)}
    if arcade := peer("arcade"):
        rivals |= with_arcade(arcade, moments)
    if pygame := peer("pygame"):
        rivals |= with_pygame(pygame, moments)
    times = best_times(rivals, rounds=20)
    with Report(f"{COUNT:,} moving circles at {SIZE[0]}x{SIZE[1]}, one frame") as report:
        report.times(times)
        for name in list(times)[1:]:
            report.ratio(f"{name} / pysync", times[name] / times["pysync"], at_least=1 if "arcade" in name else None)

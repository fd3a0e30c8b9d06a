"""A point that is moved by events of its own kind. The arrow keys move it, and Space sends it home."""

from dataclasses import dataclass
from enum import Enum

import pysync as ps
from pysync import Input, Key, KeyDown, fold, ivec2, node, spring, vec2

REACH, SPACING = ivec2(7, 5), 40


class Direction(Enum):
    LEFT = ivec2(-1, 0)
    RIGHT = ivec2(1, 0)
    DOWN = ivec2(0, -1)
    UP = ivec2(0, 1)


@dataclass(frozen=True)
class Move:
    direction: Direction


@dataclass(frozen=True)
class Home:
    pass


COMMANDS: dict[Key, Move | Home] = {Key[direction.name]: Move(direction) for direction in Direction}
COMMANDS[Key.SPACE] = Home()


def obey(at: ivec2, command: Move | Home) -> ivec2:
    match command:
        case Move(direction):
            return ps.clamp(at + direction.value, -REACH, REACH)
        case Home():
            return ivec2(0, 0)


@node
def point(commands: list[Move | Home]) -> ivec2:
    return fold(obey, ivec2(0, 0), commands)


@node
def main(io: Input) -> tuple[ivec2, list[vec2], vec2]:
    at = point([COMMANDS[event.key] for event in io.events if isinstance(event, KeyDown) and event.key in COMMANDS])
    comet = [spring(vec2(at), 0.25 + 0.02 * i, io.dt, damping=0.7) for i in range(24)]  # 24 springs, each slower
    return at, comet, io.size


def view(state: tuple[ivec2, list[vec2], vec2]) -> ps.Frame:
    at, comet, size = state
    pegs = [vec2(x, y) for x in range(-REACH.x, REACH.x + 1) for y in range(-REACH.y, REACH.y + 1)]
    return ps.Frame(
        [ps.Circle(size / 2 + peg * SPACING, 2 + 4 * ps.exp(-ps.distance(peg, comet[0])), "#3b4668") for peg in pegs],
        ps.Circle(size / 2 + vec2(at) * SPACING, 19, "#ffd16680", outline=1.5),
        [
            ps.Circle(size / 2 + part * SPACING, 13 - 0.45 * i, ps.hsv_to_rgb(ps.vec3(0.12 - 0.012 * i, 0.65, 1)))
            for i, part in reversed(list(enumerate(comet)))
        ],
        ps.Text(f"({at.x}, {at.y})    Arrows move, Space goes home", vec2(16, 8), color="#8e99b5"),
        clear="#0e1220",
    )


app = ps.App(main, view, title="Point")

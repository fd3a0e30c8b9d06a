"""The program whose memory is saved in this folder. The files name its classes and variables, so leave it as it is."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from pysync import (
    automaton,
    fby,
    inbox,
    initially,
    ivec2,
    keyed,
    last,
    mat2,
    node,
    process,
    processes,
    send,
    spawn,
    uint,
    until,
    vec2,
)


class Team(Enum):
    RED = 1
    BLUE = 2


class Mark(NamedTuple):
    team: Team
    label: str


@dataclass(frozen=True)
class Ball:
    at: vec2
    marks: list[Mark]


@node
def total(x: int) -> int:
    so_far = fby(0, so_far) + x
    return so_far


@process
def rocket(height: float):
    while True:
        for boost in inbox():
            height += boost
        yield height + total(1)


@process
def launcher():
    for number in range(3):
        pid = spawn(rocket(100.0 * number))
        yield
        send(pid, 0.5)
        yield


@node
def main(n: int):
    team = initially(Team.RED)
    team = Team.BLUE if last(team) == Team.RED else Team.RED
    ball = initially(Ball(vec2(0, 0), []))
    ball = Ball(last(ball).at + vec2(1, 0.5), [*last(ball).marks, Mark(team, "odd" if n % 2 else "even")])
    others = fby((ivec2(0, 0), mat2(1.0), uint(0), 0j), (ivec2(n, -n), mat2(1.0 * n), uint(n), n * 1j))
    by_index = [total(x) for x in [n, 10]]
    by_key = [total(x) for x in keyed([n, n + 1], lambda x: x)]
    match automaton("up"):
        case "up":
            level = total(1)
            until(level == 2, "down")
        case "down":
            level = total(-1)
            until(level == -3, "up")
    return ball, others, by_index, by_key, level, processes(launcher(), None)

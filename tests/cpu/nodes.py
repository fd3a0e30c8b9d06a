"""Nodes that several tests share, so that each is compiled once. They are here so that they pickle too."""

from dataclasses import dataclass
from enum import Enum

from pysync import fby, initially, last, node, vec2


class Team(Enum):
    RED = 1
    BLUE = 2


@dataclass(frozen=True)
class Ball:
    at: vec2
    bounces: int


@node
def counter(step: int = 1) -> int:
    n = initially(0)
    n = last(n) + step
    return n


@node
def pair(x: int) -> tuple[int, int]:
    a = counter(x)
    b = counter(2 * x)
    return a, b


@node
def sharing(divisor: int) -> tuple[list[int], int]:
    seen = initially([100])
    seen = [*last(seen), counter(1)]
    return seen, seen[0] // divisor


@node
def mixed(ball: Ball, push: vec2, speed: float, team: Team | None, on: bool):
    count = fby(0, count + 1)
    return Ball(ball.at + push * speed, ball.bounces + count), push * speed, speed * 2, team, not on


@node
def moved(balls: list[Ball], by: list[vec2], weights: list[float]):
    return [Ball(b.at + v, b.bounces + 1) for b, v in zip(balls, by)], [2 * v for v in by], [w / 2 for w in weights]


def advance(instance, step):
    return instance.step(step), instance

"""The types, functions and nodes that every generated program imports."""

from dataclasses import dataclass, replace
from enum import Enum

from pysync import fby, node, when


class Mode(Enum):
    A = 0
    B = 1
    C = 2


@dataclass(frozen=True)
class Point:
    x: int
    y: int

    def total(self):
        return self.x + self.y


@dataclass(frozen=True)
class Move:
    distance: int


@dataclass(frozen=True)
class Stop:
    pass


@dataclass(frozen=True)
class Run:
    speed: int


@dataclass(frozen=True)
class Rest:
    pass


def positive(n):
    return n if n > 0 else None


def or_else(option, default):
    return default if option is None else option


def event(n):
    return Move(n) if n % 3 else Stop()


def distance_of(happening):
    return happening.distance if isinstance(happening, Move) else -1


def mode_of(n):
    return Mode.A if n % 3 == 0 else Mode.B if n % 3 == 1 else Mode.C


def triangle(n):
    count = 0
    for step in range(n):
        count += step + 1
    return count


def distinct(items):
    kept = []
    for item in items:
        if item not in kept:
            kept.append(item)
    return kept


def small(n):
    return (n + 7) % 23 - 7


def small_pair(pair):
    return small(pair[0]), pair[1]


def small_point(point):
    return replace(point, x=small(point.x), y=small(point.y))


@node
def total(x):
    sum_ = x + fby(0, sum_)
    return sum_


@node
def lagging(now, late):
    return now + fby(1, late)


@node
def sampled_total(c, x):
    return when(small(total(x)), c)

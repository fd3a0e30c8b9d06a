"""The list of programs, and the classes and constants that they use."""

from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum
from typing import Generic, NamedTuple, TypeVar

from pysync import ivec2, vec2

T = TypeVar("T")
PROGRAMS = []


def program(function):
    PROGRAMS.append(function)
    return function


class Colour(Enum):
    RED = (1, 0)
    GREEN = (0, 1)
    BLUE = (2, 2)

    @property
    def total(self):
        return sum(self.value)

    def scaled(self, by):
        return self.value[0] * by


class Level(IntEnum):
    LOW = 0
    HIGH = 5


@dataclass(frozen=True)
class Body:
    at: vec2
    mass: float = 1.0
    tags: list[int] = field(default_factory=list)

    @property
    def weight(self):
        return self.mass * 9.8

    def moved(self, by):
        return replace(self, at=self.at + by)

    def __add__(self, other):
        return Body(self.at + other.at, self.mass + other.mass)

    @staticmethod
    def origin():
        return Body(vec2(0))

    @classmethod
    def heavy(cls, mass):
        return cls(vec2(1), mass)


class Pair(NamedTuple):
    left: int
    right: int = 7


@dataclass(frozen=True)
class Move:
    by: int

    def score(self):
        return self.by


@dataclass(frozen=True)
class Jump:
    by: int
    high: bool = False

    def score(self):
        return self.by * 0.5


@dataclass(frozen=True)
class Quit:
    pass


@dataclass(frozen=True)
class Box(Generic[T]):
    content: T


@dataclass(frozen=True, order=True)
class Rank:
    major: int
    minor: float


@dataclass(frozen=True)
class Holder:
    target: Move | None


PRIMES = [2, 3, 5, 7, 11]
STEPS = {Colour.RED: ivec2(1, 0), Colour.GREEN: ivec2(0, 1)}
ODD = {1, 3, 5, -7}
ANCHOR = Body(vec2(1, 2), 3.0, [4, 5])


def event(n):
    if n % 3 == 0:
        return Move(n)
    return Jump(n, n > 0) if n % 3 == 1 else Quit()


def maybe(n):
    if n > 0:
        return n

"""Records, enums, tuples and constant tables."""

import functools
import math
from dataclasses import dataclass

from pysync import ivec2, vec2
from tests.front.plain_programs.shared import (
    ANCHOR,
    ODD,
    PRIMES,
    STEPS,
    Body,
    Box,
    Colour,
    Level,
    Move,
    Pair,
    Rank,
    maybe,
    program,
)


@program
def enums(a, b):
    colour = Colour.RED if a > b else Colour.BLUE
    level = Level(5 * (a > 0))
    names = [c.name for c in Colour if c is not colour]
    return colour.value, colour.total, colour.scaled(a), level + 1, level == 5, bool(level), names, len(Colour)


@program
def constant_tables(a, b):
    colour = list(Colour)[a % 3]
    step = STEPS[colour] if colour in STEPS else ivec2(9)
    return step, STEPS.get(colour), a in ODD, {1: 0.5, 2: 4}.get(b, -1), sum(v.x for v in STEPS.values()), PRIMES[b % 5]


@program
def records(a, b):
    body = (Body(vec2(a, b)) + Body.heavy(mass=b)).moved(vec2(1, 1))
    pair = Pair(a)._replace(right=b)
    left, right = pair
    same = body == Body.origin(), pair == (a, b), Box(a) == Box(b), Rank(a, 1) < Rank(b, 0.5)
    return body, body.weight, pair, left + right + pair[0], same, ANCHOR.moved(vec2(a)).tags, Box(pair).content.left


@program
def tuples(a, b):
    t = (a, b, 3)
    first, *rest = t
    return t[1:], t + (1.5,), t[a % 3], t[::-1], (a, b) < (b, a), b in t, rest, (*t, first), (a,) * 2, len(t)


@dataclass(frozen=True)
class Sprint(Move):
    def score(self):
        return super().score() * 2


@functools.total_ordering
@dataclass(frozen=True)
class Contrary:
    n: int

    def __eq__(self, other):
        return self.n == (other.n if isinstance(other, Contrary) else other)

    def __ne__(self, other):
        return self.n > 0

    def __lt__(self, other):
        return self.n > other.n

    def __iadd__(self, other):
        return Contrary(self.n - other)

    def __contains__(self, item):
        return item == self.n

    def __iter__(self):
        yield -self.n
        yield 0


@program
def special_methods(a, b):
    x, y = Contrary(a), Contrary(b)
    equality = b == x, a in [y], x == maybe(b), x != y, a in Contrary(b)
    order = x < y, x <= y, x > y, x >= y
    x += 3
    first, second = x
    return equality, order, first, second, Sprint(a).score()


@program
def int_enums_as_numbers(a, b):
    level = Level(5 * (a > 0))
    return math.sqrt(level), vec2(level, b), max(level, b)

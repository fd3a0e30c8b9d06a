"""Comprehensions, iterators and generators."""

import functools
import itertools
import math
import operator

from pysync import vec2, vec3
from tests.front.plain_programs.shared import PRIMES, Quit, event, maybe, program


@program
def ranges(a, b):
    steps = list(range(a, 9 * b, b))
    return list(range(a, b)), list(range(b, a, -2)), steps, list(reversed(range(a, 8, 3))), a in range(b)


@program
def comprehensions(a, b):
    x = 100
    pairs = [(x, y) for x in range(a) if x != b for y in range(x) if (x + y) % 2]
    return (
        pairs,
        x,
        [[i * j for j in range(i)] for i in range(4)],
        [e.by for e in map(event, PRIMES) if e != Quit() if not isinstance(e, Quit)],
    )


@program
def iterators(a, b):
    xs = [a, b, 3]
    pairs = [(i, x, y) for i, (x, y) in enumerate(zip(xs, reversed(PRIMES)), 1)]
    odd = list(enumerate(filter(lambda x: x % 2, xs)))
    return pairs, odd, list(map(operator.mul, xs, PRIMES)), [q - p for p, q in itertools.pairwise(xs)]


@program
def reductions(a, b):
    xs = [a, b, -4, 2]
    extremes = (
        min(xs),
        max(xs, key=abs),
        min(a, b, 0.5),
        max((x for x in xs if x > 6), default=None),
        min((a, 1), (b, 0)),
    )
    found = next((x for x in xs if x > 2), -1)
    return extremes, found, any(x > 4 for x in xs), all(xs), sum(vec2(x, 1) for x in xs), math.prod(xs), sum([], 5)


def evens(limit):
    for n in range(limit):
        if n == 6:
            return
        if n % 2 == 0:
            yield n
            yield n + 0.5


def both(a, b):
    yield from evens(a)
    yield from range(b)


@program
def generators(a, b):
    seen = []
    for x in both(a, b):
        if x == 2:
            continue
        if x > 4:
            break
        seen.append(x)
    return seen, list(evens(a + 3)), sum(x * y for x in evens(a) for y in evens(b)), any(x > 2 for x in both(b, a))


def mean(xs):
    total = count = 0
    for x in xs:
        total, count = total + x, count + 1
    return total / count if count else 0


@program
def generators_as_arguments(a, b):
    return mean(x * b for x in range(a)), mean(evens(a)), mean(reversed(PRIMES))


def total_of(*keys):
    total = keys[0] if len(keys) > 0 else 0
    for key in keys:
        if isinstance(key, vec2):
            for part in key:
                if part < 0:
                    break
                total += part
        else:
            total += key // 2
    return total


@program
def tuples_of_mixed_types(a, b):
    for final in (a, vec2(b), 2**60 + 1):
        if final == final and a == 4:
            return None
    return total_of(), total_of(a), total_of(a, vec2(a, b), b / 2), final


@program
def combined_items(a, b):
    xs, seen = [a, b, 3], []
    for x, y in itertools.product(xs, range(1, b)):
        xs[2] = 9
        if y == 3:
            break
        seen.append(x * y)
    cube = list(itertools.product((a, b), repeat=3)), list(itertools.product([], xs))
    pairs = [p - q for p, q in itertools.combinations(range(a), 2) if q != b], list(itertools.combinations(xs, 3))
    chained = list(itertools.chain(xs, (x / 2 for x in xs if x), range(b)))
    reduced = functools.reduce(lambda t, x: t / 2 + x, xs, 0), functools.reduce(operator.mul, (x + 1 for x in xs))
    return seen, cube, pairs, chained, reduced


def countdown(n):
    while True:
        yield 60 // n
        n -= 1


@program
def zip_takes_only_what_it_needs(a, b):
    rows = []
    for x, y, z in zip(PRIMES, countdown(9), range(a)):
        if x == b:
            continue
        rows.append((x, y, z))
    return rows, list(zip(range(3), countdown(3))), list(zip(countdown(3), range(2)))


@program
def counting_without_end(a, b):
    for n in itertools.count(b, 2):
        if n * n > a:
            return n, next(i for i in itertools.count() if i > a)


@program
def items_of_known_number(a, b):
    low, high = (x * 2 for x in (a, b))
    v = vec3(*[a * i for i in range(3)]) + vec3(*map(abs, (a, b, 1)))
    bounds = (b, 5)
    return low, high, v, tuple(x / 2 for x in (a, b)), sum(range(*bounds)), list(zip(*[(1, 2), (a, b)]))


SCATTERED = {10, 3, 200, 8}
ROW = "#.#"


@program
def constant_sets_and_strings(a, b):
    return list(SCATTERED), ROW[a % 3] == "#", len(ROW), [c == "." for c in ROW]


@program
def filtering_out_none(a, b):
    return sum(n + 1 for n in filter(None, [maybe(a), maybe(b)]))

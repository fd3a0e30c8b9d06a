"""Calls, closures and names."""

import functools

import pysync as ps
from pysync import vec2
from tests.front.plain_programs.shared import (
    PRIMES,
    program,
)


def twice(f, x):
    return f(f(x))


def adder(n):
    return lambda x: x + n


def spread(first, *rest, scale=2):
    return first + sum(rest) * scale


halve = functools.partial(spread, scale=0.5)


@program
def closures(a, b):
    def shifted(x, by=a):
        return x + by + b

    a = 100
    b += 1
    square = lambda x: x * x  # noqa: E731
    nested = twice(lambda x: twice(adder(x), 1), 2)
    return (
        shifted(1),
        twice(shifted, 0),
        twice(square, 1.5),
        nested,
        spread(a),
        spread(*(1, b, 3), scale=a),
        halve(a, b),
    )


@program
def resolved_by_object(a, b):
    def length(x):
        return x * 2

    return length(a), ps.length(vec2(3, 4)), ps.max(vec2(a, b), 0), ps.clamp(a, 0, 2), ps.mix(0, 10, 0.5)


@program
def awkward_names(input, out):
    filter, sample, half, main, struct, distance, gl_x, a__b, θ = range(9)
    F, I, C, self, lambda_, wrap = input, out, 1, 2, 3, 4  # noqa: E741
    return filter + sample + half + main + struct + distance + gl_x + a__b + θ + F + I + C + self + lambda_ + wrap


@program
def a_function_does_not_see_the_targets_of_a_comprehension(a, b):
    def scaled(x):
        return x * a

    return [scaled(a) for a in range(3)], sum(scaled(b) for a in PRIMES for b in range(a))


@program
def map_takes_its_function_once(a, b):
    total = 0
    for x in map(adder(a), PRIMES):
        a += b
        total += x
    return total


def size_in_a_table(items):
    return {0: len(items)}[0]


@program
def a_table_for_each_specialisation(a, b):
    return size_in_a_table((a, b)), size_in_a_table((a, b, 3))

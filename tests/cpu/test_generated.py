"""Lanes, threads and tasks against the scalar path. PYSYNC_SEEDS=first:last runs other programs."""

import os
import random

import pytest

from pysync.cpu.native.target import lane_count
from pysync.nodes.compilation import Compilation
from pysync.optimise import Options
from tests.cpu import generated

SCALAR = Options(threads=False, lanes=False)


def seeds(usual):
    return range(*map(int, os.environ.get("PYSYNC_SEEDS", usual).split(":")))


def outcome(instance, args):
    try:
        return repr(instance.step(*args))  # the text tells 0.0 from -0.0, and takes NaN to be itself
    except (ArithmeticError, ValueError, IndexError, AssertionError) as error:
        return type(error), str(error)


def assert_same(instances, ticks):
    for args in ticks:
        expected, *others = (outcome(instance, args) for instance in instances)
        assert others == [expected] * len(others), args
    assert len({repr(sorted(instance.memory().items())) for instance in instances[1:]}) == 1


def choices_of(node):
    return " ".join(map(str, Compilation.of(node).program(Options()).loop_reports))


@pytest.mark.parametrize("seed", seeds("0:16"))
def test_comprehensions(load, eager_threads, monkeypatch, seed):
    main, chance, block = load(generated.comprehension(seed)).main, random.Random(seed), lane_count()
    instances = [main.instance("python", options=SCALAR), main.instance()]
    monkeypatch.setenv("PYSYNC_THREADS", "1")
    instances.append(main.instance())

    def numbers(count):
        return [round(chance.uniform(-3, 3), 1) for _ in range(count)]

    lengths = [0, 1, 3, 4, block - 1, block, block + 1, 2 * block - 1, 2 * block + 1, 5 * block + 4, 2]
    assert_same(instances, [(numbers(length), numbers(chance.choice([0, 1, 6])), length % 5) for length in lengths])


def test_most_generated_comprehensions_get_lanes(load):
    choices = [choices_of(load(generated.comprehension(seed)).main) for seed in range(16)]
    assert sum("vector lanes" in text for text in choices) >= 10


TICKS = [(3, False), (5, False), (2, True), (0, False), (4, False), (6, True), (9, False)]


@pytest.mark.parametrize("seed", seeds("0:40"))
def test_heavy_parts(load, eager_threads, seed):
    main = load(generated.heavy_parts(seed)).main
    engines = ["python", "native"] if seed % 8 == 0 else ["python"]
    assert_same([main.instance("reference"), *map(main.instance, engines)], TICKS)


def test_most_generated_nodes_have_tasks(load):
    assert sum("side by side" in choices_of(load(generated.heavy_parts(seed)).main) for seed in range(0, 40, 2)) >= 10

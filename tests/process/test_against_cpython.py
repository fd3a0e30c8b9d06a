"""Generated processes give the values, prints and exceptions of CPython running the same function.

PYSYNC_SEEDS=1000:3000 tries other programs.
"""

import contextlib
import io
import itertools
import os
import pickle
import random

import pytest

from tests.process.generators import program

# CPython complains when it collects a sub-generator that has yielded while being closed.
pytestmark = pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")

TICKS = 30
SEEDS = range(*map(int, os.environ.get("PYSYNC_SEEDS", "0:30").split(":")))
HARNESS = """
@node
def main(n: int, a: int, b: int, lifetime: int):
    return processes(stage(a, b, lifetime), n)

@process
def stage(a, b, lifetime):
    child = spawn(top(a, b))
    for _ in range(lifetime):
        yield
    kill(child)
"""


def observed(action, *args):
    """What it gives or the class of what it raises, and what it prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            result = action(*args)
        except Exception as error:
            result = type(error)
    return result, printed.getvalue()


def in_cpython(module, inputs, a, b, lifetime):
    generator = module.top(a, b)

    def step(n):
        try:
            value = generator.send(n)
        except StopIteration:
            return []
        return [] if value is None else [value]

    try:
        for n in [None, *inputs[1:lifetime]]:
            yield (outcome := observed(step, n))
            if isinstance(outcome[0], type):
                return
        result, printed = observed(lambda: (generator.close(), [])[1])
        before, yielded, _ = printed.partition("yield\n")
        yield (RuntimeError, before + yielded) if yielded else (result, printed)
    finally:
        while generator.gi_frame:
            observed(generator.close)


def compare(module, seed, engines, runs):
    rng = random.Random(seed)
    for _ in range(runs):
        inputs, lifetime = [rng.randint(-2, 6) for _ in range(TICKS + 1)], rng.choice([TICKS, rng.randint(1, 8)])
        given = rng.randint(0, 5), rng.randint(-1, 4), lifetime
        expected = list(in_cpython(module, inputs, *given))
        instances = [module.main.instance(engine) for engine in engines]
        relay, turns = module.main.instance(engines[0]), itertools.cycle(instances)
        for n, outcome in zip(inputs, expected):
            # This one starts each tick from another engine's memory.
            relay.restore(pickle.loads(pickle.dumps(next(turns).snapshot())))
            for instance in [*instances, relay]:
                assert observed(instance.step, n, *given) == outcome, instance


@pytest.mark.parametrize("seed", SEEDS)
def test_interpreted_engines(load, seed):
    compare(load(program(seed) + HARNESS), seed, ["python", "reference"], runs=10)


@pytest.mark.parametrize("seed", SEEDS[::15])
def test_native_engine(load, seed):
    compare(load(program(seed) + HARNESS), seed, ["native", "python"], runs=12)

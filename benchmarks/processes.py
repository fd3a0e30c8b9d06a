"""Processes against the same functions as CPython generators, and the cost of `spawn` and `kill` by population."""

import functools
import gc
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from benchmarks.harness import Report, best_times, duration
from pysync import Input, kill, node, process, processes, spawn, vec2

FEW, MANY = 1_000, 100_000


class Body(NamedTuple):
    y: float


@process
def rock(y: float) -> Generator[Body, Input, None]:
    while y > 0:
        io = yield Body(y)
        y -= 40 * io.dt


@process
def counter(y: float) -> Generator[float, Input, None]:
    """The least that a process can do, and so the best case for CPython."""
    while True:
        io = yield y
        y += io.dt


@process
def walk(at: vec2, velocity: vec2, ticks: int) -> Generator[vec2, Input, vec2]:
    for _ in range(ticks):
        io = yield at
        at += velocity * io.dt
    return at


@process
def guard(y: float) -> Generator[vec2, Input, None]:
    at = vec2(0, y)
    while True:
        at = yield from walk(at, vec2(30, 0), 3 + int(y) % 7)
        at = yield from walk(at, vec2(-30, 0), 3 + int(y) % 7)


def stepping(kind: Callable[[float], Generator[Any, Input, None]]) -> dict[str, float]:
    """The seconds that one tick of `MANY` takes, outputs included."""

    @process
    def crowd() -> Generator[None, Input, None]:
        for index in range(MANY):
            spawn(kind(1e6 + index))
        yield

    @node
    def main(io: Input) -> Any:
        return processes(crowd(), io)

    instance, io = main.instance(), Input()
    sends = [kind(1e6 + index).send for index in range(MANY)]
    assert instance.step(io) == [send(None) for send in sends]  # type: ignore[arg-type]
    assert instance.step(io) == [send(io) for send in sends]
    # Enough ticks in a row to take in the collections between them.
    native = best_times({"native": lambda: instance.step(io)}, rounds=15, calls=20)
    return native | best_times({"CPython": lambda: [send(io) for send in sends]}, rounds=5)


@process
def idler() -> Generator[int, int, None]:
    while True:
        yield 0


@process
def churn(population: int, stride: int) -> Generator[None, int, None]:
    """Replaces `count` processes on each tick, going through them by `stride`."""
    pids, at = [spawn(idler()) for _ in range(population)], 0
    while True:
        count = yield
        for _ in range(count):
            at = (at + stride) % population
            kill(pids[at])
            pids[at] = spawn(idler())


@node
def churning(population: int, stride: int, count: int) -> int:
    return len(processes(churn(population, stride), count))


def churn_costs(stride: int) -> dict[int, float]:
    """The seconds that a `spawn` and a `kill` add to a tick, by population. Ticks replace one process, or a fifth."""
    costs = {}
    for size in (FEW, MANY):
        count = size // 5
        rivals = {str(n): functools.partial(churning.instance().step, size, stride, n) for n in (1, count)}
        quiet, busy = best_times(rivals, rounds=15, calls=20 if size == MANY else 100).values()
        costs[size] = (busy - quiet) / (count - 1)
    if min(costs.values()) <= 0:
        raise SystemExit("the machine is too busy to measure this")
    return costs


def main() -> None:
    gc.disable()  # with so many generators alive, it would take most of CPython's time
    with Report(f"One tick of {MANY:,} processes") as report:
        for what, kind in (("falling rocks", rock), ("guards, with `yield from`", guard), ("bare counters", counter)):
            seconds = stepping(kind)
            report.times({f"{what}: {engine}": taken for engine, taken in seconds.items()})
            report.ratio(f"{what}: CPython / native", seconds["CPython"] / seconds["native"], at_least=10)
    with Report("One spawn and one kill") as report:
        for what, stride in (("in order of age", 1), ("scattered", 7919)):
            costs = churn_costs(stride)
            for population, seconds_each in costs.items():
                report.note(f"{what}: among {population:,}", duration(seconds_each))
            report.ratio(f"{what}: {MANY:,} / {FEW:,}", costs[MANY] / costs[FEW], at_most=1.5)


if __name__ == "__main__":
    main()

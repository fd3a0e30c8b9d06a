"""Memory over a million ticks of a keyed collection whose members are born and die on every tick."""

import time
from dataclasses import dataclass

from benchmarks.harness import Report, duration, resident_memory
from pysync import initially, keyed, last, node, rand

TICKS, WARM_UP = 1_000_000, 50_000


@dataclass(frozen=True)
class Spark:
    id: int
    dies_at: int


@node
def trail(spark: Spark) -> int:
    points: list[float] = initially([])
    points = [*last(points)[-3:], rand(spark.id, len(last(points)))]
    return len(points)


@node
def sparks() -> int:
    now = initially(0)
    now = last(now) + 1
    live: list[Spark] = initially([])
    born = [Spark(4 * now + i, now + int(40 * rand(now, i))) for i in range(int(4 * rand(now)))]
    live = [spark for spark in last(live) if spark.dies_at > now] + born
    return sum([trail(spark) for spark in keyed(live, lambda spark: spark.id)])


def main() -> None:
    step = sparks.instance().step
    for _ in range(WARM_UP):
        step()
    before, start = resident_memory(), time.perf_counter()
    points = sum(step() for _ in range(TICKS))
    taken, after = time.perf_counter() - start, resident_memory()
    with Report(f"{TICKS:,} ticks of a collection that churns") as report:
        report.note("one tick", duration(taken / TICKS))
        report.note("points in the trails, on average", f"{points / TICKS:.0f}")
        report.note("resident memory before and after", f"{before / 2**20:.1f} and {after / 2**20:.1f} MiB")
        report.ratio("after / before", after / before, at_most=1.01)

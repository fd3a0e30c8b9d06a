"""How a flock that uses `near` scales at constant density, and the memory of a collection that churns."""

import math
import resource
from dataclasses import dataclass

from benchmarks.harness import Report, best_times
from pysync import Node, clamp, dot, initially, keyed, last, length, near, node, rand, smooth, vec2
from pysync.library import Grid

SIGHT, APART, NEIGHBOURS = 60.0, 16.0, 20
DT = 1 / 60


@dataclass(frozen=True)
class Boid:
    at: vec2
    velocity: vec2


def fly(boid: Boid, grid: Grid[Boid, vec2], side: float) -> Boid:
    push, heading, centre, count = vec2(0), vec2(0), vec2(0), 0
    for other in grid.around(boid.at):
        offset = other.at - boid.at
        if dot(offset, offset) < APART**2:
            push -= offset
        heading += other.velocity
        centre += offset
        count += 1
    velocity = boid.velocity + (20 * push + 3 * (heading / count - boid.velocity) + centre / count) * DT
    speed = length(velocity)
    return Boid((boid.at + velocity * DT) % side, velocity * (clamp(speed, 80, 170) / speed))


def hatch(index: int, side: float) -> Boid:
    return Boid(vec2(rand(0, index), rand(1, index)) * side, (vec2(rand(2, index), rand(3, index)) - 0.5) * 200)


@node
def flocking(count: int) -> int:
    side = SIGHT * math.sqrt(math.pi * count / NEIGHBOURS)
    flock = initially([hatch(index, side) for index in range(count)])
    grid = near(last(flock), lambda boid: boid.at, SIGHT)
    flock = [fly(boid, grid, side) for boid in last(flock)]
    return len(flock)


@node
def churning() -> float:
    tick, ids = initially(0), initially([0])
    tick = last(tick) + 1
    ids = [id for id in last(ids) if rand(tick, id) > 0.02] + [tick]
    return sum([smooth(rand(id, tick), 0.5, DT) for id in keyed(ids, lambda id: id)])


def peak_megabytes_while(churn: Node[[], float], ticks: int) -> list[float]:
    """The process's peak size after each tenth of the ticks."""
    step, peaks = churn.instance().step, []
    for _ in range(10):
        for _ in range(ticks // 10):
            step()
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    return peaks


def main() -> None:
    # First, since a peak that the flocks had raised would hide any growth.
    with Report("A keyed collection of about 50 items that gains one on each tick") as report:
        peaks = peak_megabytes_while(churning, 1_000_000)
        report.ratio("peak memory after 1,000,000 ticks / after 100,000", peaks[-1] / peaks[0], at_most=1.02)

    with Report(f"Boids with `near`, about {NEIGHBOURS} neighbours each") as report:
        small, large = flocking.instance(), flocking.instance()
        times = best_times({"10,000": lambda: small.step(10_000), "100,000": lambda: large.step(100_000)})
        report.times(times)
        report.ratio("100,000 / 10,000", times["100,000"] / times["10,000"], at_most=13)

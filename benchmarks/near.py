"""How a flock that uses `near` scales at constant density."""

import math
from dataclasses import dataclass
from functools import partial

from benchmarks.harness import Report, best_times
from pysync import Grid, clamp, dot, initially, last, length, near, node, rand, vec2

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
def flocking(count: int, by_cell: bool) -> int:
    side = SIGHT * math.sqrt(math.pi * count / NEIGHBOURS)
    flock = initially([hatch(index, side) for index in range(count)])
    grid = near(last(flock), lambda boid: boid.at, SIGHT)
    flock = [fly(boid, grid, side) for boid in (grid.items if by_cell else last(flock))]
    return len(flock)


def main() -> None:
    with Report(f"Boids with `near`, about {NEIGHBOURS} neighbours each, per tick") as report:
        for order, by_cell in ("`grid.items`", True), ("a list in no order", False):
            small, large = (partial(flocking.instance().step, count, by_cell) for count in (10_000, 100_000))
            # Several ticks at a time, so that each size pays its share of collecting the heap.
            times = best_times({f"10,000, over {order}": small, f"100,000, over {order}": large}, rounds=8, calls=6)
            report.times(times)
            few, many = times.values()
            report.ratio(f"100,000 / 10,000, over {order}", many / few, at_most=13)

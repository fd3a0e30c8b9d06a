"""All-pairs boids in double precision, as a plain comprehension, against Taichi, Warp and numba."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.harness import Report, assert_agree, best_times, peer
from benchmarks.peers import boids_numba
from benchmarks.peers.flocking import ALIGNMENT, COHESION, DT, FASTEST, MATCH, PULL, PUSH, SEPARATION, scattered
from pysync import dot, initially, last, length, node, vec2
from pysync.optimise import Options

LANES, SERIAL = "numba, hand-written lanes", "pysync, threads and lanes off"


@dataclass(frozen=True)
class Bird:
    at: vec2
    velocity: vec2


def steer(bird: Bird, flock: list[Bird]) -> Bird:
    push, heading, centre, aligned, gathered = vec2(0), vec2(0), vec2(0), 0.0, 0.0
    for other in flock:
        offset = other.at - bird.at
        squared = dot(offset, offset)
        if squared < SEPARATION:
            push -= offset
        if squared < ALIGNMENT:
            heading += other.velocity
            aligned += 1
        if squared < COHESION:
            centre += offset
            gathered += 1
    force = PUSH * push + MATCH * (heading / aligned - bird.velocity) + PULL * centre / gathered
    velocity = bird.velocity + force * DT
    velocity *= min(1.0, FASTEST / length(velocity))
    return Bird(bird.at + velocity * DT, velocity)


@node
def flying() -> list[Bird]:
    flock: list[Bird] = initially([])
    flock = [steer(bird, last(flock)) for bird in last(flock)]
    return flock


class Flock:
    """Each step also copies the birds out to Python, which the peers' steps do not."""

    def __init__(self, birds: Any, options: Options | None = None) -> None:
        self.instance = flying.instance(options=options)
        self.instance["flock"] = birds
        self.step = self.instance.step

    def birds(self) -> Any:
        fields = np.asarray(self.instance["flock"])
        return np.hstack([fields["at"], fields["velocity"]])


def compare(flocks: dict[str, Any], calls: int) -> dict[str, float]:
    for flock in flocks.values():
        for _ in range(5):
            flock.step()
    assert_agree({name: flock.birds() for name, flock in flocks.items()})
    return best_times({name: flock.step for name, flock in flocks.items()}, rounds=20, calls=calls)


def main() -> None:
    birds, serial = scattered(1500), Options(threads=False, lanes=False)
    flocks: dict[str, Any] = {
        "pysync": Flock(birds),
        SERIAL: Flock(birds, serial),
        LANES: boids_numba.Flock(birds, boids_numba.in_lanes),
        "numba, prange": boids_numba.Flock(birds, boids_numba.with_prange),
        "numba, plain": boids_numba.Flock(birds, boids_numba.plain),
    }
    for name in ("Taichi", "Warp"):
        if module := peer(f"benchmarks.peers.boids_{name.lower()}"):
            flocks[name] = module.Flock(birds)
    with Report("1,500 boids, all pairs, one step") as report:
        seconds = compare(flocks, calls=3)
        report.times(seconds)
        if "Taichi" in seconds:
            report.ratio("Taichi / pysync", seconds["Taichi"] / seconds["pysync"], at_least=2)
        report.ratio("pysync / hand-written lanes", seconds["pysync"] / seconds[LANES], at_most=1.3)
    with Report("25 boids, one step") as report:
        seconds = compare({"pysync": Flock(scattered(25)), SERIAL: Flock(scattered(25), serial)}, calls=500)
        report.times(seconds)
        report.ratio("pysync / its serial path", seconds["pysync"] / seconds[SERIAL], at_most=1)

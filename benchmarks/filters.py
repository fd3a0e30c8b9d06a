"""64 chained filter nodes through `run`, against one numba loop, csp and ReactiveX."""

from functools import partial
from typing import Any

import numba
import numpy as np

from benchmarks.harness import Report, assert_agree, best_times, peer
from pysync import initially, last, node

STAGES, TICKS, TICKS_FOR_PEERS = 64, 200_000, 1_000


@node
def low_pass(x: float) -> float:
    mean = initially(0.0)
    mean = 0.9 * last(mean) + 0.1 * x
    return mean


@node
def four(x: float) -> float:
    return low_pass(low_pass(low_pass(low_pass(x))))


@node
def sixteen(x: float) -> float:
    return four(four(four(four(x))))


@node
def chain(x: float) -> float:
    return sixteen(sixteen(sixteen(sixteen(x))))


@numba.njit
def by_hand(xs: Any) -> Any:
    means, out = np.zeros(STAGES), np.empty_like(xs)
    for tick, x in enumerate(xs):
        for stage in range(STAGES):
            x = means[stage] = 0.9 * means[stage] + 0.1 * x
        out[tick] = x
    return out


def main() -> None:
    xs = np.random.default_rng(1).uniform(1, 2, TICKS)
    rivals = {"pysync": (chain.run, TICKS), "numba, one loop": (by_hand, TICKS)}
    for name in ("csp", "ReactiveX"):
        if module := peer(f"benchmarks.peers.filters_{name.lower()}"):
            rivals[name] = partial(module.run, stages=STAGES), TICKS_FOR_PEERS
    assert_agree({name: run(xs[:TICKS_FOR_PEERS]) for name, (run, _) in rivals.items()})
    seconds = best_times({name: partial(run, xs[:ticks]) for name, (run, ticks) in rivals.items()}, rounds=40)
    with Report(f"{STAGES} chained filters, one tick") as report:
        report.times({name: seconds[name] / ticks for name, (_, ticks) in rivals.items()})
        report.ratio("pysync / numba", seconds["pysync"] / seconds["numba, one loop"], at_most=1.2)

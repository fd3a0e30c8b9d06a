"""What one `step` of a small node costs, against a bare call into numba."""

from typing import Any

import numba
import numpy as np

from benchmarks.filters import low_pass
from benchmarks.harness import Report, assert_agree, best_times
from pysync import initially, last, node, vec2

CALLS = 20_000
BARE = "numba, the same filter with its state in an array"


@node
def follow(target: vec2, eagerness: float) -> vec2:
    at = initially(target)
    at = last(at) + (target - last(at)) * eagerness
    return at


@numba.njit
def bare(state: Any, x: float) -> Any:
    state[0] = 0.9 * state[0] + 0.1 * x
    return state[0]


def main() -> None:
    filter_, follower, state, target = low_pass.instance(), follow.instance(), np.zeros(1), vec2(3, 4)
    assert_agree({"pysync": [filter_.step(1.5) for _ in range(9)], BARE: [bare(state, 1.5) for _ in range(9)]})
    rivals = {
        "pysync, a filter": lambda: [filter_.step(1.5) for _ in range(CALLS)],
        "pysync, vectors in and out": lambda: [follower.step(target, 0.1) for _ in range(CALLS)],
        BARE: lambda: [bare(state, 1.5) for _ in range(CALLS)],
    }
    seconds = {name: taken / CALLS for name, taken in best_times(rivals).items()}
    with Report("One step from Python") as report:
        report.times(seconds)
        report.ratio("a filter / numba", seconds["pysync, a filter"] / seconds[BARE], at_most=3)
        report.ratio("vectors / numba", seconds["pysync, vectors in and out"] / seconds[BARE], at_most=3)

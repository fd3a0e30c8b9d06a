"""What one `step` of a small node costs, against a bare call into numba."""

from typing import Any

import numba
import numpy as np

from benchmarks.filters import low_pass
from benchmarks.harness import Report, assert_agree, best_times
from pysync import initially, last, node, vec2

CALLS = 500


@node
def follow(target: vec2, eagerness: float) -> vec2:
    at = initially(vec2(0))
    at = last(at) + (target - last(at)) * eagerness
    return at


@numba.njit
def bare(state: Any, x: float) -> Any:
    state[0] = 0.9 * state[0] + 0.1 * x
    return state[0]


@numba.njit
def bare_follow(at: Any, target: tuple[float, float], eagerness: float) -> Any:
    at[0] += (target[0] - at[0]) * eagerness
    at[1] += (target[1] - at[1]) * eagerness
    return at[0], at[1]


def compare(title: str, step: Any, args: tuple[Any, ...], by_hand: Any, its_args: tuple[Any, ...]) -> None:
    assert_agree({"pysync": [step(*args) for _ in range(9)], "numba": [by_hand(*its_args) for _ in range(9)]})
    rivals = {
        "pysync": lambda: [step(*args) for _ in range(CALLS)],
        "numba, with its state in an array": lambda: [by_hand(*its_args) for _ in range(CALLS)],
    }
    seconds = {name: taken / CALLS for name, taken in best_times(rivals, rounds=200).items()}
    ours, theirs = seconds.values()
    with Report(f"One step from Python: {title}") as report:
        report.times(seconds)
        report.ratio("pysync / numba", ours / theirs, at_most=3)


def main() -> None:
    compare("a filter", low_pass.instance().step, (1.5,), bare, (np.zeros(1), 1.5))
    compare("a vec2 in and out", follow.instance().step, (vec2(3, 4), 0.1), bare_follow, (np.zeros(2), (3.0, 4.0), 0.1))

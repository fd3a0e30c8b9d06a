"""The `rate` and `steps` arguments of `Fill`, `Pass` and `Particles`: how often their state on the GPU is updated."""

from __future__ import annotations

import operator
from typing import Any, NamedTuple

from pysync.scene.arguments import HIGHEST_RATE, bad_argument, number

_MAX_STEPS = 1000


class Pace(NamedTuple):
    """A schedule: take `steps` steps, `rate` times a second. A rate of None means once in each frame."""

    rate: float | None = None
    steps: int = 1


EACH_FRAME = Pace()


def checked_pace(rate: Any = None, steps: Any = 1) -> Pace:
    """The pace that the arguments `rate` and `steps` ask for."""
    if rate is not None and not 0 < number("rate", rate) <= HIGHEST_RATE:
        raise bad_argument(
            "rate", f"above 0 and at most {HIGHEST_RATE:,}", rate, "`steps=0` pauses" if rate == 0 else None
        )
    if not hasattr(steps, "__index__") or not 0 <= steps <= _MAX_STEPS:
        raise bad_argument("steps", f"an int from 0 to {_MAX_STEPS:,}", steps)
    return Pace(None if rate is None else float(rate), operator.index(steps))


def restore_state(self: object, state: tuple[dict[str, Any] | None, dict[str, Any]]) -> None:
    """`__setstate__` for a class with a `_pace` slot, which older pickles lack."""
    for name, value in {"_pace": EACH_FRAME, **(state[0] or {}), **state[1]}.items():
        setattr(self, name, value)

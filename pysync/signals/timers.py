"""Nodes that count time or ticks. Each tick's `dt` counts on that tick, even on the first."""

from typing import Any

from pysync.language.forms import initially, last
from pysync.library.hashing import rand
from pysync.nodes.decorator import node
from pysync.signals.edges import rising
from pysync.signals.standard_random import RandomNode

_SLACK = 1e-3  # a fraction of a tick, allowed for rounding: sixty steps of 1/60 must make a second


@node
def after(seconds: float, dt: float) -> bool:
    """A one-shot timer: true only on the tick when `seconds` have passed. `dt` is the tick's length (`io.dt`)."""
    elapsed, due = initially(0.0), initially(False)
    elapsed = last(elapsed) + dt
    due = last(due) or elapsed + dt * _SLACK >= seconds
    return rising(due)


@node
def every(seconds: float, dt: float) -> bool:
    """A repeating timer: true for one tick every `seconds`. `dt` is the tick's length in seconds, usually `io.dt`.

    Time left over counts towards the next period, so it does not drift. A tick that spans several periods is true once.
    """
    phase = initially(0.0)
    slack = dt * _SLACK
    reached = last(phase) + dt
    due = reached + slack >= seconds
    if seconds <= 0:
        phase = 0.0
    else:
        phase = reached - (reached + slack) // seconds * seconds if due else reached
    return due


@RandomNode
def random(seed: Any) -> float:
    """A new random number in [0, 1) on each tick: `rand(seed, 0)`, `rand(seed, 1)` and so on. A reset starts again."""
    tick = initially(-1)
    tick = last(tick) + 1
    return rand(seed, tick)

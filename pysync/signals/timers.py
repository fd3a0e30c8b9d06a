"""Signals that count time or ticks. Each tick's `dt` counts on that tick, the first included."""

from typing import Any

from pysync.language.forms import initially, last
from pysync.library import rand
from pysync.nodes.decorator import node
from pysync.signals.edges import rising
from pysync.signals.standard_random import RandomNode

_SLACK = 1e-3  # of a tick: sixty steps of 1/60 must make a second, whichever way they round


@node
def after(seconds: float, dt: float) -> bool:
    """True once: on the first tick by which the `dt`s add up to `seconds`."""
    elapsed, due = initially(0.0), initially(False)
    elapsed = last(elapsed) + dt
    due = last(due) or elapsed + dt * _SLACK >= seconds
    return rising(due)


@node
def every(seconds: float, dt: float) -> bool:
    """True on each tick that completes a period. What is left over counts towards the next, so it does not drift.

    A tick that spans several periods is true once.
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
    """A new number in [0, 1) on each tick: `rand(seed, 0)`, `rand(seed, 1)` and so on. A reset starts it again."""
    tick = initially(-1)
    tick = last(tick) + 1
    return rand(seed, tick)

"""Nodes that move numbers and vectors over time. `smooth`, `spring` and `tween` take one path at any frame rate."""

import math
from collections.abc import Callable
from typing import Any

from pysync.language.forms import fby, initially, last
from pysync.library.easing import ease_in_out
from pysync.nodes.decorator import node
from pysync.signals.edges import changed
from pysync.values import vec2, vec3, vec4
from pysync.values.elementary import Real

_CRITICAL = 1e-4  # this close to 1, a damping is taken as 1: the other two formulas divide by the difference


def _shaped(value: Any, like: Any) -> Any:
    """`value`, converted to the type of `like` (a float or a float vector). If `value` is None, `like` itself."""
    if value is None:
        return like
    if isinstance(like, vec2):
        return vec2(value)
    if isinstance(like, vec3):
        return vec3(value)
    if isinstance(like, vec4):
        return vec4(value)
    return value * 1.0


@node
def integral(rate: Real, dt: float, initial: Real | float = 0) -> Real:
    """Adds up `rate * dt` over the ticks, starting from `initial`: `integral(velocity, io.dt)` is a position.

    `rate` is per second, and `dt` is the tick's length in seconds. The first tick gives `initial + rate * dt`.
    """
    change = rate * dt
    total: Real = initially(_shaped(initial, change))
    total = last(total) + change
    return total


@node
def derivative(x: Real, dt: float) -> Real:
    """The change in `x` per second, given the tick's length `dt`. It is 0 on the first tick, and if `dt` is 0."""
    return (x - fby(x, x)) / (dt if dt != 0 else math.inf)


@node
def smooth(x: Real, seconds: float, dt: float, initial: Real | float | None = None) -> Real:
    """Follows the target `x` with a lag, closing 63% of the remaining gap every `seconds`.

    `dt` is the tick's length in seconds, usually `io.dt`. The value starts from `initial`, by default the first `x`.
    """
    value: Real = initially(_shaped(initial, x * 1.0))
    value = x + (last(value) - x) * (math.exp(-dt / seconds) if seconds > 0 else 0.0)
    return value


def _oscillation(damping: float, phase: float) -> tuple[float, float]:
    """The even and the odd solution of a damped spring of frequency 1, after `phase` radians."""
    if abs(damping - 1) < _CRITICAL:
        return math.exp(-phase), math.exp(-phase) * phase
    root = math.sqrt(abs(1 - damping * damping))
    if damping < 1:
        decay = math.exp(-damping * phase)
        return decay * math.cos(root * phase), decay * math.sin(root * phase) / root
    slow, fast = math.exp(-phase / (damping + root)), math.exp(-phase * (damping + root))
    return (slow + fast) / 2, (slow - fast) / (2 * root)


@node
def spring(x: Real, seconds: float, dt: float, damping: float = 1.0, initial: Real | float | None = None) -> Real:
    """Follows the target `x` like a mass on a spring. With no damping, one full swing would take `seconds`.

    With a `damping` of 1 it does not overshoot, below 1 it does, and at 0 it never settles. `dt` is the tick's length
    in seconds, usually `io.dt`. The mass starts at rest at `initial`, by default the first `x`.
    """
    value: Real = initially(_shaped(initial, x * 1.0))
    velocity: Real = initially(_shaped(0, x * 1.0))
    if seconds > 0:
        frequency = math.tau / seconds
        even, odd = _oscillation(damping, frequency * dt)
        gap = last(value) - x
        value = x + gap * (even + damping * odd) + last(velocity) * (odd / frequency)
        velocity = last(velocity) * (even - damping * odd) - gap * (odd * frequency)
    else:
        value, velocity = x * 1.0, _shaped(0, x * 1.0)
    return value


@node
def tween(
    x: Real,
    seconds: float,
    dt: float,
    ease: Callable[[float], float] = ease_in_out,
    initial: Real | float | None = None,
) -> Real:
    """Each time the target `x` changes, moves from the current value to `x` in `seconds`, along the curve `ease`.

    `dt` is the tick's length in seconds, usually `io.dt`. The value starts from `initial`, by default the first `x`.
    """
    value: Real = initially(_shaped(initial, x * 1.0))
    start: Real = initially(_shaped(initial, x * 1.0))
    elapsed = initially(0.0)
    if changed(x):
        start, elapsed = last(value), dt
    else:
        elapsed = last(elapsed) + dt
    value = start + (x - start) * ease(elapsed / seconds) if elapsed < seconds else x * 1.0
    return value

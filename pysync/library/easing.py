"""Easing curves. Each takes progress from 0 to 1, clamped, and gives 0 at the start and 1 at the end."""

import math

from pysync.values import clamp

_OVERSHOOT = 1.70158  # makes `ease_back` go a tenth too far


def ease_linear(t: float) -> float:
    """Constant speed."""
    return clamp(t, 0.0, 1.0)


def ease_in(t: float, power: float = 3.0) -> float:
    """Starts at rest and speeds up."""
    return math.pow(ease_linear(t), power)


def ease_out(t: float, power: float = 3.0) -> float:
    """Starts fast and comes to rest."""
    return 1 - ease_in(1 - t, power)


def ease_in_out(t: float, power: float = 3.0) -> float:
    """Starts and ends at rest."""
    return ease_in(2 * t, power) / 2 if t < 0.5 else 1 - ease_in(2 - 2 * t, power) / 2


def ease_back(t: float) -> float:
    """Goes a tenth past the end, and comes back."""
    left = 1 - ease_linear(t)
    return 1 - left * left * (left + _OVERSHOOT * (left - 1))


def ease_elastic(t: float) -> float:
    """Shoots past the end and rings about it."""
    done = ease_linear(t)
    return 1 - (math.exp2(10 - 10 * done) - 1) / 1023 * math.cos(done * math.tau * 10 / 3)


def ease_bounce(t: float) -> float:
    """Falls to the end and bounces three times, each a quarter as high as the one before."""
    # In units of the first fall's duration, the bounces last 1, 1/2 and 1/4.
    time, top, half_width = ease_linear(t) * 2.75, 0.0, 1.0
    for _ in range(3):
        if time > top + half_width:
            top, half_width = top + 1.5 * half_width, half_width / 2
    return 1 - half_width * half_width + (time - top) * (time - top)

"""Easing curves. Each takes progress from 0 to 1, clamped, and gives 0 at the start and 1 at the end."""

import math

from pysync.values import clamp

_OVERSHOOT = 1.70158  # makes `ease_back` go a tenth too far


def ease_linear(t: float) -> float:
    """An easing curve with constant speed: the progress `t`, clamped to the range from 0 to 1."""
    return clamp(t, 0.0, 1.0)


def ease_in(t: float, power: float = 3.0) -> float:
    """An easing curve for `t` from 0 to 1, which starts at rest and speeds up. A higher `power` starts more slowly."""
    return math.pow(ease_linear(t), power)


def ease_out(t: float, power: float = 3.0) -> float:
    """An easing curve for `t` from 0 to 1, which starts fast and comes to rest. A higher `power` starts faster."""
    return 1 - ease_in(1 - t, power)


def ease_in_out(t: float, power: float = 3.0) -> float:
    """An easing curve for `t` from 0 to 1, which starts and ends at rest. A higher `power` is faster in the middle."""
    return ease_in(2 * t, power) / 2 if t < 0.5 else 1 - ease_in(2 - 2 * t, power) / 2


def ease_back(t: float) -> float:
    """An easing curve for `t` from 0 to 1, which overshoots 1 by a tenth and comes back."""
    left = 1 - ease_linear(t)
    return 1 - left * left * (left + _OVERSHOOT * (left - 1))


def ease_elastic(t: float) -> float:
    """An easing curve for `t` from 0 to 1, which overshoots 1 and oscillates around it, like a spring."""
    done = ease_linear(t)
    return 1 - (math.exp2(10 - 10 * done) - 1) / 1023 * math.cos(done * math.tau * 10 / 3)


def ease_bounce(t: float) -> float:
    """An easing curve for `t` from 0 to 1, which falls to 1 and bounces three times, like a ball."""
    # In units of the first fall's duration, the bounces last 1, 1/2 and 1/4. Each is a quarter as high as the last.
    time, top, half_width = ease_linear(t) * 2.75, 0.0, 1.0
    for _ in range(3):
        if time > top + half_width:
            top, half_width = top + 1.5 * half_width, half_width / 2
    return 1 - half_width * half_width + (time - top) * (time - top)

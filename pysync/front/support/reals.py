"""Functions of floats. Each one in `OF_MATH` is compiled in place of the function of `math` with its name."""

from __future__ import annotations

import math
from typing import Any

OF_MATH = "hypot", "dist", "cbrt", "radians", "degrees", "isfinite", "isclose", "modf", "remainder", "ldexp"


def logarithm(x: float, base: float) -> float:
    return math.log(x) / math.log(base)


def hypot(*sides: float) -> float:
    return math.sqrt(sum(float(side) * side for side in sides))


def dist(p: Any, q: Any) -> float:
    return math.sqrt(sum(float(a - b) ** 2 for a, b in zip(p, q)))


def cbrt(x: float) -> float:
    root = math.copysign(abs(x) ** (1 / 3), x)
    # One Newton step makes exact cubes come out exact.
    return root - (root - x / (root * root)) / 3 if root and math.isfinite(root) else root


def radians(degrees: float) -> float:
    return degrees * (math.pi / 180)


def degrees(radians: float) -> float:
    return radians * (180 / math.pi)


def isfinite(x: float) -> bool:
    return not (math.isnan(x) or math.isinf(x))


def isclose(a: float, b: float, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> bool:
    return a == b or (isfinite(a) and isfinite(b) and abs(a - b) <= max(rel_tol * max(abs(a), abs(b)), abs_tol))


def modf(x: float) -> tuple[float, float]:
    fraction = math.copysign(0.0, x) if math.isinf(x) else math.fmod(x, 1.0)
    return fraction, x - fraction


def remainder(x: float, y: float) -> float:
    rest, size = math.fmod(x, y), abs(y)
    odd = abs(math.fmod(x, 2 * y)) >= size
    return rest - math.copysign(size, rest) if 2 * abs(rest) > size or (2 * abs(rest) == size and odd) else rest


def ldexp(x: float, exponent: int) -> float:
    # No float survives a larger exponent, and a third of this one gives a factor that a float can hold.
    exponent = max(-2200, min(exponent, 2200))
    third = math.exp2(exponent // 3)
    return x * third * third * math.exp2(exponent - exponent // 3 * 2)


def exact_sum(numbers: list[float]) -> float:
    # Shewchuk's method: the partial sums do not overlap, so together they lose nothing.
    partials: list[float] = []
    for number in numbers:
        kept = []
        for partial in partials:
            total = number + partial
            lost = partial - (total - number) if abs(number) >= abs(partial) else number - (total - partial)
            if lost and math.isfinite(total):
                kept.append(lost)
            number = total
        partials = [*kept, number]
    total, lost = 0.0, 0.0
    while partials and not lost:
        partial = partials.pop()
        total, lost = total + partial, partial - (total + partial - total)
    tips_over = bool(partials) and (lost < 0) == (partials[-1] < 0) and total + 2 * lost - total == 2 * lost
    return total + 2 * lost if tips_over else total


def round_digits(x: float, digits: int) -> float:
    scale = 10.0 ** abs(digits)
    scaled = x * scale if digits >= 0 else x / scale
    if not abs(scaled) < 2.0**52:
        return x
    nearest = scaled - remainder(scaled, 1.0)
    if digits > 0 and abs(scaled - nearest) == 0.5:
        # The product may only look like a tie: its rounding error says which way the true value lies.
        error = _product_error(x, scale, scaled)
        nearest = scaled + math.copysign(0.5, error) if error else nearest
    return math.copysign(nearest / scale if digits >= 0 or not nearest else nearest * scale, x)


def _product_error(a: float, b: float, product: float) -> float:
    a_high, b_high = _high_half(a), _high_half(b)
    a_low, b_low = a - a_high, b - b_high
    return a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low


def _high_half(x: float) -> float:
    spread = x * (2**27 + 1)
    return spread - (spread - x)


def is_integer(x: float) -> bool:
    return x % 1 == 0

"""Scalar arithmetic where compiled code differs from CPython: ints wrap, and floats never raise."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable

UINT_MASK = 2**32 - 1
_SIGN_BIT = 2**63


def wrap_int(value: int) -> int:
    """The value as a 64-bit two's-complement int."""
    return value if -_SIGN_BIT <= value < _SIGN_BIT else (value + _SIGN_BIT) % (2 * _SIGN_BIT) - _SIGN_BIT


def shift_left(value: int, count: int) -> int:
    """`value << count`, correct in its low 64 bits."""
    return value << min(count, 64)


def int_power(base: int, exponent: int) -> int:
    """`base ** exponent` for ints, correct in its low 64 bits."""
    if exponent < 0:
        raise ValueError("an int to a negative power is not an int: make the base a float")
    return pow(int(base), int(exponent), 2 * _SIGN_BIT)


def checked_index(index: int, length: int) -> int:
    """The index counted from the start, even if it was negative. Raises IndexError if it is out of range."""
    if not -length <= index < length:
        raise IndexError(f"index {index} is out of range for a length of {length}")
    return index + length if index < 0 else index


def divide(a: float, b: float) -> float:
    """`a / b`, or an infinity or NaN if `b` is zero."""
    return a / b if b else a * math.copysign(math.inf, b)


def floor_divide(a: float, b: float) -> float:
    """`a // b`, or an infinity or NaN if `b` is zero."""
    return a // b if b else divide(a, b)


def modulo(a: float, b: float) -> float:
    """`a % b`, or NaN if `b` is zero."""
    return a % b if b else math.nan


def fmod(a: float, b: float) -> float:
    """The remainder with the sign of `a`."""
    return math.nan if b == 0 or math.isinf(a) else math.fmod(a, b)


def power(base: float, exponent: float) -> float:
    """C's `pow`, except that a square is a product, which is faster and correctly rounded."""
    if exponent == 2:
        return base * base
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0 and exponent % 1:
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def _never_raising(function: Callable[[float], float], fallback: Callable[[float], float]) -> Callable[[float], float]:
    def guarded(x: float) -> float:
        try:
            return function(x)
        except (ValueError, OverflowError):
            return fallback(x)

    return guarded


def _rounding(function: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: math.copysign(function(x), x) if math.isfinite(x) else x


def _nan(_: float) -> float:
    return math.nan


def _infinite(_: float) -> float:
    return math.inf


def _minus_infinity_at(pole: float) -> Callable[[float], float]:
    return lambda x: -math.inf if x == pole else math.nan


floor = _rounding(math.floor)
ceil = _rounding(math.ceil)
trunc = _rounding(math.trunc)
round_even = _rounding(round)
sqrt = _never_raising(math.sqrt, _nan)
exp = _never_raising(math.exp, _infinite)
exp2 = _never_raising(math.exp2, _infinite)
expm1 = _never_raising(math.expm1, _infinite)
log = _never_raising(math.log, _minus_infinity_at(0))
log2 = _never_raising(math.log2, _minus_infinity_at(0))
log10 = _never_raising(math.log10, _minus_infinity_at(0))
log1p = _never_raising(math.log1p, _minus_infinity_at(-1))
sin = _never_raising(math.sin, _nan)
cos = _never_raising(math.cos, _nan)
tan = _never_raising(math.tan, _nan)
asin = _never_raising(math.asin, _nan)
acos = _never_raising(math.acos, _nan)
sinh = _never_raising(math.sinh, lambda x: math.copysign(math.inf, x))
cosh = _never_raising(math.cosh, _infinite)
acosh = _never_raising(math.acosh, _nan)
atanh = _never_raising(math.atanh, lambda x: math.copysign(math.inf, x) if abs(x) == 1 else math.nan)


def float_bits(x: float) -> int:
    """The bits of the nearest single-precision float."""
    try:
        packed = struct.pack("<f", x)
    except OverflowError:
        packed = struct.pack("<f", math.copysign(math.inf, x))
    return int.from_bytes(packed, "little")


def bits_float(bits: int) -> float:
    """The single-precision float with these bits."""
    return float(struct.unpack("<f", int(bits).to_bytes(4, "little"))[0])

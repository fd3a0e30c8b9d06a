"""GLSL's common functions. The CPU engines compile these bodies; shaders call the driver's own."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast, overload

from pysync.values.elementary import (
    Numeric,
    Real,
    atan_of_point,
    atan_of_slope,
    divide,
    floatBitsToUint,
    floor,
    max,
    min,
    sqrt,
    trunc,
    uintBitsToFloat,
)
from pysync.values.marks import builtin
from pysync.values.unsigned import uint
from pysync.values.vectors import ivec2, ivec3, ivec4, uvec2, uvec3, uvec4, vec2, vec3, vec4

Vec = TypeVar("Vec", vec2, vec3, vec4)


def _each(function: Callable[[float], float], x: Any) -> Any:
    if isinstance(x, vec2):
        return vec2(function(x.x), function(x.y))
    if isinstance(x, vec3):
        return vec3(function(x.x), function(x.y), function(x.z))
    if isinstance(x, vec4):
        return vec4(function(x.x), function(x.y), function(x.z), function(x.w))
    return function(x)


@builtin("g")
def radians(degrees: Real) -> Real:
    """Converts an angle from degrees to radians."""
    return degrees * (math.pi / 180)


@builtin("g")
def degrees(radians: Real) -> Real:
    """Converts an angle from radians to degrees."""
    return radians * (180 / math.pi)


def atan(y: Real, x: Real | float | None = None) -> Real:
    """The angle in radians whose tangent is `y`. With `x` too, the angle of the point (x, y), from -pi to pi."""
    if x is None:
        return atan_of_slope(y)
    return atan_of_point(y, x)


@builtin("g")
def inversesqrt(x: Real) -> Real:
    """`1 / sqrt(x)`."""
    one: Any = 1.0
    result: Real = divide(one, sqrt(x))
    return result


@builtin("g")
def fract(x: Real) -> Real:
    """The fractional part, `x - floor(x)`. It is never negative: `fract(-0.25)` is 0.75."""
    return x - floor(x)


def modf(x: Real) -> tuple[Real, Real]:
    """Splits `x` into `(fraction, whole)`, both with the sign of `x`."""
    whole = trunc(x)
    return x - whole, whole


def sign(x: Numeric) -> Numeric:
    """-1 if `x` is negative, 1 if it is positive, and otherwise 0. The result has the type of `x`."""
    if isinstance(x, (uint, uvec2, uvec3, uvec4)):
        return min(x, 1)
    if isinstance(x, (int, ivec2, ivec3, ivec4)):
        return clamp(x, -1, 1)
    return cast("Numeric", _real_sign(x))


def _scalar_sign(x: float) -> float:
    return 1.0 if x > 0 else -1.0 if x < 0 else 0.0


@builtin("g")
def _real_sign(x: Any) -> Any:
    return _each(_scalar_sign, x)


@overload
def clamp(x: int, low: int, high: int) -> int: ...
@overload
def clamp(x: float, low: float, high: float) -> float: ...
@overload
def clamp(x: Numeric, low: Numeric | float, high: Numeric | float) -> Numeric: ...
@builtin("ntt")
def clamp(x: Any, low: Any, high: Any) -> Any:
    """Limits `x` to the range from `low` to `high`: `min(max(x, low), high)`. Ints stay ints."""
    return min(max(x, low), high)


@overload
def mix(a: float, b: float, t: float) -> float: ...  # type: ignore[overload-overlap]
@overload
def mix(a: Vec | float, b: Vec | float, t: Vec | float) -> Vec: ...
@builtin("ggs")
def mix(a: Any, b: Any, t: Any) -> Any:
    """Linear interpolation (lerp): `a` when `t` is 0, and `b` when `t` is 1. `t` is not clamped."""
    return a * (1.0 - t) + b * t


def _unit_step(x: float) -> float:
    return 0.0 if x < 0 else 1.0


@overload
def step(edge: float, x: float) -> float: ...  # type: ignore[overload-overlap]
@overload
def step(edge: Vec | float, x: Vec | float) -> Vec: ...
@builtin("sg")
def step(edge: Any, x: Any) -> Any:
    """0.0 if `x` is below `edge`, and otherwise 1.0."""
    return _each(_unit_step, x * 1.0 - edge)


@overload
def smoothstep(start: float, end: float, x: float) -> float: ...  # type: ignore[overload-overlap]
@overload
def smoothstep(start: Vec | float, end: Vec | float, x: Vec | float) -> Vec: ...
@builtin("ssg")
def smoothstep(start: Any, end: Any, x: Any) -> Any:
    """An S-curve from 0.0 where `x` is `start` to 1.0 where it is `end`, and flat beyond. Either may be greater."""
    # GLSL's `smoothstep` is undefined unless start < end, so shaders only ever call it with the edges 0 and 1.
    return _unit_smoothstep(divide(x - start, end - start))


@builtin("g")
def _unit_smoothstep(x: Any) -> Any:
    t = clamp(x, 0.0, 1.0)
    return t * t * (3.0 - 2.0 * t)


@builtin("g")
def floatBitsToInt(x: Real) -> Any:
    """The bits of the nearest single-precision float, as a signed 32-bit `int` or `ivec`."""
    biased = floatBitsToUint(x) ^ 2**31
    if isinstance(biased, uvec2):
        return ivec2(biased) - 2**31
    if isinstance(biased, uvec3):
        return ivec3(biased) - 2**31
    if isinstance(biased, uvec4):
        return ivec4(biased) - 2**31
    return int(biased) - 2**31


def intBitsToFloat(bits: Numeric) -> Any:
    """The single-precision float, or `vec`, that the low 32 bits of `bits` encode."""
    return uintBitsToFloat(cast("Any", bits))

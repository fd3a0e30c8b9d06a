"""GLSL's built-in functions that every back end has as primitives. They work on each component and never raise.

Only plain Python runs the bodies here.
"""

from __future__ import annotations

import builtins
import math
import operator
from collections.abc import Callable, Iterable
from typing import Any, NoReturn, TypeVar, overload

from pysync.errors import PysyncError
from pysync.values import scalars
from pysync.values.componentwise import Vector, by_component, widest_kind
from pysync.values.marks import primitive
from pysync.values.unsigned import uint
from pysync.values.vectors import ivec2, ivec3, ivec4, uvec2, uvec3, uvec4, vec2, vec3, vec4

Real = TypeVar("Real", float, vec2, vec3, vec4)
Numeric = TypeVar("Numeric", int, float, vec2, vec3, vec4, ivec2, ivec3, ivec4, uvec2, uvec3, uvec4)
AnyVector = TypeVar("AnyVector", bound=Vector[float])
Item = TypeVar("Item")


class Discarded(PysyncError):
    """A shader that was called as plain Python reached `discard()`."""


def _on_floats(function: Callable[..., float], x: Real, *others: Real | float) -> Real:
    if type(x) is float and not others:
        return function(x)
    widest_kind("a built-in function", (x, *others))
    result: Real = by_component(function, float, x, *others)
    return result


@primitive("floor")
def floor(x: Real, /) -> Real:
    """The nearest whole number at or below `x`, as a float."""
    return _on_floats(scalars.floor, x)


@primitive("ceil")
def ceil(x: Real, /) -> Real:
    """The nearest whole number at or above `x`, as a float."""
    return _on_floats(scalars.ceil, x)


@primitive("trunc")
def trunc(x: Real, /) -> Real:
    """`x` without its fraction, as a float."""
    return _on_floats(scalars.trunc, x)


@primitive("round")
def roundEven(x: Real, /) -> Real:
    """The whole number nearest to `x`, as a float. A tie goes to the even one: `roundEven(2.5)` is 2.0."""
    return _on_floats(scalars.round_even, x)


@primitive("sqrt")
def sqrt(x: Real, /) -> Real:
    """The square root; NaN below zero."""
    return _on_floats(scalars.sqrt, x)


@primitive("exp")
def exp(x: Real, /) -> Real:
    """e to the power `x`."""
    return _on_floats(scalars.exp, x)


@primitive("exp2")
def exp2(x: Real, /) -> Real:
    """2 to the power `x`."""
    return _on_floats(scalars.exp2, x)


@primitive("log")
def log(x: Real, /) -> Real:
    """The natural logarithm; NaN below zero."""
    return _on_floats(scalars.log, x)


@primitive("log2")
def log2(x: Real, /) -> Real:
    """The logarithm to base 2; NaN below zero."""
    return _on_floats(scalars.log2, x)


@primitive("sin")
def sin(x: Real, /) -> Real:
    """The sine of `x` radians."""
    return _on_floats(scalars.sin, x)


@primitive("cos")
def cos(x: Real, /) -> Real:
    """The cosine of `x` radians."""
    return _on_floats(scalars.cos, x)


@primitive("tan")
def tan(x: Real, /) -> Real:
    """The tangent of `x` radians."""
    return _on_floats(scalars.tan, x)


@primitive("asin")
def asin(x: Real, /) -> Real:
    """The angle in radians, from -pi/2 to pi/2, whose sine is `x`."""
    return _on_floats(scalars.asin, x)


@primitive("acos")
def acos(x: Real, /) -> Real:
    """The angle in radians, from 0 to pi, whose cosine is `x`."""
    return _on_floats(scalars.acos, x)


@primitive("sinh")
def sinh(x: Real, /) -> Real:
    """The hyperbolic sine."""
    return _on_floats(scalars.sinh, x)


@primitive("cosh")
def cosh(x: Real, /) -> Real:
    """The hyperbolic cosine."""
    return _on_floats(scalars.cosh, x)


@primitive("tanh")
def tanh(x: Real, /) -> Real:
    """The hyperbolic tangent."""
    return _on_floats(math.tanh, x)


@primitive("asinh")
def asinh(x: Real, /) -> Real:
    """The inverse of `sinh`."""
    return _on_floats(math.asinh, x)


@primitive("acosh")
def acosh(x: Real, /) -> Real:
    """The inverse of `cosh`; NaN below 1."""
    return _on_floats(scalars.acosh, x)


@primitive("atanh")
def atanh(x: Real, /) -> Real:
    """The inverse of `tanh`; NaN outside -1 to 1."""
    return _on_floats(scalars.atanh, x)


@primitive("atan")
def atan_of_slope(x: Real, /) -> Real:
    return _on_floats(math.atan, x)


@primitive("atan2")
def atan_of_point(y: Real, x: Real | float, /) -> Real:
    return _on_floats(math.atan2, y, x)


@primitive("div")
def divide(a: Real, b: Real | float, /) -> Real:
    """`a / b`, but a zero `b` gives an infinity or NaN even in plain Python."""
    return _on_floats(scalars.divide, a, b)


@primitive("mod")
def mod(x: Numeric, y: Numeric | float, /) -> Numeric:
    """`x % y`: the remainder with the sign of `y`."""
    kind = widest_kind("mod", (x, y))
    result: Numeric = by_component(scalars.modulo if kind is float else operator.mod, kind, x, y)
    return result


@primitive("isnan")
def isnan(x: float, /) -> bool:
    """Whether the number is NaN."""
    return math.isnan(x)


@primitive("isinf")
def isinf(x: float, /) -> bool:
    """Whether the number is an infinity."""
    return math.isinf(x)


@primitive("float_bits")
def floatBitsToUint(x: float | Vector[float], /) -> Any:
    """The bits of the nearest single-precision float, as a `uint` or `uvec`."""
    return by_component(scalars.float_bits, float, x, result_kind=uint)


@primitive("bits_float")
def uintBitsToFloat(bits: int | Vector[int], /) -> Any:
    """The single-precision float, or `vec`, with these bits."""
    return by_component(scalars.bits_float, uint, bits, result_kind=float)


def _extreme(choose: Callable[..., Any], args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    if "key" in options:
        return choose(*args, **options)
    items = args if len(args) != 1 else tuple(args[0])
    if any(isinstance(item, Vector) for item in items):
        return by_component(lambda *parts: choose(parts), widest_kind(choose.__name__, items), *items)
    return choose(*args, **options) if len(args) != 1 else choose(items, **options)


@overload
def min(a: AnyVector, b: AnyVector | float, /, *more: AnyVector | float) -> AnyVector: ...
@overload
def min(a: float, b: AnyVector, /, *more: AnyVector | float) -> AnyVector: ...
@overload
def min(a: Item, b: Item, /, *more: Item, key: Callable[[Item], Any] = ...) -> Item: ...
@overload
def min(items: Iterable[Item], /, *, key: Callable[[Item], Any] = ..., default: Item = ...) -> Item: ...
@primitive("min")
def min(*args: Any, **options: Any) -> Any:
    """Python's `min`, extended to vectors, where it works on each component: `min(vec2(1, 5), 3)` is `vec2(1, 3)`."""
    return _extreme(builtins.min, args, options)


@overload
def max(a: AnyVector, b: AnyVector | float, /, *more: AnyVector | float) -> AnyVector: ...
@overload
def max(a: float, b: AnyVector, /, *more: AnyVector | float) -> AnyVector: ...
@overload
def max(a: Item, b: Item, /, *more: Item, key: Callable[[Item], Any] = ...) -> Item: ...
@overload
def max(items: Iterable[Item], /, *, key: Callable[[Item], Any] = ..., default: Item = ...) -> Item: ...
@primitive("max")
def max(*args: Any, **options: Any) -> Any:
    """Python's `max`, extended to vectors, where it works on each component: `max(vec2(1, 5), 3)` is `vec2(3, 5)`."""
    return _extreme(builtins.max, args, options)


def _gpu_only_error(name: str) -> PysyncError:
    return PysyncError(
        f"`{name}` compares neighbouring pixels, so it works only on the GPU: draw the shader with `render`"
    )


@primitive("dFdx")
def dFdx(x: Real, /) -> Real:
    """How much `x` changes from this pixel to the next on its right. On the GPU only."""
    raise _gpu_only_error("dFdx")


@primitive("dFdy")
def dFdy(x: Real, /) -> Real:
    """How much `x` changes from this pixel to the next above it. On the GPU only."""
    raise _gpu_only_error("dFdy")


@primitive("fwidth")
def fwidth(x: Real, /) -> Real:
    """`abs(dFdx(x)) + abs(dFdy(x))`: the width for an anti-aliased edge. On the GPU only."""
    raise _gpu_only_error("fwidth")


@primitive("discard")
def discard() -> NoReturn:
    """Ends a fragment shader and leaves its pixel as it was. In plain Python it raises `Discarded`."""
    raise Discarded("the shader discarded this pixel")

"""The nine vector classes.

The float vectors have fast paths for their commonest operations, since a `view` makes thousands of them in a frame.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, overload

from pysync.values.componentwise import Vector
from pysync.values.swizzles import Swizzles2, Swizzles3, Swizzles4
from pysync.values.unsigned import uint

IntegerVectors = TypeVar("IntegerVectors")  # of the same size
FloatVector = TypeVar("FloatVector")  # of the same size

_NUMBERS = frozenset((float, int))
_new = object.__new__
_base: Any = Vector


class _Floats(Generic[IntegerVectors]):
    """Declares the operators of the float vectors for type checkers. `componentwise.py` implements them."""

    __slots__ = ()

    if TYPE_CHECKING:

        def _arithmetic(self, other: Self | IntegerVectors | float, /) -> Self: ...

        __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _arithmetic
        __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __pow__ = __rpow__ = _arithmetic


class _Integers(Generic[FloatVector]):
    __slots__ = ()

    def __invert__(self) -> Self:
        return self ^ -1

    if TYPE_CHECKING:

        @overload
        def _arithmetic(self, other: Self | int, /) -> Self: ...
        @overload
        def _arithmetic(self, other: FloatVector | float, /) -> FloatVector: ...
        def _arithmetic(self, other: Any, /) -> Any: ...
        def _division(self, other: Self | FloatVector | float, /) -> FloatVector: ...
        def _bitwise(self, other: Self | int, /) -> Self: ...

        __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _arithmetic
        __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __pow__ = __rpow__ = _arithmetic
        __truediv__ = __rtruediv__ = _division
        __lshift__ = __rlshift__ = __rshift__ = __rrshift__ = _bitwise
        __and__ = __rand__ = __or__ = __ror__ = __xor__ = __rxor__ = _bitwise


class vec2(Swizzles2[float, "vec2", "vec3", "vec4"], _Floats["ivec2 | uvec2"], kind=float, size=2):
    """An immutable vector of two floats: `vec2(x, y)`, `vec2(n)` for both, or the first two of a longer vector.

    Read it as `v.x`, `v[0]`, `v.yx` or `x, y = v`. Operators work on each component: `v * 2 + vec2(1, 0)`.
    """

    __slots__ = ()

    def __new__(cls, *parts: float | Iterable[float]) -> Self:
        self = _new(cls)
        given: Any = parts
        if len(given) == 2:
            x, y = given
            if type(x) in _NUMBERS and type(y) in _NUMBERS:
                self._parts = (float(x), float(y))
                return self
        self._parts = cls._components_of(parts)
        return self

    if not TYPE_CHECKING:

        def __add__(self, other):
            if type(other) is not vec2:
                return _base.__add__(self, other)
            (x, y), (u, v), result = self._parts, other._parts, _new(vec2)
            result._parts = (x + u, y + v)
            return result

        def __sub__(self, other):
            if type(other) is not vec2:
                return _base.__sub__(self, other)
            (x, y), (u, v), result = self._parts, other._parts, _new(vec2)
            result._parts = (x - u, y - v)
            return result

        def __mul__(self, other):
            if type(other) not in _NUMBERS:
                return _base.__mul__(self, other)
            (x, y), result = self._parts, _new(vec2)
            result._parts = (x * other, y * other)
            return result


class vec3(Swizzles3[float, "vec2", "vec3", "vec4"], _Floats["ivec3 | uvec3"], kind=float, size=3):
    """An immutable vector of three floats: `vec3(x, y, z)`, `vec3(xy, z)`, `vec3(n)` for all, or the start of a `vec4`.

    It is also an RGB colour. Read it as `v.z`, `v.r`, `v[0]` or `v.xy`. Operators work on each component.
    """

    __slots__ = ()

    def __new__(cls, *parts: float | Iterable[float]) -> Self:
        self = _new(cls)
        given: Any = parts
        if len(given) == 3:
            x, y, z = given
            if type(x) in _NUMBERS and type(y) in _NUMBERS and type(z) in _NUMBERS:
                self._parts = (float(x), float(y), float(z))
                return self
        self._parts = cls._components_of(parts)
        return self


class vec4(Swizzles4[float, "vec2", "vec3", "vec4"], _Floats["ivec4 | uvec4"], kind=float, size=4):
    """An immutable vector of four floats: `vec4(x, y, z, w)`, `vec4(rgb, a)`, `vec4(xy, zw)` or `vec4(n)` for all.

    It is also an RGBA colour. Read it as `v.w`, `v.a`, `v[0]` or `v.rgb`. Operators work on each component.
    """

    __slots__ = ()

    def __new__(cls, *parts: float | Iterable[float]) -> Self:
        self = _new(cls)
        given: Any = parts
        if len(given) == 4:
            x, y, z, w = given
            if type(x) in _NUMBERS and type(y) in _NUMBERS and type(z) in _NUMBERS and type(w) in _NUMBERS:
                self._parts = (float(x), float(y), float(z), float(w))
                return self
        self._parts = cls._components_of(parts)
        return self


class ivec2(Swizzles2[int, "ivec2", "ivec3", "ivec4"], _Integers[vec2], kind=int, size=2):
    """An immutable vector of two ints, made and used like a `vec2`. Floats given to it are truncated."""

    __slots__ = ()


class ivec3(Swizzles3[int, "ivec2", "ivec3", "ivec4"], _Integers[vec3], kind=int, size=3):
    """An immutable vector of three ints, made and used like a `vec3`. Floats given to it are truncated."""

    __slots__ = ()


class ivec4(Swizzles4[int, "ivec2", "ivec3", "ivec4"], _Integers[vec4], kind=int, size=4):
    """An immutable vector of four ints, made and used like a `vec4`. Floats given to it are truncated."""

    __slots__ = ()


class uvec2(Swizzles2[uint, "uvec2", "uvec3", "uvec4"], _Integers[vec2], kind=uint, size=2):
    """An immutable vector of two `uint`s, made and used like a `vec2`. Its arithmetic wraps at 32 bits."""

    __slots__ = ()


class uvec3(Swizzles3[uint, "uvec2", "uvec3", "uvec4"], _Integers[vec3], kind=uint, size=3):
    """An immutable vector of three `uint`s, made and used like a `vec3`. Its arithmetic wraps at 32 bits."""

    __slots__ = ()


class uvec4(Swizzles4[uint, "uvec2", "uvec3", "uvec4"], _Integers[vec4], kind=uint, size=4):
    """An immutable vector of four `uint`s, made and used like a `vec4`. Its arithmetic wraps at 32 bits."""

    __slots__ = ()

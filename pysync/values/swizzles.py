"""Swizzles: a vector's components by name, as in `v.x`, `v.zyx` and `v.rgb`. `swizzles.pyi` lists them for editors."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Callable
from typing import Any, Generic, NoReturn, TypeVar

from pysync.values.componentwise import CLASSES, T, Vector

V2 = TypeVar("V2")
V3 = TypeVar("V3")
V4 = TypeVar("V4")


class Swizzles2(Vector[T], Generic[T, V2, V3, V4]):
    """The swizzles made of x and y, or of r and g."""

    __slots__ = ()
    __match_args__ = ("x", "y")


class Swizzles3(Vector[T], Generic[T, V2, V3, V4]):
    """The swizzles made of x, y and z, or of r, g and b."""

    __slots__ = ()
    __match_args__ = ("x", "y", "z")


class Swizzles4(Vector[T], Generic[T, V2, V3, V4]):
    """The swizzles made of x, y, z and w, or of r, g, b and a."""

    __slots__ = ()
    __match_args__ = ("x", "y", "z", "w")


def _reader(indices: tuple[int, ...]) -> Callable[[Any], Any]:
    first, size, pick = indices[0], len(indices), operator.itemgetter(*indices)

    def component(self: Vector[Any]) -> Any:
        return self._parts[first]

    def swizzle(self: Vector[Any]) -> Any:
        result = object.__new__(CLASSES[self._kind, size])
        result._parts = pick(self._parts)
        return result

    return component if size == 1 else swizzle


def _refuse_change(self: Vector[Any], value: object = None) -> NoReturn:
    name = type(self).__name__
    raise AttributeError(f"a `{name}` cannot be changed: make a new one with `{name}(...)`")


for _count in (1, 2, 3, 4):
    for _indices in itertools.product(range(4), repeat=_count):
        _property = property(_reader(_indices), _refuse_change, _refuse_change)
        for _letters in ("xyzw", "rgba"):
            _name = "".join(_letters[index] for index in _indices)
            for _class in (Swizzles2, Swizzles3, Swizzles4)[max(*_indices, 1) - 1 :]:
                setattr(_class, _name, _property)

"""Checks and converts the arguments of items, textures and meshes. An error points at the user's call."""

from __future__ import annotations

import itertools
import re
import reprlib
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any, TypeAlias

from pysync.errors import PysyncError, did_you_mean
from pysync.scene.places import BadArgument, here
from pysync.values import ivec2, vec2

Point: TypeAlias = Iterable[float]
Anchor: TypeAlias = str | Point

LONGEST_SIDE = 8192  # of a window or an image, in pixels
HIGHEST_RATE = 100_000  # steps a second
_LARGEST_FLOAT32 = 3e38  # the GPU's floats hold little more
PLAIN_NUMBERS = frozenset((float, int))  # tested first, because `isinstance(x, Real)` is slow
_ANCHORS = {
    "center": (0.5, 0.5),
    "left": (0.0, 0.5),
    "right": (1.0, 0.5),
    "top": (0.5, 1.0),
    "bottom": (0.5, 0.0),
    "top left": (0.0, 1.0),
    "top right": (1.0, 1.0),
    "bottom left": (0.0, 0.0),
    "bottom right": (1.0, 0.0),
}


def bad_argument(name: str, wanted: str, value: object, help: str | None = None) -> BadArgument:
    """The error "`name` must be WANTED, not VALUE", for the caller to raise."""
    return here().refuse(f"`{name}` must be {wanted}, not {reprlib.repr(value)}", help)


def number(name: str, value: Any) -> float:
    """The argument as a float, clamped to the range that the GPU can hold."""
    if type(value) not in PLAIN_NUMBERS and not isinstance(value, Real):
        raise bad_argument(name, "a number", value)
    return (
        _LARGEST_FLOAT32
        if value > _LARGEST_FLOAT32
        else -_LARGEST_FLOAT32
        if value < -_LARGEST_FLOAT32
        else float(value)
    )


def numbers_in(value: Any) -> tuple[float, ...]:
    """The first five components of a vector, tuple or array. Empty for anything else."""
    try:
        parts = tuple(itertools.islice(value, 5))
    except TypeError:
        return ()
    if isinstance(value, bytes | set | dict) or not all(type(n) in PLAIN_NUMBERS or isinstance(n, Real) for n in parts):
        return ()
    return tuple([number("", part) for part in parts])


def point(name: str, value: Any) -> tuple[float, float]:
    """The two coordinates of a `vec2`, an `ivec2` or a pair."""
    kind = type(value)
    if kind is vec2 or kind is ivec2:
        return value._parts  # type: ignore[no-any-return]
    if kind is tuple and len(value) == 2 and type(value[0]) in PLAIN_NUMBERS and type(value[1]) in PLAIN_NUMBERS:
        return number(name, value[0]), number(name, value[1])
    parts = numbers_in(value)
    if len(parts) != 2:
        raise bad_argument(
            name, "a vec2 or a pair of numbers", value, "take its `.xy`" if hasattr(value, "xyz") else None
        )
    return parts[0], parts[1]


def extent(name: str, value: Any) -> tuple[float, float]:
    """A width and a height. One number is a square."""
    kind = type(value)
    is_number = kind in PLAIN_NUMBERS or (kind is not vec2 and kind is not tuple and isinstance(value, Real))
    return (number(name, value),) * 2 if is_number else point(name, value)


def anchor_fractions(anchor: Any) -> tuple[float, float]:
    """An anchor as fractions of an item's width and height, from its bottom left: "top" is (0.5, 1)."""
    if not isinstance(anchor, str):
        return point("anchor", anchor)
    if anchor not in _ANCHORS:
        normalised = re.sub(r"^(top|bottom)[-_ ]?(?=left|right)", r"\1 ", anchor.lower().replace("centre", "center"))
        anchor = choice("anchor", normalised, _ANCHORS)
    return _ANCHORS[anchor]


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """The argument, which must be one of the strings in `options`."""
    if not isinstance(value, str) or value not in options:
        *most, final = (f'"{option}"' for option in options)
        raise bad_argument(name, f"{', '.join(most)} or {final}", value, did_you_mean(str(value), options))
    return value


def dtype_name(dtype: Any, options: Collection[str]) -> str:
    """The name of a `dtype` argument, which is a string or a NumPy type and must be one of `options`."""
    return choice("dtype", getattr(dtype, "__name__", str(dtype)), options)


def checked_size(size: Any) -> tuple[int, int]:
    """The width and height of a window, from any pair of whole numbers."""
    sides = list(size) if isinstance(size, Iterable) else []
    if len(sides) != 2 or not all(isinstance(n, Real) and 1 <= n <= LONGEST_SIDE and n % 1 == 0 for n in sides):  # type: ignore[operator]
        raise PysyncError(f"a size is a width and a height, whole numbers from 1 to {LONGEST_SIDE}, not {size!r}")
    return int(sides[0]), int(sides[1])


def image_size(size: Any) -> tuple[int, int]:
    """`checked_size`, with an error that points at the user's call."""
    try:
        return checked_size(size)
    except PysyncError as error:
        raise here().refuse(error.diagnostic.title) from None


def hashable_key(key: Any) -> Any:
    """The `key` argument, which names a memory on the GPU and so must be hashable."""
    try:
        hash(key)
    except TypeError:
        raise bad_argument("key", "hashable, such as a string or a number", key) from None
    return key

"""Converts a colour argument (a vector, a tuple, a CSS name or a hex string) to red, green, blue and alpha."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import Any, TypeAlias

from PIL import ImageColor

from pysync.errors import did_you_mean
from pysync.scene.arguments import PLAIN_NUMBERS, bad_argument, numbers_in
from pysync.values import vec3, vec4

Color: TypeAlias = str | Iterable[float]

_WANTED = 'a vec3, a vec4, 3 or 4 numbers, a name such as "teal" or a hex string such as "#ff8800"'


def rgba(color: Any, name: str = "color") -> tuple[float, ...]:
    """The four channels, where 1 is full. They may exceed 1, which a float `Pass` keeps. `name` is for errors."""
    kind = type(color)
    if kind is vec3:
        return (*color._parts, 1.0)
    if kind is vec4:
        return color._parts  # type: ignore[no-any-return]
    if isinstance(color, str):
        return _named(color, name)
    if kind is tuple and len(color) in (3, 4) and all(type(n) in PLAIN_NUMBERS and 0 <= n <= 1 for n in color):
        return (*color, 1.0)[:4]
    channels = numbers_in(color)
    if len(channels) not in (3, 4):
        raise bad_argument(name, _WANTED, color)
    if max(channels) > 1 and all(hasattr(channel, "__index__") for channel in color):
        hint = "divide by 255, or write floats for a colour brighter than white"
        raise bad_argument(name, "made of channels from 0 to 1", color, hint)
    return (*channels, 1.0)[:4]


@functools.lru_cache(maxsize=4096)
def _named(text: str, name: str) -> tuple[float, ...]:
    if text.lower() == "transparent":
        return 0.0, 0.0, 0.0, 0.0
    try:
        channels = ImageColor.getrgb(text.strip())
    except ValueError:
        raise bad_argument(name, _WANTED, text, did_you_mean(text.lower(), ImageColor.colormap)) from None
    return tuple(channel / 255 for channel in (*channels, 255)[:4])

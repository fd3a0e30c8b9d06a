"""Rectangles, circles and lines. Each is a turned box with round corners, so they all share one draw call."""

from __future__ import annotations

import math
import struct

from pysync.scene.arguments import Anchor, Point, anchor_fractions, extent, number, point
from pysync.scene.colors import Color, rgba
from pysync.scene.item import Item
from pysync.values import vec2, vec3

SHAPES = "shapes"

# Centre, half the size, the cosine and sine of the angle, corner radius, outline, colour.
_pack = struct.Struct("2f 2f 2f f f 4f").pack
_FILLED = 1e30
_CENTRE = "center"


class Rect(Item):
    """A rectangle whose `anchor`, by default its centre, is at `at`.

    It turns about `at` by `angle`, anticlockwise in radians. `radius` rounds its corners. With `outline`,
    only a border that wide is drawn, inside the edge.
    """

    __slots__ = ()
    at: Point
    size: Point | float
    color: Color

    def __init__(
        self,
        at: Point,
        size: Point | float,
        color: Color = "white",
        *,
        anchor: Anchor = "center",
        angle: float = 0,
        radius: float = 0,
        outline: float | None = None,
    ) -> None:
        (x, y), (width, height), (across, up) = point("at", at), extent("size", size), anchor_fractions(anchor)
        cos, sin = turn(angle)
        dx, dy = (0.5 - across) * width, (0.5 - up) * height
        centre = x + dx * cos - dy * sin, y + dx * sin + dy * cos
        half = abs(width) / 2, abs(height) / 2
        self._row = _pack(*centre, *half, cos, sin, number("radius", radius), _border(outline), *rgba(color))
        self._given = at, size, color, anchor, angle, radius, outline
        self._batch = SHAPES


class Circle(Item):
    """A disc around `at`, or with `outline` a ring that wide. A radius of 0 or less draws nothing."""

    __slots__ = ()
    at: Point
    radius: float
    color: Color

    def __init__(
        self,
        at: Point,
        radius: float,
        color: Color = "white",
        *,
        anchor: Anchor = _CENTRE,
        outline: float | None = None,
    ) -> None:
        self._given = at, radius, color, anchor, outline
        self._batch = SHAPES
        # Views make circles by the thousand, so the usual arguments are read without a call.
        x, y = at._parts if type(at) is vec2 else point("at", at)
        if type(color) is vec3:
            (red, green, blue), alpha = color._parts, 1.0
        else:
            red, green, blue, alpha = rgba(color)
        if type(radius) is not float and (type(radius) is not int or radius >> 32):
            radius = number("radius", radius)
        if anchor is not _CENTRE:
            across, up = anchor_fractions(anchor)
            x, y = x + (1 - 2 * across) * radius, y + (1 - 2 * up) * radius
        border = _FILLED if outline is None else _border(outline)
        self._row = _pack(x, y, radius, radius, 1.0, 0.0, radius, border, red, green, blue, alpha)


class Line(Item):
    """A straight stroke from `a` to `b`. Its ends are round, so lines that meet join smoothly."""

    __slots__ = ()
    a: Point
    b: Point
    color: Color
    width: float

    def __init__(self, a: Point, b: Point, color: Color = "white", width: float = 1) -> None:
        (ax, ay), (bx, by), radius = point("a", a), point("b", b), number("width", width) / 2
        length = math.hypot(bx - ax, by - ay)
        along = ((bx - ax) / length, (by - ay) / length) if length else (1.0, 0.0)
        self._row = _pack(
            (ax + bx) / 2, (ay + by) / 2, length / 2 + radius, radius, *along, radius, _FILLED, *rgba(color)
        )
        self._given = a, b, color, width
        self._batch = SHAPES


def turn(angle: float) -> tuple[float, float]:
    """The cosine and the sine of an `angle` argument."""
    if type(angle) is int and not angle:
        return 1.0, 0.0
    radians = number("angle", angle)
    return math.cos(radians), math.sin(radians)


def _border(outline: float | None) -> float:
    return _FILLED if outline is None else max(0.0, number("outline", outline))

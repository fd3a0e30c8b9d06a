"""Rectangles, circles and lines. Each is drawn as a rotated box with round corners, so they can share a draw call."""

from __future__ import annotations

import math
import struct

from pysync.scene.arguments import Anchor, Point, anchor_fractions, extent, number, point
from pysync.scene.colors import Color, rgba
from pysync.scene.item import Item
from pysync.values import vec2, vec3

SHAPES = "shapes"

# A shape's row: centre, half the size, the cosine and sine of the angle, corner radius, outline, colour.
_pack = struct.Struct("2f 2f 2f f f 4f").pack
_FILLED = 1e30  # an outline so wide that it fills the shape
_CENTRE = "center"


class Rect(Item):
    """A rectangle. Positions and lengths are in window units, from the bottom left of the window with y up.

    Args:
        at: Where the anchor goes, as a `vec2` or an `(x, y)` pair.
        size: The width and height, or one number for a square.
        color: A CSS name, a hex string such as "#ff8800", or RGB or RGBA numbers from 0 to 1 (not 255).
        anchor: The point of the rectangle that is at `at`: "center", "left", "top", "bottom right" and so on, or a pair
            of fractions from its bottom left.
        angle: The rotation about `at`, in radians and anticlockwise.
        radius: The radius of the corners.
        outline: Draws only a border this wide, inside the edge. With None, the shape is filled.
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
        cos, sin = cos_and_sin(angle)
        dx, dy = (0.5 - across) * width, (0.5 - up) * height
        centre = x + dx * cos - dy * sin, y + dx * sin + dy * cos
        half = abs(width) / 2, abs(height) / 2
        self._row = _pack(*centre, *half, cos, sin, number("radius", radius), _border(outline), *rgba(color))
        self._given = at, size, color, anchor, angle, radius, outline
        self._batch = SHAPES


class Circle(Item):
    """A disc or a ring. Positions and lengths are in window units, from the bottom left of the window with y up.

    Args:
        at: The centre, unless `anchor` names another point of the square around the circle, such as "bottom left".
        radius: The outer radius. With 0 or less, nothing is drawn.
        color: A CSS name, a hex string such as "#ff8800", or RGB or RGBA numbers from 0 to 1 (not 255).
        outline: Draws only a ring this wide, inside the edge. With None, the disc is filled.
    """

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
    """A straight line with round ends, so that lines which meet join smoothly.

    Args:
        a, b: The two ends, in window units from the bottom left of the window.
        color: A CSS name, a hex string such as "#ff8800", or RGB or RGBA numbers from 0 to 1 (not 255).
        width: The thickness, in window units.
    """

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


def cos_and_sin(angle: float) -> tuple[float, float]:
    """The cosine and the sine of an `angle` argument."""
    if type(angle) is int and not angle:
        return 1.0, 0.0
    radians = number("angle", angle)
    return math.cos(radians), math.sin(radians)


def _border(outline: float | None) -> float:
    return _FILLED if outline is None else max(0.0, number("outline", outline))

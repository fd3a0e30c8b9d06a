"""The columns of each item's row of floats. The shaders read a row as one of these records, and NumPy by `dtype_of`.

`pysync/scene/shapes.py` packs a `ShapeRow`, and `pysync/scene/sprite.py` a `SpriteRow`, in the order of the fields.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from pysync.ir.annotations import type_of_class
from pysync.ir.types import RecordType
from pysync.values import mix, vec2, vec4


@dataclass(frozen=True)
class ShapeRow:
    """A rectangle, circle or line: a rotated box with round corners. Lengths are in window units."""

    centre: vec2
    half: vec2  # half the size
    turn: vec2  # the cosine and sine of the angle
    radius: float
    outline: float  # the width of the border, which is huge for a filled shape
    color: vec4


@dataclass(frozen=True)
class SpriteRow:
    """A sprite. Lengths are in window units."""

    at: vec2
    size: vec2
    anchor: vec2
    turn: vec2  # the cosine and sine of the angle
    region: vec4  # the x, y, width and height of the part of the texture to show
    color: vec4
    has_size: float  # 1, or 0 if the size comes from the texture
    counts_texels: float  # 1 if `region` is in texels, or 0 if it is in fractions of the texture


@dataclass(frozen=True)
class GlyphRow:
    """One character of a text. `glyphs.py` makes these."""

    box: vec4  # the bottom left and the top right, in window units
    region: vec4  # the same corners on the atlas
    magnified: float  # how many times larger it is drawn than it was rasterised
    color: vec4


@dataclass(frozen=True)
class PieceRow:
    """The columns that follow a shape's or a sprite's to close its seams: one of `seams.Pieces`, in pixels.

    They are all zero for an item that is drawn whole.
    """

    quad: vec4
    box: vec4
    joins: vec4

    @property
    def is_used(self) -> bool:
        """Whether the row is a piece of an item."""
        return self.box.z > 0.0

    def pixel(self, corner: vec2) -> vec2:
        """The position of one corner of the piece."""
        return mix(self.quad.xy, self.quad.zw, corner * 0.5 + 0.5)

    def gaps(self, corner: vec2) -> vec4:
        """How much of a pixel at that corner lies beyond each side of the item."""
        at = self.pixel(corner)
        return vec4(self.box.xy - at, at - self.box.zw) + 0.5 if self.is_used else vec4(0.0)


def dtype_of(row: type) -> np.dtype[Any]:
    """The structured dtype of one of the classes above."""
    record = type_of_class(row)
    assert isinstance(record, RecordType)
    return np.dtype([(name, np.float32, (len(type_.parts),) if type_.parts else ()) for name, type_ in record.fields])

"""`Text`, the item that draws a string."""

from __future__ import annotations

import os
from typing import Literal, NamedTuple

from pysync.errors import PysyncError
from pysync.scene.arguments import Anchor, Point, anchor_fractions, bad_argument, choice, number, point
from pysync.scene.assets.fonts import font_in
from pysync.scene.colors import Color, rgba
from pysync.scene.item import Item
from pysync.scene.places import here
from pysync.values import vec2

TEXTS = "texts"
_ALIGNMENTS = {"left": 0.0, "center": 0.5, "right": 1.0}


class Paragraph(NamedTuple):
    """The settings that decide a text's layout. `align` is 0 for left, 0.5 for centred and 1 for right."""

    text: str
    size: float
    anchor: tuple[float, float]
    align: float
    font: str | None


class Text(Item):
    """One or more lines of text.

    Args:
        text: The string. A newline starts another line.
        at: The bottom left of the text's box in window units, unless `anchor` names another point, such as "center".
        size: The font size, in window units.
        color: A CSS name, a hex string such as "#ff8800", or RGB or RGBA numbers from 0 to 1 (not 255).
        align: How several lines are aligned: "left", "center" or "right". With None, they follow the anchor.
        font: The path of a TrueType or OpenType file. The built-in font covers English and western European accents.
    """

    __slots__ = ("_block", "_origin", "_rgba")
    text: str
    at: Point
    size: float
    color: Color

    def __init__(
        self,
        text: str,
        at: Point,
        size: float = 16,
        color: Color = "white",
        *,
        anchor: Anchor = "bottom left",
        align: Literal["left", "center", "right"] | None = None,
        font: str | os.PathLike[str] | None = None,
    ) -> None:
        if not isinstance(text, str):
            raise bad_argument("text", "a string", text, 'format it, as in f"{score}"')
        fractions = anchor_fractions(anchor)
        aligned = fractions[0] if align is None else _ALIGNMENTS[choice("align", align, _ALIGNMENTS)]
        self._block = Paragraph(
            text, number("size", size), fractions, aligned, None if font is None else _font_file(font)
        )
        self._origin, self._rgba = point("at", at), rgba(color)
        self._given = text, at, size, color, anchor, align, font
        self._batch = TEXTS

    @property
    def extent(self) -> vec2:
        """The width and the height of the text's box, in window units."""
        return vec2(*font_in(self._block.font).measure(self._block.text)) * self._block.size


def text_width(text: str, size: float = 16) -> float:
    """The width of the longest line in the built-in font."""
    return Text(text, (0, 0), size).extent.x


def _font_file(font: object) -> str:
    if not isinstance(font, str | os.PathLike):
        raise bad_argument("font", "the path of a .ttf or .otf file", font)
    place = here()
    try:
        font_in(path := place.resolve(font))
    except PysyncError as error:
        raise place.blame(error) from None
    return path

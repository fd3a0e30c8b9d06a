"""Lays out text and rasterises glyphs. Lengths are in ems (font sizes), so one layout serves every size."""

from __future__ import annotations

import functools
import io
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFont

from pysync.scene.assets.files import read_bytes, unreadable

LINE_HEIGHT = 1.25
DESCENT = 0.27  # from the last baseline down to the bottom of the box

_EM = 1000  # measuring at this size makes the font's hinting negligible
_NO_SUCH_CHARACTER = "\uffff"
# Substitutes for characters that a font lacks.
_LOOKALIKES = {
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-"),
    **dict.fromkeys("„″", '"'),
    "×": "x",
    "•": "·",
    "‚": ",",
    "′": "'",
    "ı": "i",
    "—": "--",
    "ß": "ss",
    "→": "->",
    "←": "<-",
}
# How to draw a combining accent with the built-in font: a similar character, its scale, and the x of each copy.
_ACCENTS = {
    "\u0300": ("`", 1.0, (0.0,)),
    "\u0301": ("´", 1.0, (0.03,)),
    "\u0302": ("^", 0.55, (0.0,)),
    "\u0303": ("~", 0.7, (0.0,)),
    "\u0307": (".", 1.0, (0.0,)),
    "\u0308": (".", 0.95, (-0.1, 0.1)),
    "\u030a": ("°", 0.65, (0.0,)),
    "\u0327": (",", 0.9, (0.0,)),
}
_CEDILLA, _ACCENT_GAP = "\u0327", 0.06


class Glyph(NamedTuple):
    """A character with its origin at `x` and `y`, and its size. All are in ems, and y is up."""

    character: str
    x: float
    y: float
    size: float = 1.0


_DOTLESS_I = Glyph("I", 0.02, 0.0, 0.76)


class Font:
    """A font, from the bytes of its file. With None, it is the font that is built into Pillow."""

    def __init__(self, data: bytes | None = None) -> None:
        face = ImageFont.load_default(_EM) if data is None else ImageFont.truetype(io.BytesIO(data), _EM)
        if not isinstance(face, ImageFont.FreeTypeFont):
            raise unreadable("font", "built into Pillow", "this Pillow was built without FreeType")
        self._sized = functools.lru_cache(maxsize=8)(lambda pixels: face.font_variant(size=pixels))
        self._width = functools.lru_cache(maxsize=16384)(lambda text: face.getlength(text) / _EM)
        self._glyphs_for = functools.lru_cache(maxsize=4096)(self._find_glyphs)

    def lines(self, text: str) -> list[tuple[list[Glyph], float]]:
        """The glyphs and the width of each line, from the top."""
        return [self._line(line) for line in re.split(r"\r\n|\r|\n", unicodedata.normalize("NFC", text))]

    def measure(self, text: str) -> tuple[float, float]:
        """The width and the height of the text's box."""
        lines = self.lines(text)
        return max(width for _, width in lines), len(lines) * LINE_HEIGHT

    def raster(self, character: str, pixels: int) -> tuple[Image.Image, int, int]:
        """The glyph's coverage at a size, and its left and top edges from its origin, with y down."""
        face = self._sized(pixels)
        left, top, right, bottom = map(int, face.getbbox(character, anchor="ls"))
        image = Image.new("L", (right - left, bottom - top))
        ImageDraw.Draw(image).text((-left, -top), character, 255, face, anchor="ls")
        return image, left, top

    def _line(self, line: str) -> tuple[list[Glyph], float]:
        glyphs, x, before = [], 0.0, ""
        for written in line.expandtabs(4):
            for character, parts in self._glyphs_for(written):
                if before:
                    x += self._width(before + character) - self._width(before) - self._width(character)
                glyphs += [Glyph(part.character, x + part.x, part.y, part.size) for part in parts]
                x, before = x + self._width(character), character
        return glyphs, x

    def _find_glyphs(self, character: str) -> list[tuple[str, list[Glyph]]]:
        """How to draw a character, or a substitute if the font lacks it: each letter to advance by, and its glyphs."""
        category = unicodedata.category(character)
        if category in ("Cf", "Cc") or "\ufe00" <= character <= "\ufe0f":
            return []
        plain = character
        if category == "Cs" or not self._has_glyph(character):
            plain = _LOOKALIKES.get(character) or unicodedata.normalize("NFKD", character)
            letter, marks = plain[0], plain[1:]
            if marks in _ACCENTS and self._has_glyph(letter):
                return [(letter, list(self._accented(letter, marks)))]
            plain = plain if plain.isascii() or plain == "·" else _NO_SUCH_CHARACTER
        return [(part, [] if part.isspace() else [Glyph(part, 0.0, 0.0)]) for part in plain]

    def _accented(self, letter: str, mark: str) -> Iterator[Glyph]:
        base = _DOTLESS_I if letter == "i" else Glyph(letter, 0.0, 0.0)
        yield base
        character, size, offsets = _ACCENTS[mark]
        left, bottom, right, top = (side * size for side in self._ink_bounds(character))
        base_left, _, base_right, base_top = (side * base.size for side in self._ink_bounds(base.character))
        y = 0.02 - top if mark == _CEDILLA else base_top + _ACCENT_GAP - bottom
        for offset in offsets:
            yield Glyph(character, base.x + (base_left + base_right - left - right) / 2 + offset, y, size)

    def _ink_bounds(self, character: str) -> tuple[float, float, float, float]:
        image, x, y = self.raster(character, 100)
        left, top, right, bottom = image.getbbox() or (0, 0, 0, 0)
        return (x + left) / 100, -(y + bottom) / 100, (x + right) / 100, -(y + top) / 100

    def _has_glyph(self, character: str) -> bool:
        return character.isascii() or self.raster(character, 24) != self.raster(_NO_SUCH_CHARACTER, 24)


@functools.lru_cache(maxsize=32)
def font_in(path: str | None) -> Font:
    """The font in a file, or the built-in one."""
    try:
        return Font(None if path is None else read_bytes("font", path))
    except OSError:
        raise unreadable("font", str(path), "it is not a TrueType or OpenType font") from None

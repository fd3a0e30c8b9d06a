"""The overlay's colours and sizes, and its primitives: boxes and lines of text, placed from the top left."""

from __future__ import annotations

import bisect
import functools
import re
from typing import Any

from pysync.errors import printable
from pysync.scene import Circle, Rect, Text
from pysync.scene.text import text_width
from pysync.values import vec2, vec4

PANEL = vec4(0.07, 0.08, 0.11, 1)
EDGE = vec4(1, 1, 1, 0.13)
INK = vec4(0.92, 0.94, 0.97, 1)  # ordinary text
DIM = vec4(0.58, 0.63, 0.72, 1)
RED = vec4(1.0, 0.43, 0.43, 1)
AMBER = vec4(1.0, 0.76, 0.33, 1)
GREEN = vec4(0.42, 0.87, 0.6, 1)
BLUE = vec4(0.42, 0.7, 1.0, 1)

MARGIN = 12.0  # between a panel and the window's edge
PADDING = 14.0  # inside a panel
TEXT_SIZE = 14
LINE = 20.0  # the height of a line of text
_MAX_CHARACTERS = 400


class Canvas:
    """Collects drawing items. y grows downwards here, as text is read."""

    def __init__(self, size: vec2) -> None:
        self.width, self.height = size
        self.items: list[Any] = []

    def box(self, x: float, y: float, width: float, height: float, colour: vec4, radius: float = 0.0) -> None:
        """Draws a rectangle whose top left corner is at `x, y`."""
        if width > 0 and height > 0:
            centre = vec2(x + width / 2, self.height - y - height / 2)
            self.items.append(Rect(centre, vec2(width, height), colour, radius=radius))

    def panel(self, x: float, y: float, width: float, height: float, edge: vec4 = EDGE, radius: float = 8.0) -> None:
        """Draws a dark card with a thin border, on which text is legible over any picture."""
        self.box(x - 1, y - 1, width + 2, height + 2, edge, radius + 1)
        self.box(x, y, width, height, PANEL, radius)

    def inset(self, x: float, y: float, width: float, height: float, radius: float = 0.0) -> None:
        """Draws a lighter patch on a panel, as the background of a source line, a key or a graph."""
        self.box(x, y, width, height, vec4(1, 1, 1, 0.07), radius)

    def dot(self, x: float, y: float, radius: float, colour: vec4) -> None:
        """Draws a disc centred on `x, y`."""
        self.items.append(Circle(vec2(x, self.height - y), radius, colour))

    def text(self, x: float, y: float, text: str, colour: vec4 = INK, size: int = TEXT_SIZE) -> float:
        """Writes one line, centred vertically between `y` and `y + LINE`. Returns the x at which it ends."""
        if text.strip():
            bottom = self.height - y - LINE / 2 - size * 0.6
            self.items.append(Text(text, vec2(round(x), round(bottom)), size, colour))
        return x + width_of(text, size)

    def text_right(self, right: float, y: float, text: str, colour: vec4 = INK, size: int = TEXT_SIZE) -> None:
        """Writes one line, aligned right."""
        self.text(right - width_of(text, size), y, text, colour, size)


@functools.lru_cache(maxsize=1024)
def width_of(text: str, size: int = TEXT_SIZE) -> float:
    """How wide a line of text is drawn."""
    return text_width(text, size)


@functools.lru_cache(maxsize=256)
def elided(text: str, width: float, size: int = TEXT_SIZE) -> str:
    """The text on one line, cut short with dots if it is too wide."""
    text = printable(text[:_MAX_CHARACTERS].replace("\n", " "))
    if width_of(text, size) <= width:
        return text
    return text[: _characters_that_fit(text, width - width_of("...", size), size)].rstrip() + "..."


@functools.lru_cache(maxsize=64)
def wrapped(text: str, width: float, size: int, max_lines: int) -> tuple[str, ...]:
    """The first lines of the text, broken to fit, at spaces where it can be."""
    lines: list[str] = []
    rest = printable(text[: _MAX_CHARACTERS * max_lines]).strip()
    while rest and len(lines) < max_lines:
        line = rest[:_MAX_CHARACTERS].partition("\n")[0]
        if width_of(line, size) > width:
            fitting = max(1, _characters_that_fit(line, width, size))
            words = re.match(r".*\S(?=\s)", line[: fitting + 1])
            line = words[0] if words else line[:fitting]
        lines.append(line)
        rest = rest[len(line) :].lstrip()
    return tuple(lines)


def _characters_that_fit(text: str, width: float, size: int) -> int:
    return max(0, bisect.bisect_right(range(len(text) + 1), width, key=lambda n: width_of(text[:n], size)) - 1)

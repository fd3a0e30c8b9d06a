"""Turns texts into rows of glyphs. Each glyph is rasterised into an atlas at the size that it has on the target."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pysync.scene import Text
from pysync.scene.assets.fonts import DESCENT, LINE_HEIGHT, Font, font_in
from pysync.scene.text import Paragraph
from runtime.gl.info import FrameInfo

_PAGE_SIZE = 1024  # the side of each of the atlas's textures
_LARGEST_RASTER = 320  # pixels: a larger glyph is magnified from this size
# Small glyphs are rasterised this many times too large and reduced, so that they can start at a fraction of a pixel.
_OVERSAMPLING, _LARGEST_OVERSAMPLED = 4, 64
# Edges are blended in sRGB, which thins small strokes. This table raises their coverage to make up for it.
_BOLDER = [round(255 * (level / 255) ** 0.8) for level in range(256)]
_MAX_LAYOUTS = 8192
_MAX_COORDINATE = 1e7

Rows = NDArray[np.float32]


class _Raster(NamedTuple):
    """A glyph's place in the atlas, where y runs downwards. `left` and `bottom` are relative to its origin."""

    page: int
    x: int
    y: int
    width: int
    height: int
    left: int
    bottom: int


class GlyphAtlas:
    """The rasterised glyphs of one renderer, in textures called pages, and the layouts of its recent texts."""

    def __init__(self, context: moderngl.Context) -> None:
        self.pages: list[moderngl.Texture] = []
        self._context = context
        self._rasters: dict[tuple[Any, ...], _Raster] = {}
        self._layouts: dict[tuple[Paragraph, float], list[tuple[int, Rows]]] = {}
        self._next_x = self._shelf = self._shelf_top = 0
        self._page_budget: int | None = None

    def rows_for(self, texts: Sequence[Text], info: FrameInfo) -> Iterator[tuple[moderngl.Texture, Rows]]:
        """Yields a page and the `GlyphRow`s to draw from it, in drawing order, each time that the page changes."""
        density = info.density
        runs = [(page, rows, text) for text in texts for page, rows in self._layout(text._block, density)]
        scale = np.array([pixels / units for pixels, units in zip(info.pixels, info.size)] * 2)
        for page, group in itertools.groupby(runs, lambda run: run[0]):
            _, tables, owners = zip(*group)
            placed = np.array([text._origin * 2 + text._rgba for text in owners])
            placed[:, :4] = np.floor(placed[:, :4].clip(-_MAX_COORDINATE, _MAX_COORDINATE) * scale + 0.5)
            placed, rows = np.repeat(placed, list(map(len, tables)), axis=0), np.concatenate(tables)
            rows[:, :4] = (rows[:, :4] + placed[:, :4]) / scale  # `box`
            rows[:, -4:] = placed[:, 4:]  # `color`
            yield self.pages[page], rows

    def end_frame(self) -> None:
        """Empties the atlas if it holds far more than one frame needed, as happens when a text's size is animated."""
        if self._page_budget is None:
            self._page_budget = 2 * len(self.pages) + 1
        elif len(self.pages) > self._page_budget:
            self.release()
        if len(self._layouts) > _MAX_LAYOUTS:
            self._layouts.clear()

    def release(self) -> None:
        """Frees the pages."""
        while self.pages:
            self.pages.pop().release()
        self._rasters.clear()
        self._layouts.clear()
        self._page_budget = None

    def _layout(self, paragraph: Paragraph, density: float) -> list[tuple[int, Rows]]:
        key = paragraph, density
        if key not in self._layouts:
            by_page: dict[int, list[tuple[float, ...]]] = {}
            for page, row in self._placed_glyphs(paragraph, min(paragraph.size * density, _MAX_COORDINATE)):
                by_page.setdefault(page, []).append(row)
            self._layouts[key] = [(page, np.array(rows, np.float32)) for page, rows in by_page.items()]
        return self._layouts[key]

    def _placed_glyphs(self, paragraph: Paragraph, em: float) -> Iterator[tuple[int, tuple[float, ...]]]:
        """Yields each glyph's page and row, in pixels from the anchor. Baselines are rounded to whole pixels."""
        if not em >= 1:
            return
        font = font_in(paragraph.font)
        lines, (across, up) = font.lines(paragraph.text), paragraph.anchor
        width, height = max(width for _, width in lines), len(lines) * LINE_HEIGHT
        if not abs(across) + abs(up) < _MAX_COORDINATE:
            return
        for number, (glyphs, line_width) in enumerate(lines, 1):
            start = (width - line_width) * paragraph.align - width * across
            baseline = round((height * (1 - up) - number * LINE_HEIGHT + DESCENT) * em)
            for glyph in glyphs:
                size, x, y = em * glyph.size, (start + glyph.x) * em, baseline + round(glyph.y * em)
                scale = _OVERSAMPLING if size <= _LARGEST_OVERSAMPLED else 1
                x, phase = divmod(round(x * scale), scale)
                raster_size = round(min(size, _LARGEST_RASTER) * scale) or 1
                raster = self._raster(font, glyph.character, raster_size, scale, phase)
                zoom = max(1, size / _LARGEST_RASTER)
                left, bottom = x + raster.left * zoom, y + raster.bottom * zoom
                box = left, bottom, left + raster.width * zoom, bottom + raster.height * zoom
                region = raster.x, raster.y + raster.height, raster.x + raster.width, raster.y
                yield raster.page, (*box, *(texels / _PAGE_SIZE for texels in region), zoom, 0, 0, 0, 0)

    def _raster(self, font: Font, character: str, size: int, scale: int, phase: int) -> _Raster:
        key = font, character, size, scale, phase
        if key not in self._rasters:
            ink, left, top = font.raster(character, size)
            # A blank border of one pixel keeps filtering from reading the next glyph.
            (left, inset), (top, drop) = divmod(left + phase, scale), divmod(top, scale)
            sides = ink.width + inset, ink.height + drop
            width, height = (min(math.ceil(side / scale) + 2, _PAGE_SIZE) for side in sides)
            image = Image.new("L", (width * scale, height * scale))
            image.paste(ink, (scale + inset, scale + drop))
            x, y = self._allocate(width, height)
            reduced = image.reduce(scale).point(_BOLDER) if scale > 1 else image
            self.pages[-1].write(reduced.tobytes(), (x, y, width, height))
            self._rasters[key] = _Raster(len(self.pages) - 1, x, y, width, height, left - 1, 1 - top - height)
        return self._rasters[key]

    def _allocate(self, width: int, height: int) -> tuple[int, int]:
        """Reserves a rectangle on the last page, by shelf packing: left to right, in rows."""
        if self._next_x + width > _PAGE_SIZE:
            self._next_x, self._shelf = 0, self._shelf_top
        if not self.pages or self._shelf + height > _PAGE_SIZE:
            self.pages.append(self._context.texture((_PAGE_SIZE, _PAGE_SIZE), 1, bytes(_PAGE_SIZE * _PAGE_SIZE)))
            self.pages[-1].repeat_x = self.pages[-1].repeat_y = False
            self._next_x = self._shelf = self._shelf_top = 0
        self._next_x, self._shelf_top = self._next_x + width, max(self._shelf_top, self._shelf + height)
        return self._next_x - width, self._shelf

"""Turns texts into quads over an atlas of glyphs, each rasterised at the size that it has on the target."""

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

_PAGE = 1024
_LARGEST_RASTER = 320
# Small glyphs are drawn this many times too large and reduced, so that they can start between two pixels.
_FINE, _LARGEST_FINE = 4, 64
# Edges are blended in sRGB, which thins small strokes unless their coverage is lifted.
_BOLDER = [round(255 * (level / 255) ** 0.8) for level in range(256)]
_MOST_LAYOUTS = 8192
_FARTHEST = 1e7

Rows = NDArray[np.float32]


class _Raster(NamedTuple):
    """Where a glyph lies on its page, and its bottom left from its origin. Rows of a page run downwards."""

    page: int
    x: int
    y: int
    width: int
    height: int
    left: int
    bottom: int


class Lettering:
    """The glyphs and the layouts of one renderer. When an animated size has filled its pages, it starts again."""

    def __init__(self, context: moderngl.Context) -> None:
        self.pages: list[moderngl.Texture] = []
        self._context = context
        self._rasters: dict[tuple[Any, ...], _Raster] = {}
        self._layouts: dict[tuple[Paragraph, float], list[tuple[int, Rows]]] = {}
        self._pen = self._shelf = self._shelf_top = 0
        self._page_budget: int | None = None

    def quads(self, texts: Sequence[Text], info: FrameInfo) -> Iterator[tuple[moderngl.Texture, Rows]]:
        """Rows for `flat_shaders.Letter`, in order, in one run for each change of page."""
        density = info.density
        runs = [(page, rows, text) for text in texts for page, rows in self._layout(text._block, density)]
        scale = np.array([pixels / units for pixels, units in zip(info.pixels, info.size)] * 2)
        for page, group in itertools.groupby(runs, lambda run: run[0]):
            _, tables, owners = zip(*group)
            placed = np.array([text._origin * 2 + text._rgba for text in owners])
            placed[:, :4] = np.floor(placed[:, :4].clip(-_FARTHEST, _FARTHEST) * scale + 0.5)
            placed, rows = np.repeat(placed, list(map(len, tables)), axis=0), np.concatenate(tables)
            rows[:, :4] = (rows[:, :4] + placed[:, :4]) / scale
            rows[:, 9:] = placed[:, 4:]
            yield self.pages[page], rows

    def end_frame(self) -> None:
        """Starts again if it holds far more than one frame needed."""
        if self._page_budget is None:
            self._page_budget = 2 * len(self.pages) + 1
        elif len(self.pages) > self._page_budget:
            self.release()
        if len(self._layouts) > _MOST_LAYOUTS:
            self._layouts.clear()

    def release(self) -> None:
        """Frees the pages."""
        while self.pages:
            self.pages.pop().release()
        self._rasters.clear()
        self._layouts.clear()
        self._page_budget = None

    def _layout(self, block: Paragraph, density: float) -> list[tuple[int, Rows]]:
        key = block, density
        if key not in self._layouts:
            by_page: dict[int, list[tuple[float, ...]]] = {}
            for page, row in self._placed_glyphs(block, min(block.size * density, _FARTHEST)):
                by_page.setdefault(page, []).append(row)
            self._layouts[key] = [(page, np.array(rows, np.float32)) for page, rows in by_page.items()]
        return self._layouts[key]

    def _placed_glyphs(self, block: Paragraph, em: float) -> Iterator[tuple[int, tuple[float, ...]]]:
        """Each glyph's page and row, in pixels from the anchor. Baselines fall between two rows of pixels."""
        if not em >= 1:
            return
        font = font_in(block.font)
        lines, (across, up) = font.lines(block.text), block.anchor
        width, height = max(width for _, width in lines), len(lines) * LINE_HEIGHT
        if not abs(across) + abs(up) < _FARTHEST:
            return
        for number, (glyphs, line_width) in enumerate(lines, 1):
            start = (width - line_width) * block.align - width * across
            baseline = round((height * (1 - up) - number * LINE_HEIGHT + DESCENT) * em)
            for glyph in glyphs:
                size, x, y = em * glyph.size, (start + glyph.x) * em, baseline + round(glyph.y * em)
                fine = _FINE if size <= _LARGEST_FINE else 1
                x, phase = divmod(round(x * fine), fine)
                raster = self._raster(font, glyph.character, round(min(size, _LARGEST_RASTER) * fine) or 1, fine, phase)
                zoom = max(1, size / _LARGEST_RASTER)
                left, bottom = x + raster.left * zoom, y + raster.bottom * zoom
                box = left, bottom, left + raster.width * zoom, bottom + raster.height * zoom
                region = raster.x, raster.y + raster.height, raster.x + raster.width, raster.y
                yield raster.page, (*box, *(texels / _PAGE for texels in region), zoom, 0, 0, 0, 0)

    def _raster(self, font: Font, character: str, size: int, fine: int, phase: int) -> _Raster:
        key = font, character, size, fine, phase
        if key not in self._rasters:
            ink, left, top = font.raster(character, size)
            # With a blank pixel all round, for filtering to end in.
            (left, inset), (top, drop) = divmod(left + phase, fine), divmod(top, fine)
            width, height = (min(math.ceil(side / fine) + 2, _PAGE) for side in (ink.width + inset, ink.height + drop))
            image = Image.new("L", (width * fine, height * fine))
            image.paste(ink, (fine + inset, fine + drop))
            x, y = self._room(width, height)
            reduced = image.reduce(fine).point(_BOLDER) if fine > 1 else image
            self.pages[-1].write(reduced.tobytes(), (x, y, width, height))
            self._rasters[key] = _Raster(len(self.pages) - 1, x, y, width, height, left - 1, 1 - top - height)
        return self._rasters[key]

    def _room(self, width: int, height: int) -> tuple[int, int]:
        """A free place on the last page, which is filled shelf by shelf."""
        if self._pen + width > _PAGE:
            self._pen, self._shelf = 0, self._shelf_top
        if not self.pages or self._shelf + height > _PAGE:
            self.pages.append(self._context.texture((_PAGE, _PAGE), 1, bytes(_PAGE * _PAGE)))
            self.pages[-1].repeat_x = self.pages[-1].repeat_y = False
            self._pen = self._shelf = self._shelf_top = 0
        self._pen, self._shelf_top = self._pen + width, max(self._shelf_top, self._shelf + height)
        return self._pen - width, self._shelf

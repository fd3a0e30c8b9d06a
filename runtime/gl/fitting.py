"""Gives the rows of upright rectangles and sprites the columns that close the seams between them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from runtime.gl.edges import Edges
from runtime.gl.info import FrameInfo
from runtime.gl.seams import TIE_BREAK, Flags, Ints, Opacity, Pieces, fit_together

Rows = NDArray[np.float32]

# The columns of `flat_shaders.Box` and `Card`, less the corner and the `Fit`.
_BOX = np.dtype(
    [("centre", "2f4"), ("half", "2f4"), ("turn", "2f4"), ("radius", "f4"), ("outline", "f4"), ("color", "4f4")]
)
_CARD = np.dtype(
    [(name, "2f4") for name in ("at", "size", "anchor", "turn")]
    + [("region", "4f4"), ("color", "4f4"), ("has_size", "f4"), ("counts_texels", "f4")]
)
_FIT_COLUMNS = 12
_UPRIGHT = 1e-6  # the sine of the angle from the nearest axis
_THINNEST = 1 / 16  # pixels


class Sheet(NamedTuple):
    """What a run of sprites shows. With no `edges` it is taken to be opaque."""

    texels: tuple[int, int]
    natural_size: tuple[float, float]
    is_crisp: bool
    has_mipmaps: bool
    edges: Edges | None

    @property
    def uniforms(self) -> dict[str, object]:
        """Those of `flat_shaders.Sheet`."""
        last_level = max(self.texels).bit_length() - 1 if self.has_mipmaps else 0
        return {"sheet.texels": self.texels, "sheet.natural_size": self.natural_size, "sheet.last_level": last_level}


class Run(NamedTuple):
    """The rows of one draw call: of sprites if there is a `sheet`, and otherwise of shapes."""

    rows: bytes
    sheet: Sheet | None


def fitted_rows(runs: Mapping[int, Run], info: FrameInfo) -> dict[int, Rows]:
    """New rows for those of a picture's runs that need them. Items in different runs may touch too."""
    if not any(run.sheet or _has_square_corners(np.frombuffer(run.rows, _BOX)).any() for run in runs.values()):
        return {}
    with np.errstate(all="ignore"):  # an item may be anywhere, or nowhere
        layout = _Layout(list(runs.values()), info)
        upright = layout.upright
        if not len(upright):
            return {}
        boxes = layout.boxes[upright].clip(0, info.pixels * 2)
        pieces = fit_together(boxes, layout.is_crisp[upright], lambda some: layout.opacity_of(upright[some]))
    if pieces is None:
        return {}
    keys = list(runs)
    return {keys[run]: rows for run, rows in layout.rows_with(pieces._replace(owner=upright[pieces.owner])).items()}


def with_empty_fits(sprites: bytes) -> Rows:
    """The rows of a run of sprites that needs no fitting."""
    rows = np.frombuffer(sprites, np.float32).reshape(len(sprites) // _CARD.itemsize, -1)
    return np.concatenate([rows, np.zeros((len(rows), _FIT_COLUMNS), np.float32)], axis=1)


def _has_square_corners(rows: NDArray[Any]) -> Flags:
    radii: Rows = rows["radius"]
    return radii <= 0


class _Layout:
    """All the flat items of a picture, numbered in drawing order. `upright` lists those that can be fitted."""

    def __init__(self, runs: Sequence[Run], info: FrameInfo) -> None:
        self._runs = runs
        self._pixels_to_unit = np.divide(info.pixels, info.size)
        counts = [len(rows) // (_CARD if sheet else _BOX).itemsize for rows, sheet in runs]
        self._starts, self._run = np.cumsum([0, *counts]), np.repeat(np.arange(len(runs)), counts)
        total, is_card = len(self._run), np.repeat([bool(run.sheet) for run in runs], counts)
        self.boxes, self.is_crisp = np.full((total, 4), np.nan), np.zeros(total, bool)
        self._alpha, self._turn = np.zeros(total), np.zeros((total, 2))
        self._region, self._size = np.zeros((total, 4)), np.zeros((total, 2))
        self._add_shapes(np.flatnonzero(~is_card))
        self._add_cards(np.flatnonzero(is_card))
        left, bottom, right, top = self.boxes.T
        width, height = info.pixels
        is_seen = (right > 0) & (top > 0) & (left < width) & (bottom < height)
        thickness = np.minimum(right - left, top - bottom)
        self.is_crisp &= thickness >= 1 - _THINNEST  # or it could fall between two pixels
        self.upright = np.flatnonzero(is_seen & (thickness >= _THINNEST))

    def opacity_of(self, items: Ints) -> Opacity:
        """That of the left, bottom, right and top of each, as they lie on the target."""
        opacity: Opacity = np.ones((len(items), 4, 3)) * self._alpha[items, None, None].clip(0, 1)
        if not any(run.sheet and run.sheet.edges for run in self._runs):
            return opacity
        runs, starts = np.unique(self._run[items], return_index=True)
        for run, start, end in zip(runs.tolist(), starts.tolist(), [*starts[1:].tolist(), len(items)]):
            if (sheet := self._runs[run].sheet) and sheet.edges:
                opacity[start:end] *= sheet.edges.opacity_of(self._region[items[start:end]])
        quarters = np.rint(np.arctan2(self._turn[items, 1], self._turn[items, 0]) / (np.pi / 2)).astype(np.intp)
        side = (np.arange(4) - quarters[:, None]) % 4
        is_mirrored: Flags = np.take_along_axis(self._size[items] < 0, side % 2, axis=1)
        return np.take_along_axis(opacity, ((side + 2 * is_mirrored) % 4)[..., None], axis=1)

    def rows_with(self, pieces: Pieces) -> dict[int, Rows]:
        """The runs that have pieces. Each piece is a copy of its item's row, and other items have an empty `Fit`."""
        piece_counts = np.bincount(pieces.owner, minlength=len(self._run))
        item = np.repeat(np.arange(len(piece_counts)), np.maximum(piece_counts, 1))
        fits = np.zeros((len(item), _FIT_COLUMNS), np.float32)
        fits[piece_counts[item] > 0] = np.hstack(pieces[1:])
        shifts = (self.is_crisp & (piece_counts > 0))[item, None] * (TIE_BREAK / self._pixels_to_unit)
        bounds, found = np.searchsorted(item, self._starts).tolist(), {}
        for run in np.unique(self._run[pieces.owner]).tolist():
            part, count = slice(bounds[run], bounds[run + 1]), self._starts[run + 1] - self._starts[run]
            rows = np.frombuffer(self._runs[run].rows, np.float32).reshape(count, -1)[item[part] - self._starts[run]]
            rows[:, :2] -= shifts[part]
            found[run] = np.concatenate([rows, fits[part]], axis=1)
        return found

    def _add_shapes(self, items: Ints) -> None:
        rows = np.frombuffer(b"".join([run.rows for run in self._runs if not run.sheet]), _BOX)
        is_solid = _has_square_corners(rows) & (rows["outline"] * self._pixels_to_unit.max() >= 1)
        self._place(items, rows["centre"], np.where(is_solid[:, None], rows["half"], np.nan), rows)

    def _add_cards(self, items: Ints) -> None:
        if not len(items):
            return
        rows = np.frombuffer(b"".join([run.rows for run in self._runs if run.sheet]), _CARD)
        sheets = [
            (*sheet.texels, *sheet.natural_size, sheet.is_crisp) if sheet else (0,) * 5 for _, sheet in self._runs
        ]
        texels, natural_size, is_crisp = np.split(np.array(sheets, float)[self._run[items]], (2, 4), axis=1)
        texels = np.tile(texels, 2)
        region = np.where(rows["counts_texels"][:, None], rows["region"], rows["region"] * texels)
        size = np.where(rows["has_size"][:, None], rows["size"], region[:, 2:] / texels[:, 2:] * natural_size)
        (x, y), (cos, sin) = ((0.5 - rows["anchor"]) * abs(size)).T, rows["turn"].T
        centre = rows["at"] + np.stack([x * cos - y * sin, x * sin + y * cos], axis=1)
        self._place(items, centre, abs(size) / 2, rows)
        self._region[items], self._size[items], self.is_crisp[items] = region, size, is_crisp[:, 0]

    def _place(self, items: Ints, centre: NDArray[Any], half: NDArray[Any], rows: NDArray[Any]) -> None:
        cos, sin = abs(rows["turn"]).T
        half = np.where((sin < _UPRIGHT)[:, None], half, np.where((cos < _UPRIGHT)[:, None], half[:, ::-1], np.nan))
        centre, half = centre * self._pixels_to_unit, half * self._pixels_to_unit
        self.boxes[items] = np.hstack([centre - half, centre + half])
        self._alpha[items], self._turn[items] = rows["color"][:, 3], rows["turn"]

"""Applies `seams.py` to the rows of a picture: cuts its axis-aligned rectangles and sprites into pieces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from runtime.gl.info import FrameInfo
from runtime.gl.items2d.edge_opacity import EdgeOpacity
from runtime.gl.items2d.rows import PieceRow, ShapeRow, SpriteRow, dtype_of
from runtime.gl.items2d.seams import TIE_BREAK, Flags, Ints, Opacity, Pieces, close_seams

Rows = NDArray[np.float32]

_SHAPE, _SPRITE = dtype_of(ShapeRow), dtype_of(SpriteRow)
_PIECE_COLUMNS = dtype_of(PieceRow).itemsize // 4  # each is a float32
_MAX_TILT = 1e-6  # the sine of the angle from the nearest axis, below which an item counts as axis-aligned
_THINNEST = 1 / 16  # pixels


class SpriteSheet(NamedTuple):
    """The texture of a batch of sprites."""

    texels: tuple[int, int]
    natural_size: tuple[float, float]  # in window units
    is_crisp: bool  # whether its filter is "nearest"
    has_mipmaps: bool
    edges: EdgeOpacity | None  # None if it is taken to be opaque

    @property
    def uniforms(self) -> dict[str, object]:
        """The values of `shaders.SheetUniforms`, by GLSL name."""
        last_level = max(self.texels).bit_length() - 1 if self.has_mipmaps else 0
        return {"sheet.texels": self.texels, "sheet.natural_size": self.natural_size, "sheet.last_level": last_level}


class BatchRows(NamedTuple):
    """The rows of one batch: of sprites if there is a `sheet`, and otherwise of shapes."""

    rows: bytes
    sheet: SpriteSheet | None


def seamless_rows(batches: Mapping[int, BatchRows], info: FrameInfo) -> dict[int, Rows]:
    """New rows, each ending in a `PieceRow`, for those of a picture's batches that have seams to close.

    All the batches are examined together, since items in different batches may touch.
    """
    if not any(sheet or _has_square_corners(np.frombuffer(rows, _SHAPE)).any() for rows, sheet in batches.values()):
        return {}
    with np.errstate(all="ignore"):  # coordinates may be huge, infinite or NaN
        placement = _Placement(list(batches.values()), info)
        aligned = placement.aligned
        if not len(aligned):
            return {}
        boxes = placement.boxes[aligned].clip(0, info.pixels * 2)
        pieces = close_seams(boxes, placement.is_crisp[aligned], lambda some: placement.opacity_of(aligned[some]))
    if pieces is None:
        return {}
    keys, pieces = list(batches), pieces._replace(owner=aligned[pieces.owner])
    return {keys[batch]: rows for batch, rows in placement.rows_with(pieces).items()}


def with_empty_pieces(sprites: bytes) -> Rows:
    """The rows of a batch of sprites with no seams to close, each with a `PieceRow` of zeros."""
    rows = np.frombuffer(sprites, np.float32).reshape(len(sprites) // _SPRITE.itemsize, -1)
    return np.concatenate([rows, np.zeros((len(rows), _PIECE_COLUMNS), np.float32)], axis=1)


def _has_square_corners(rows: NDArray[Any]) -> Flags:
    radii: Rows = rows["radius"]
    return radii <= 0


class _Placement:
    """Where each shape and sprite of a picture lies, in pixels. Items are numbered in drawing order.

    `aligned` lists those that can have seams: they are axis-aligned, square-cornered, visible and not too thin.
    """

    def __init__(self, batches: Sequence[BatchRows], info: FrameInfo) -> None:
        self._batches = batches
        self._density = np.divide(info.pixels, info.size)
        counts = [len(rows) // (_SPRITE if sheet else _SHAPE).itemsize for rows, sheet in batches]
        self._starts, self._batch_of = np.cumsum([0, *counts]), np.repeat(np.arange(len(batches)), counts)
        total, is_sprite = len(self._batch_of), np.repeat([bool(batch.sheet) for batch in batches], counts)
        self.boxes, self.is_crisp = np.full((total, 4), np.nan), np.zeros(total, bool)
        self._alpha, self._turn = np.zeros(total), np.zeros((total, 2))
        self._region, self._size = np.zeros((total, 4)), np.zeros((total, 2))
        self._add_shapes(np.flatnonzero(~is_sprite))
        self._add_sprites(np.flatnonzero(is_sprite))
        left, bottom, right, top = self.boxes.T
        width, height = info.pixels
        is_seen = (right > 0) & (top > 0) & (left < width) & (bottom < height)
        thickness = np.minimum(right - left, top - bottom)
        self.is_crisp &= thickness >= 1 - _THINNEST  # or it could fall between two pixels
        self.aligned = np.flatnonzero(is_seen & (thickness >= _THINNEST))

    def opacity_of(self, items: Ints) -> Opacity:
        """The opacity of each item's left, bottom, right and top on the target, allowing for turns and mirroring."""
        opacity: Opacity = np.ones((len(items), 4, 3)) * self._alpha[items, None, None].clip(0, 1)
        if not any(batch.sheet and batch.sheet.edges for batch in self._batches):
            return opacity
        batches, starts = np.unique(self._batch_of[items], return_index=True)
        for batch, start, end in zip(batches.tolist(), starts.tolist(), [*starts[1:].tolist(), len(items)]):
            if (sheet := self._batches[batch].sheet) and sheet.edges:
                opacity[start:end] *= sheet.edges.opacity_of(self._region[items[start:end]])
        quarters = np.rint(np.arctan2(self._turn[items, 1], self._turn[items, 0]) / (np.pi / 2)).astype(np.intp)
        side = (np.arange(4) - quarters[:, None]) % 4
        is_mirrored: Flags = np.take_along_axis(self._size[items] < 0, side % 2, axis=1)
        return np.take_along_axis(opacity, ((side + 2 * is_mirrored) % 4)[..., None], axis=1)

    def rows_with(self, pieces: Pieces) -> dict[int, Rows]:
        """New rows for each batch that has pieces. A piece is a copy of its item's row, followed by a `PieceRow`."""
        piece_counts = np.bincount(pieces.owner, minlength=len(self._batch_of))
        item = np.repeat(np.arange(len(piece_counts)), np.maximum(piece_counts, 1))
        piece_rows = np.zeros((len(item), _PIECE_COLUMNS), np.float32)
        piece_rows[piece_counts[item] > 0] = np.hstack(pieces[1:])
        shifts = (self.is_crisp & (piece_counts > 0))[item, None] * (TIE_BREAK / self._density)
        bounds, found = np.searchsorted(item, self._starts).tolist(), {}
        for batch in np.unique(self._batch_of[pieces.owner]).tolist():
            part, count = slice(bounds[batch], bounds[batch + 1]), self._starts[batch + 1] - self._starts[batch]
            table = np.frombuffer(self._batches[batch].rows, np.float32).reshape(count, -1)
            rows = table[item[part] - self._starts[batch]]
            rows[:, :2] -= shifts[part]  # `centre` or `at`
            found[batch] = np.concatenate([rows, piece_rows[part]], axis=1)
        return found

    def _add_shapes(self, items: Ints) -> None:
        rows = np.frombuffer(b"".join([batch.rows for batch in self._batches if not batch.sheet]), _SHAPE)
        is_solid = _has_square_corners(rows) & (rows["outline"] * self._density.max() >= 1)
        self._place(items, rows["centre"], np.where(is_solid[:, None], rows["half"], np.nan), rows)

    def _add_sprites(self, items: Ints) -> None:
        if not len(items):
            return
        rows = np.frombuffer(b"".join([batch.rows for batch in self._batches if batch.sheet]), _SPRITE)
        sheets = [
            (*sheet.texels, *sheet.natural_size, sheet.is_crisp) if sheet else (0,) * 5 for _, sheet in self._batches
        ]
        texels, natural_size, is_crisp = np.split(np.array(sheets, float)[self._batch_of[items]], (2, 4), axis=1)
        texels = np.tile(texels, 2)
        region = np.where(rows["counts_texels"][:, None], rows["region"], rows["region"] * texels)
        size = np.where(rows["has_size"][:, None], rows["size"], region[:, 2:] / texels[:, 2:] * natural_size)
        (x, y), (cos, sin) = ((0.5 - rows["anchor"]) * abs(size)).T, rows["turn"].T
        centre = rows["at"] + np.stack([x * cos - y * sin, x * sin + y * cos], axis=1)
        self._place(items, centre, abs(size) / 2, rows)
        self._region[items], self._size[items], self.is_crisp[items] = region, size, is_crisp[:, 0]

    def _place(self, items: Ints, centre: NDArray[Any], half: NDArray[Any], rows: NDArray[Any]) -> None:
        cos, sin = abs(rows["turn"]).T
        half = np.where((sin < _MAX_TILT)[:, None], half, np.where((cos < _MAX_TILT)[:, None], half[:, ::-1], np.nan))
        centre, half = centre * self._density, half * self._density
        self.boxes[items] = np.hstack([centre - half, centre + half])
        self._alpha[items], self._turn[items] = rows["color"][:, 3], rows["turn"]

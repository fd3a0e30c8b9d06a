"""Writes a looping GIF frame by frame. Each frame holds only the pixels that changed, in a palette of their own."""

from __future__ import annotations

import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

_UNCHANGED = 255  # the transparent index
_TOLERANCE = 2  # the largest change of a channel that is not worth storing
_MAX_DELAY = 60_000  # hundredths of a second; the field has 16 bits
_LOOP_FOR_EVER = b"!\xff\x0bNETSCAPE2.0\x03\x01\x00\x00\x00"


class GifEncoder:
    """Encodes a GIF at 30 frames a second. 60 is impossible: viewers ignore delays under two hundredths of a second."""

    RATE = 30

    def __init__(self, path: Path) -> None:
        self._path = path
        self._stream: BinaryIO | None = None
        self._shown: NDArray[np.int16] | None = None
        self._pending: tuple[Image.Image, tuple[int, int]] | None = None  # unwritten until its delay is known
        self._frames = self._hundredths = 0

    def add(self, picture: NDArray[np.uint8], repeat: int) -> None:
        """Adds an RGB picture that lasts for `repeat` frames."""
        height, width, _ = picture.shape
        if self._shown is None:
            self._stream = self._path.open("wb")
            self._stream.write(b"GIF89a" + struct.pack("<HHBBB", width, height, 0x70, 0, 0) + _LOOP_FOR_EVER)
            self._shown = np.full(picture.shape, -256, np.int16)
        differs = np.abs(picture - self._shown) > _TOLERANCE
        changed = differs[..., 0] | differs[..., 1] | differs[..., 2]
        if changed.any():
            self._write_pending()
            self._shown[changed] = picture[changed]
            self._pending = _patch(picture, changed)
        self._frames += repeat

    def close(self) -> None:
        """Finishes the file."""
        assert self._stream is not None
        with self._stream:
            self._write_pending()
            self._stream.write(b";")

    def _write_pending(self) -> None:
        if self._pending is None or self._stream is None:
            return
        end = round(self._frames * 100 / self.RATE)
        delay, self._hundredths = min(end - self._hundredths, _MAX_DELAY), end
        patch, corner = self._pending
        options = {"duration": delay * 10, "transparency": _UNCHANGED, "disposal": 1, "include_color_table": True}
        self._stream.writelines(GifImagePlugin.getdata(patch, corner, **options))


def _patch(picture: NDArray[np.uint8], changed: NDArray[np.bool_]) -> tuple[Image.Image, tuple[int, int]]:
    """The changed pixels as a palette image, and where its top left corner goes."""
    rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
    box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    # Median cut would drop a rare colour, such as a digit's, and the wrong colour would stay in later frames.
    reduced = Image.fromarray(picture[changed][None]).quantize(_UNCHANGED, Image.Quantize.MAXCOVERAGE)
    indices = np.full(changed[box].shape, _UNCHANGED, np.uint8)
    indices[changed[box]] = np.asarray(reduced)[0]
    patch = Image.fromarray(indices)
    patch.putpalette(bytes(reduced.getpalette() or ()).ljust(768, b"\0"))
    return patch, (int(columns[0]), int(rows[0]))

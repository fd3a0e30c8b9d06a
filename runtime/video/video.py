"""Samples the frames of a run, whatever their `dt`, at a video's own steady rate."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from runtime.files import writing
from runtime.video.gif import GifEncoder
from runtime.video.mp4 import Mp4Encoder

_ENCODERS: dict[str, type[GifEncoder | Mp4Encoder]] = {".gif": GifEncoder, ".mp4": Mp4Encoder}
SUFFIXES = tuple(_ENCODERS)
_MAX_FRAME_SECONDS = 60.0


class Video:
    """A video that is being written. Frames are encoded as they come, and the file appears, whole, at `close`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._partial = path.with_name(f".{path.stem}.{os.getpid()}.partial{path.suffix}")
        self._encoder = _ENCODERS[path.suffix.lower()](self._partial)
        self._size: tuple[int, int] | None = None
        self._seconds = 0.0
        self._written = 0

    def add(self, picture: Callable[[], NDArray[np.uint8]], dt: float) -> None:
        """Adds a frame that lasts `dt`. `picture` is not called if the frame falls between two of the video's."""
        self._seconds += min(dt, _MAX_FRAME_SECONDS)
        due = max(1, round(self._seconds * self._encoder.RATE + 1e-6)) - self._written
        if due > 0:
            image = Image.fromarray(picture()).convert("RGB")
            self._size = self._size or image.size
            with writing(self._path):
                self._encoder.add(np.asarray(image.resize(self._size)), due)
            self._written += due

    def close(self) -> None:
        """Finishes the file. If no frame was added, an older file of that name is left alone."""
        try:
            if self._written:
                with writing(self._path):
                    self._encoder.close()
                    os.replace(self._partial, self._path)
        finally:
            with contextlib.suppress(OSError):
                self._partial.unlink()

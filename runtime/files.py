"""Helpers for files and pipes: reading a source, saving an image, and reporting a write that failed."""

from __future__ import annotations

import contextlib
import errno
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pysync.errors import PysyncError, short_path

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".bmp")


def read_or_none(file: str) -> bytes | None:
    """The content of a file, or None while it is missing or unreadable."""
    try:
        return Path(file).read_bytes()
    except OSError:
        return None


def is_closed_pipe(error: BaseException) -> bool:
    """Whether a write failed because the pipe's reader has gone. Windows reports that as an invalid argument."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None
    return is_invalid or isinstance(error, BrokenPipeError)


@contextlib.contextmanager
def ignoring_closed_pipe() -> Iterator[None]:
    """Ends the body quietly if it writes to a pipe whose reader has gone."""
    try:
        yield
    except OSError as error:
        if not is_closed_pipe(error):
            raise


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns an `OSError` in the body, such as a full disk, into a `PysyncError` that names the file."""
    try:
        yield
    except OSError as error:
        raise PysyncError(f"cannot write {short_path(str(path))}: {error.strerror or error}") from None


def save_image(pixels: NDArray[np.uint8], path: Path) -> None:
    """Saves an RGBA array in the format that the file's suffix names."""
    image = Image.fromarray(pixels)
    with writing(path):
        (image if path.suffix.lower() in (".png", ".webp") else image.convert("RGB")).save(path)

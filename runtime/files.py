"""Reading an app's sources, and writing the files that a run leaves behind."""

from __future__ import annotations

import contextlib
import errno
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from pysync.errors import PysyncError, short_path

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".bmp")


def read_or_none(file: str) -> bytes | None:
    """The content of a file, or None while it is missing or unreadable."""
    try:
        return Path(file).read_bytes()
    except OSError:
        return None


def is_closed_pipe(error: BaseException) -> bool:
    """Whether a write failed because the reader has gone. Windows calls that an invalid argument."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None
    return is_invalid or isinstance(error, BrokenPipeError)


@contextlib.contextmanager
def ignoring_closed_pipe() -> Iterator[None]:
    """Ends the body quietly if its reader has gone."""
    try:
        yield
    except OSError as error:
        if not is_closed_pipe(error):
            raise


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns a full disk or a missing folder into an error that names the file."""
    try:
        yield
    except OSError as error:
        raise PysyncError(f"cannot write {short_path(str(path))}: {error.strerror or error}") from None


def save_image(pixels: NDArray[np.uint8], path: Path) -> None:
    """Saves a picture in the format that the name's suffix says."""
    from PIL import Image

    image = Image.fromarray(pixels)
    with writing(path):
        (image if path.suffix.lower() in (".png", ".webp") else image.convert("RGB")).save(path)

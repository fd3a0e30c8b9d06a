"""Turns files, PIL images, arrays and lists into texels: `(height, width, channels)`, with the bottom row first."""

from __future__ import annotations

import io
import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from pysync.errors import Diagnostic, PysyncError
from pysync.scene.arguments import LONGEST_SIDE
from pysync.scene.assets import png
from pysync.scene.assets.blob import Blob
from pysync.scene.assets.files import read_bytes, unreadable

_TOO_LARGE = f"an image is at most {LONGEST_SIDE} pixels wide and high"
_SOURCES = "a Texture is made from a path, a PIL image, an array, or a list of numbers or vectors"


def texels_in_file(path: str) -> Blob:
    """Decodes an image file. Its size is checked before its pixels are read."""
    data = read_bytes("image", path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(io.BytesIO(data)) as image:
                return _texels_of_image(image, data)
    except UnidentifiedImageError:
        raise unreadable("image", path, "it is not in a format that Pillow knows, such as PNG or JPEG") from None
    except Image.DecompressionBombError:
        raise unreadable("image", path, _TOO_LARGE) from None
    except PysyncError as error:
        raise unreadable("image", path, error.diagnostic.title) from None
    except Exception as error:  # each of Pillow's decoders has its own
        raise unreadable("image", path, f"it is damaged ({error})") from None


def texels_of(source: Any, size: tuple[int, int] | None) -> Blob:
    """A copy of a picture in memory. With `size`, the source is one flat run of rows, from the bottom."""
    if hasattr(source, "getbands"):
        try:
            return _texels_of_image(source, png.source_bytes(source))
        except PysyncError:
            raise
        except Exception as error:  # Pillow reads an image's file only when its pixels are needed
            cause = "its file was closed first" if getattr(source, "fp", True) is None and source.tile else error
            raise PysyncError(f"cannot read the pixels of this PIL image: {cause}") from None
    array = _numbers(source)
    if size is not None and array.ndim <= 2 and array.shape != size[::-1]:
        if len(array) != size[0] * size[1]:
            raise PysyncError(f"a {size[0]}x{size[1]} texture takes {math.prod(size):,} items, not {len(array):,}")
        array = array.reshape(size[1], size[0], -1)[::-1]
    elif array.ndim == 1 or (array.ndim == 2 and not isinstance(source, np.ndarray) and hasattr(source[0], "xy")):
        raise PysyncError(
            Diagnostic("a flat list does not say how wide its rows are", help="add `size=(width, height)`")
        )
    elif size is not None and array.shape[:2] != size[::-1]:
        raise PysyncError(f"`size` says {size[0]}x{size[1]}, but the array is {array.shape[1]}x{array.shape[0]}")
    return _texels_of_array(array)


def _numbers(source: Any) -> NDArray[Any]:
    try:
        array = np.asarray(source)
    except (ValueError, TypeError):
        raise PysyncError(f"{_SOURCES}, and these items differ in length") from None
    if array.ndim == 0 or array.dtype.kind not in "biuf":
        held = f" of `{type(source[0]).__name__}`" if array.ndim and len(array) else ""
        raise PysyncError(f"{_SOURCES}, not a `{type(source).__name__}`{held}")
    return array


def _texels_of_image(image: Image.Image, data: bytes | None) -> Blob:
    """`data` is the file that the image came from, if that is known."""
    _check_size(*image.size)
    if data is not None and png.is_lossy_in_pillow(data):
        return _texels_of_array(png.pixels(data))
    image = ImageOps.exif_transpose(image)
    key = image.info.get("transparency")
    if image.mode.startswith("I"):  # Pillow's own conversion would clip 16 bits to 8
        grey = np.asarray(image)[..., None]
        return _texels_of_array(
            (grey if key is None else png.with_colour_key(grey, [key], 65535)).astype(np.float32) / 65535
        )
    if image.mode == "RGB" and isinstance(key, tuple) and max(key) > 255:
        # Pillow has cut the pixels of a 16-bit PNG to 8 bits, but not its transparent colour.
        image.info["transparency"] = tuple(channel >> 8 for channel in key)
    if image.mode == "La":
        image = image.convert("LA")
    return _texels_of_array(np.asarray(image if image.mode == "F" else image.convert("RGBA")))


def _texels_of_array(array: NDArray[Any]) -> Blob:
    if array.ndim == 2:
        array = array[..., None]
    if array.ndim != 3 or not 1 <= array.shape[2] <= 4:
        raise PysyncError(f"an image has the shape (height, width) or (height, width, 1 to 4), not {array.shape}")
    _check_size(array.shape[1], array.shape[0])
    with np.errstate(over="ignore"):
        texels: NDArray[Any] = np.array(array[::-1], np.uint8 if array.dtype == np.uint8 else np.float32, order="C")
    if array.dtype.kind == "u" and array.itemsize == 2:
        texels /= 65535
    return Blob(texels)


def _check_size(width: int, height: int) -> None:
    if max(width, height) > LONGEST_SIDE:
        raise PysyncError(f"{_TOO_LARGE}, and this one is {width}x{height}")
    if not width or not height:
        raise PysyncError(f"an image needs at least one pixel, and this one is {width}x{height}")

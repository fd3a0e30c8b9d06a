"""Recovers what Pillow loses from a PNG: the low byte of 16-bit colour, and the transparent colour at some depths."""

from __future__ import annotations

import io
import os
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

_START = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"
_DEPTH_AT, _COLOUR_TYPE_AT = 24, 25
_GREY, _RGB, _PALETTE, _GREY_ALPHA = 0, 2, 3, 4
_CHUNK_HEADER = struct.Struct(">I4s")  # the length of its content, and its kind


def is_lossy_in_pillow(data: bytes) -> bool:
    """Whether the file is a PNG with 16 bits or a tRNS chunk, which `pixels` must read so that nothing is lost."""
    return data.startswith(_START) and (data[_DEPTH_AT] == 16 or bool(_transparency(data)))


def pixels(data: bytes) -> NDArray[Any]:
    """The picture as RGBA or as grey, with the top row first: `uint16` if the file has 16 bits, and else `uint8`."""
    depth, colour_type, transparency = data[_DEPTH_AT], data[_COLOUR_TYPE_AT], _transparency(data)
    if colour_type == _PALETTE:
        image = _decoded(data)
        image.info["transparency"] = transparency[:256]
        return np.asarray(image.convert("RGBA"))
    if depth == 16:
        samples, opaque = _samples_16_bit(data, colour_type), 65535
    else:
        image = _decoded(data)
        samples, opaque = np.atleast_3d(np.asarray(image.convert("L") if depth == 1 else image)), 255
    if transparency:
        # Pillow stretches samples of 1, 2 and 4 bits to 8, so the transparent one is stretched too.
        highest = 2**depth - 1
        key = np.frombuffer(transparency, ">u2", samples.shape[2]) & highest
        return with_colour_key(samples, (key * (opaque // highest)).tolist(), opaque)
    return samples if colour_type != _RGB else np.dstack([samples, np.full_like(samples[..., :1], opaque)])


def with_colour_key(samples: NDArray[Any], key: Sequence[int], opaque: int) -> NDArray[Any]:
    """Grey or RGB samples as RGBA, transparent where they equal the key."""
    rgba = np.empty((*samples.shape[:2], 4), samples.dtype)
    rgba[..., :3], rgba[..., 3] = samples, opaque
    rgba[(samples == key).all(axis=2), 3] = 0
    return rgba


def source_bytes(image: Any) -> bytes | None:
    """The PNG file that a PIL image was opened from, if it can still be read and the image has not been changed."""
    if getattr(image, "format", None) != "PNG" or image.tell():
        return None
    try:
        if image.fp is not None:
            position = image.fp.tell()
            image.fp.seek(0)
            data: bytes = image.fp.read()
            image.fp.seek(position)
        elif os.path.isfile(image.filename):
            with open(image.filename, "rb") as stream:
                data = stream.read()
        else:
            return None
        if not is_lossy_in_pillow(data):
            return None
        stored = Image.open(io.BytesIO(data))
        if stored.info.get("transparency") != image.info.get("transparency"):
            return None
        # An image that has tiles left to decode cannot have been drawn on. Comparing would load it and close its file.
        return data if image.tile or stored == image else None
    except (OSError, ValueError, SyntaxError):  # the file is closed, or it has been replaced
        return None


def _transparency(data: bytes) -> bytes:
    """The content of the tRNS chunk, which counts only before the pixels and in a file with no alpha channel."""
    offset = 8
    while data[_COLOUR_TYPE_AT] in (_GREY, _RGB, _PALETTE) and offset + _CHUNK_HEADER.size <= len(data):
        length, kind = _CHUNK_HEADER.unpack_from(data, offset)
        offset += _CHUNK_HEADER.size
        if kind in (b"tRNS", b"IDAT"):
            return data[offset : offset + length] if kind == b"tRNS" else b""
        offset += length + 4
    return b""


def _samples_16_bit(data: bytes, colour_type: int) -> NDArray[np.uint16]:
    """The samples of a 16-bit file. Pillow holds at most four bytes a pixel, so colour is decoded twice."""
    if colour_type == _GREY:
        return np.asarray(_decoded(data)).astype(np.uint16)[..., None]
    if colour_type == _GREY_ALPHA:
        return np.asarray(_decoded(data, "RGBA")).view(">u2")[..., [0, 0, 0, 1]].astype(np.uint16)
    # Read as little-endian, each sample gives its low byte where it would give its high one.
    low = np.asarray(_decoded(data, "RGB;16L" if colour_type == _RGB else "RGBA;16L"))
    samples: NDArray[np.uint16] = np.asarray(_decoded(data)).astype(np.uint16) << 8 | low
    return samples


def _decoded(data: bytes, raw_mode: str | None = None) -> Image.Image:
    """The upright picture. `raw_mode` tells Pillow to unpack the bytes of each pixel in another way."""
    image: Any = Image.open(io.BytesIO(data))
    if raw_mode is not None:
        # A tile is a named tuple from Pillow 11 on, and a plain one before.
        (tile,) = image.tile
        image.tile = [tile._replace(args=raw_mode) if hasattr(tile, "_replace") else (*tile[:3], raw_mode)]
    return ImageOps.exif_transpose(image)

"""Reads STL, binary or text. Its facets share no vertices, so those at the same point are joined for the normals."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysync.errors import PysyncError
from pysync.scene.mesh_formats.normals import completed_normals
from pysync.scene.mesh_formats.text import parse_numbers, plain_text
from pysync.scene.mesh_formats.triangles import Triangles, no_triangles, polygon_triangles

_HEADER_SIZE = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
# A solid's name may contain keywords, so it is matched whole: to the end of its line, or to the first facet on it.
_STATEMENT = re.compile(
    r"\b(?:(?:end\s*)?solid\b(?:(?!facet\s+normal\s).)*"
    r"|(?P<vertex>vertex\b)(?P<numbers>(?:[^\S\n]+(?!vertex|end)\S+)*)"
    r"|(?P<end>end\s*loop\b)|facet\s+normal)"
)


def read_stl(data: bytes) -> Triangles:
    """The facets. The normals in the file are not used: they are flat, and often zero or wrong."""
    count = int.from_bytes(data[_HEADER_SIZE - 4 : _HEADER_SIZE], "little")
    # The header of a binary file may start with "solid" too, but its count of facets has a zero byte.
    start = plain_text(data[:512])
    is_text = len(data) != _HEADER_SIZE + count * _FACET.itemsize and "\0" not in start and "solid" in start.lower()
    points = _text_corners(plain_text(data).lower()) if is_text else _binary_corners(data, count)
    if not len(points):
        return no_triangles()
    return Triangles(points, completed_normals(points), np.zeros((len(points), 2)), np.arange(len(points)))


def _binary_corners(data: bytes, count: int) -> NDArray[Any]:
    if len(data) < _HEADER_SIZE:
        raise PysyncError("it is damaged (it does not start as an STL file does)")
    capacity = (len(data) - _HEADER_SIZE) // _FACET.itemsize
    # A program that writes to a stream cannot go back to fill in the count.
    count = count or capacity
    # Padding may follow the facets, but more facets may not.
    if count > capacity or (count < capacity and data[_HEADER_SIZE + count * _FACET.itemsize :].strip(b"\0\x1a \r\n")):
        raise PysyncError(f"it is damaged (its header counts {count:,} facets, but it is the size of {capacity:,})")
    corners = np.frombuffer(data, _FACET, count, _HEADER_SIZE)["corners"]
    is_finite = np.isfinite(corners).all(axis=(1, 2))
    if not is_finite.all():
        raise PysyncError(f"facet {is_finite.argmin() + 1} has a corner that is not a number")
    return corners.reshape(-1, 3).astype(np.float64)


def _text_corners(text: str) -> NDArray[Any]:
    numbers: list[float] = []
    sizes: list[int] = []
    size, is_ended = 0, False
    for statement in _STATEMENT.finditer(text):
        is_ended = statement[0].startswith("end") and not statement["end"]
        try:
            if statement["vertex"]:
                numbers += _point(statement["numbers"].split())
                size += 1
            elif statement["end"]:
                if size < 3:
                    raise ValueError(f"a facet needs 3 vertices, and this one has {size}")
                sizes.append(size)
                size = 0
            elif size:
                raise ValueError("the facet before this has no `endloop`")
        except ValueError as error:
            line = text.count("\n", 0, statement.start()) + 1
            raise PysyncError(f"line {line}: {error}") from None
    if not is_ended:
        raise PysyncError("it is cut short (it does not end with `endsolid`)")
    points = np.reshape(numbers, (-1, 3))
    return points.take(polygon_triangles(points, np.array(sizes, int)), axis=0)


def _point(words: list[str]) -> list[float]:
    try:
        numbers = parse_numbers(words[:3])
    except ValueError:
        numbers = []
    if len(numbers) != 3 or not math.isfinite(sum(numbers)):
        raise ValueError(f"a vertex is made of 3 numbers, not {' '.join(words)[:60]!r}")
    return numbers

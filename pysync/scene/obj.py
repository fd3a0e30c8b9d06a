"""Reads Wavefront OBJ: positions, texture coordinates, normals and faces. Materials and groups are passed over."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysync.errors import PysyncError
from pysync.scene.files import decoded_text
from pysync.scene.geometry import Geometry, standard_geometry
from pysync.scene.normals import computed_normals, unit

# For each kind of row: what it is called, the fewest numbers that it has, and how many are kept.
_TABLES = {"v": ("vertex", 3, 3), "vt": ("texture coordinate", 1, 2), "vn": ("normal", 3, 3)}
_MISSING = -1

Corner = tuple[int, int, int]


def read_obj(data: bytes) -> Geometry:
    """The faces as triangles. An error names the line."""
    tables: dict[str, list[list[float]]] = {keyword: [] for keyword in _TABLES}
    corners: list[Corner] = []
    for line, keyword, words in _statements(decoded_text(data)):
        try:
            if keyword in _TABLES:
                tables[keyword].append(_numbers(words, *_TABLES[keyword]))
            elif keyword == "f":
                corners += _triangles([_corner(word, tables) for word in words], tables["v"])
            elif re.match(r"(v|vt|vn|f)[^a-z_]", keyword):
                raise ValueError(f"the parts of {keyword[:40]!r} must be separated by spaces")
        except ValueError as error:
            raise PysyncError(f"line {line}: {error}") from None
    if not corners:
        raise PysyncError("it has no faces")
    return _assembled(np.array(corners), tables)


def _statements(text: str) -> Iterator[tuple[int, str, list[str]]]:
    words: list[str] = []
    for line, content in enumerate(re.split(r"\r\n|\r|\n", text + "\n"), 1):
        content = content.partition("#")[0].strip("\ufeff\x1a\0 \t")
        words += content.removesuffix("\\").split()
        # Only a row of numbers goes on: the name of a material may end in a backslash.
        if words and not (content.endswith("\\") and words[0] in (*_TABLES, "f")):
            yield line, words[0].lower(), words[1:]
            words = []


def _numbers(words: list[str], name: str, fewest: int, kept: int) -> list[float]:
    if len(words) < fewest:
        raise ValueError(f"a {name} needs {fewest} numbers, and this one has {len(words)}")
    try:
        # Spaces separate the numbers, so a comma inside one is a decimal comma.
        numbers = [float(word.rstrip(",").replace(",", ".")) for word in words[:kept]]
    except ValueError:
        numbers = [math.nan]
    if not math.isfinite(sum(numbers)):
        raise ValueError(f"a {name} is made of numbers, not {' '.join(words)[:60]!r}")
    return numbers + [0.0] * (kept - len(numbers))


def _corner(word: str, tables: dict[str, list[list[float]]]) -> Corner:
    found = [_MISSING] * 3
    for part, (keyword, text) in enumerate(zip(_TABLES, word.split("/"))):
        if text or not part:
            name, count = _TABLES[keyword][0], len(tables[keyword])
            if not text.removeprefix("-").removeprefix("+").isdecimal():
                raise ValueError(f"a face is made of whole numbers, as in 1/2/3, not {word[:40]!r}")
            index = int(text)
            if not 1 <= abs(index) <= count:
                raise ValueError(f"a face uses {name} {index}, but they count from 1 and there are {count} so far")
            found[part] = index - 1 if index > 0 else index + count
    return found[0], found[1], found[2]


def _triangles(face: list[Corner], positions: list[list[float]]) -> list[Corner]:
    """Cuts off one ear at a time, which suits a face that is not convex as well."""
    if len(face) < 3:
        raise ValueError(f"a face needs 3 corners, and this one has {len(face)}")
    if len(face) == 3:
        return face
    points = _flattened([positions[corner[0]] for corner in face])
    ring, triangles = list(range(len(face))), []
    dents = [points[i] for i in ring if _turn(points[i - 1], points[i], points[(i + 1) % len(face)]) < 0]
    while len(ring) > 2:
        tips = ((at, [ring[(at + step) % len(ring)] for step in (-1, 0, 1)]) for at in range(1, len(ring) + 1))
        at, ear = next((tip for tip in tips if _is_ear([points[i] for i in tip[1]], dents)), (1, ring[:3]))
        triangles += [face[i] for i in ear]
        del ring[at % len(ring)]
    return triangles


def _flattened(points: list[list[float]]) -> list[complex]:
    """The face seen along the axis that shows most of it, running anticlockwise."""
    views = [[complex(point[a], point[b]) for point in points] for a, b in ((0, 1), (1, 2), (2, 0))]
    areas = [sum(_turn(view[0], p, q) for p, q in itertools.pairwise(view)) for view in views]
    area, view = max(zip(areas, views), key=lambda pair: abs(pair[0]))
    return view if area > 0 else [point.conjugate() for point in view]


def _turn(a: complex, b: complex, c: complex) -> float:
    return ((b - a).conjugate() * (c - a)).imag


def _is_ear(triangle: list[complex], dents: list[complex]) -> bool:
    a, b, c = triangle
    others = (dent for dent in dents if dent not in triangle)
    return _turn(a, b, c) >= 0 and all(min(_turn(a, b, p), _turn(b, c, p), _turn(c, a, p)) < 0 for p in others)


def _assembled(corners: NDArray[Any], tables: dict[str, list[list[float]]]) -> Geometry:
    # The row of zeros at the end of each table is where `_MISSING` points.
    positions, uvs, normals = (
        np.array([*tables[keyword], [0.0] * kept])[corners[:, part]]
        for part, (keyword, (_, _, kept)) in enumerate(_TABLES.items())
    )
    lacking = ~normals.any(axis=1)
    if lacking.any():
        normals[lacking] = computed_normals(positions, corners[:, 0])[lacking]
    rows = np.concatenate([positions, unit(normals), uvs], axis=1)
    _, first, indices = np.unique(rows.view("V64").ravel(), return_index=True, return_inverse=True)
    return standard_geometry(rows[first, :3], rows[first, 3:6], rows[first, 6:], indices)

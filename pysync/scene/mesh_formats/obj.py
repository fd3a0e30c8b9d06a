"""Reads Wavefront OBJ: positions, texture coordinates, normals and faces. Materials and groups are ignored."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysync.errors import PysyncError
from pysync.scene.mesh_formats.normals import completed_normals
from pysync.scene.mesh_formats.text import parse_numbers, plain_text, without_comment
from pysync.scene.mesh_formats.triangles import Triangles, no_triangles, polygon_triangles

# For each kind of row: what it is called, the fewest numbers that it has, and how many are kept.
_TABLES = {"v": ("vertex", 3, 3), "vt": ("texture coordinate", 1, 2), "vn": ("normal", 3, 3)}
_NOT_FACES = {"p": "points", "l": "lines", "curv": "curves", "surf": "free-form surfaces"}
# Stands for an index that is left out, as in 1//3.
_BLANK = 2**62

Tables = dict[str, list[list[float]]]


def read_obj(data: bytes) -> Triangles:
    """The faces as triangles. An error names the line."""
    tables: Tables = {keyword: [] for keyword in _TABLES}
    corners: list[list[int]] = []
    # For each face: its line, its number of corners, and how long each table was at that line.
    faces: list[tuple[int, ...]] = []
    left_out: frozenset[str] = frozenset()
    for line, keyword, words in _statements(plain_text(data)):
        try:
            if keyword in _TABLES:
                tables[keyword].append(_row(words, keyword))
            elif keyword == "f":
                corners += _face(words)
                faces.append((line, len(words), *map(len, tables.values())))
            elif keyword in _NOT_FACES:
                left_out |= {_NOT_FACES[keyword]}
            elif re.match(r"(v|vt|vn|f)[^a-z_]", keyword):
                raise ValueError(f"the parts of {keyword[:40]!r} must be separated by spaces")
        except ValueError as error:
            raise PysyncError(f"line {line}: {error}") from None
    if not faces:
        return no_triangles(left_out)
    return _assembled(np.array(corners), np.array(faces), tables)._replace(left_out=left_out)


def _statements(text: str) -> Iterator[tuple[int, str, list[str]]]:
    words: list[str] = []
    for line, content in enumerate([*text.split("\n"), ""], 1):
        content = without_comment(content).strip("\x1a\0 \t")
        words += content.removesuffix("\\").split()
        # A backslash continues only a line of numbers, because the name of a material may end in one.
        if words and not (content.endswith("\\") and words[0].lower() in (*_TABLES, "f")):
            yield line, words[0].lower(), words[1:]
            words = []


def _row(words: list[str], keyword: str) -> list[float]:
    name, fewest, kept = _TABLES[keyword]
    if len(words) < fewest:
        raise ValueError(f"a {name} needs {fewest} numbers, and this one has {len(words)}")
    try:
        numbers = parse_numbers(words[:kept])
    except ValueError:
        numbers = None
    if numbers is not None and math.isfinite(sum(numbers)):
        return numbers + [0.0] * (kept - len(numbers))
    if numbers is None or keyword == "v":
        raise ValueError(f"a {name} is made of numbers, not {' '.join(words)[:60]!r}")
    # Exporters write NaN for the normal or the texture coordinates of a face with no area.
    return [0.0] * kept


def _face(words: list[str]) -> list[list[int]]:
    """The three indices of each corner as they are written."""
    if len(words) < 3:
        raise ValueError(f"a face needs 3 corners, and this one has {len(words)}")
    corners = []
    for word in words:
        vertex, uv, normal, *_ = f"{word}//".split("/")
        try:
            corners.append([int(vertex), int(uv or _BLANK), int(normal or _BLANK)])
        except ValueError:
            raise ValueError(f"a face is made of whole numbers, as in 1/2/3, not {word[:40]!r}") from None
    return corners


def _resolved_indices(
    written: NDArray[Any], rows_before: NDArray[Any], lines: NDArray[Any], keyword: str, count: int
) -> Any:
    """The row of a table for each corner, counted from 1, or 0 for none. A negative index counts back from its line."""
    is_absent = written == _BLANK
    if keyword != "v":
        # Many exporters write the indices of a table that they leave out.
        is_absent |= count == 0
        # Some write 0 for "none" at every corner of a face. A 0 beside other numbers is an error: OBJ counts from 1.
        is_absent |= ~np.isin(lines, lines[written != 0])
    rows = np.where(is_absent, 0, np.where(written < 0, written + rows_before + 1, written))
    is_wrong = ~is_absent & ((rows < 1) | (rows > count))
    if is_wrong.any():
        at = is_wrong.argmax()
        there_are = f"only {rows_before[at]} come before it" if written[at] < 0 else f"they count from 1 to {count}"
        cause = f"a face uses {_TABLES[keyword][0]} {written[at]}, but {there_are if count else 'there are none'}"
        raise PysyncError(f"line {lines[at]}: {cause}")
    return rows


def _assembled(corners: NDArray[Any], faces: NDArray[Any], tables: Tables) -> Triangles:
    sizes = faces[:, 1]
    lines, _, *lengths = np.repeat(faces, sizes, axis=0).T
    chosen = {
        keyword: _resolved_indices(written, rows_before, lines, keyword, len(tables[keyword]))
        for keyword, written, rows_before in zip(_TABLES, corners.T, lengths)
    }
    positions, uvs, normals = (
        np.array([[0.0] * kept, *tables[keyword]])[chosen[keyword]] for keyword, (_, _, kept) in _TABLES.items()
    )
    triangles = polygon_triangles(positions, sizes)
    normals = completed_normals(positions[triangles], normals[triangles], chosen["v"][triangles])
    rows = np.concatenate([positions[triangles], normals, uvs[triangles]], axis=1)
    _, first, indices = np.unique(rows.view("V64").ravel(), return_index=True, return_inverse=True)
    return Triangles(rows[first, :3], rows[first, 3:6], rows[first, 6:], indices)

"""`Triangles`, the result of every mesh reader, and the cutting of polygons, strips and fans into triangles."""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Triangles(NamedTuple):
    """A row of position, normal and uv for each vertex, and three indices for each triangle."""

    positions: NDArray[Any]
    normals: NDArray[Any]
    uvs: NDArray[Any]
    indices: NDArray[Any]
    # The kinds of geometry in the file that were skipped, such as "lines".
    left_out: frozenset[str] = frozenset()


def no_triangles(left_out: frozenset[str] = frozenset()) -> Triangles:
    """The result for a file that has no faces."""
    return Triangles(np.empty((0, 3)), np.empty((0, 3)), np.empty((0, 2)), np.empty(0, int), left_out)


def strip_triangles(indices: NDArray[Any]) -> NDArray[Any]:
    """Three indices for each triangle of a strip. Every other one is reversed, so that all face the same way."""
    first = np.arange(len(indices) - 2)
    return indices[np.column_stack([first, first + 1 + first % 2, first + 2 - first % 2]).ravel()]


def fan_triangles(indices: NDArray[Any]) -> NDArray[Any]:
    """Three indices for each triangle of a fan."""
    first = np.arange(1, len(indices) - 1)
    return indices[np.column_stack([first, first + 1, np.zeros_like(first)]).ravel()]


def polygon_triangles(points: NDArray[Any], sizes: NDArray[Any]) -> NDArray[Any]:
    """Three indices into `points` for each triangle.

    `points` are the corners of one polygon after another, and `sizes` says how many each has, which is at least 3.
    """
    if (sizes == 3).all():
        return np.arange(len(points))
    starts, counts = np.cumsum(sizes) - sizes, sizes - 2
    first_triangles = np.cumsum(counts) - counts
    hubs = np.repeat(starts, counts)
    seconds = hubs + 1 + np.arange(counts.sum()) - np.repeat(first_triangles, counts)
    triangles = np.column_stack([hubs, seconds, seconds + 1])
    # A fan covers its polygon exactly unless one of its triangles faces backwards.
    areas = np.cross(points[seconds] - points[hubs], points[seconds + 1] - points[hubs])
    polygon_areas = np.repeat(np.add.reduceat(areas, first_triangles), counts, axis=0)
    is_backwards = (areas * polygon_areas).sum(axis=1) < 0
    for polygon in np.flatnonzero(np.logical_or.reduceat(is_backwards, first_triangles)):
        start, first = starts[polygon], first_triangles[polygon]
        outline = _projected(points[start : start + sizes[polygon]].tolist())
        triangles[first : first + counts[polygon]] = start + np.array(_ear_clipped(outline))
    return triangles.ravel()


def _ear_clipped(points: list[complex]) -> list[list[int]]:
    """Triangulates a polygon by ear clipping, which works even if it is not convex."""
    ring, triangles = list(range(len(points))), []
    concave_corners = [
        points[i] for i in ring if _signed_area(points[i - 1], points[i], points[(i + 1) % len(points)]) < 0
    ]
    while len(ring) > 2:
        tips = ((at, [ring[(at + step) % len(ring)] for step in (-1, 0, 1)]) for at in range(1, len(ring) + 1))
        at, ear = next((tip for tip in tips if _is_ear([points[i] for i in tip[1]], concave_corners)), (1, ring[:3]))
        triangles.append(ear)
        del ring[at % len(ring)]
    return triangles


def _projected(points: list[list[float]]) -> list[complex]:
    """The polygon in 2D, seen along the axis that shows most of its area, and running anticlockwise."""
    views = [[complex(point[a], point[b]) for point in points] for a, b in ((0, 1), (1, 2), (2, 0))]
    areas = [sum(_signed_area(view[0], p, q) for p, q in itertools.pairwise(view)) for view in views]
    area, view = max(zip(areas, views), key=lambda pair: abs(pair[0]))
    return view if area > 0 else [point.conjugate() for point in view]


def _signed_area(a: complex, b: complex, c: complex) -> float:
    return ((b - a).conjugate() * (c - a)).imag


def _is_ear(triangle: list[complex], concave_corners: list[complex]) -> bool:
    a, b, c = triangle
    others = (corner for corner in concave_corners if corner not in triangle)
    return _signed_area(a, b, c) >= 0 and all(
        min(_signed_area(a, b, p), _signed_area(b, c, p), _signed_area(c, a, p)) < 0 for p in others
    )

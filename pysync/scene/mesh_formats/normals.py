"""Computes the normals that a mesh file lacks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Faces that meet at a greater angle form a crease. It is under 45 degrees so that a chamfer stays sharp.
_CREASE = math.radians(40)
# Points are merged if they round to the same point of a grid this many steps wide. Three coordinates fit in an int64.
_WELDING_STEPS = 2_000_000


def completed_normals(
    points: NDArray[Any], given: NDArray[Any] | None = None, vertex_of: NDArray[Any] | None = None
) -> NDArray[Any]:
    """A unit normal for each corner of each triangle: the `given` one if that has a direction, or else a computed one.

    `vertex_of` gives each corner's vertex. Without it, corners at the same point count as one vertex.
    """
    normals = np.zeros_like(points) if given is None else unit(given)
    lacking = ~normals.any(axis=1)
    if lacking.any():
        normals[lacking] = _computed_normals(points, _welded(points) if vertex_of is None else vertex_of)[lacking]
    return normals


def unit(vectors: NDArray[Any]) -> NDArray[Any]:
    """Each row scaled to length 1, or to 0 if it has no direction."""
    lengths = np.sqrt(_dot(vectors, vectors))[:, None]
    scaled: NDArray[Any] = np.zeros(vectors.shape)
    np.divide(vectors, lengths, out=scaled, where=np.isfinite(lengths) & (lengths > 0))
    return scaled


def _welded(points: NDArray[Any]) -> NDArray[Any]:
    """A vertex number for each point, shared by points that differ by a rounding error, as they do along a seam."""
    offsets = points - points.min(axis=0)
    x, y, z = np.rint(offsets / (offsets.max() or 1) * _WELDING_STEPS).astype(np.int64).T
    return np.unique(x << 42 | y << 21 | z, return_inverse=True)[1]


def _computed_normals(points: NDArray[Any], vertex_of: NDArray[Any]) -> NDArray[Any]:
    """Each corner gets the mean normal of the faces around its vertex, as far as the nearest crease each way."""
    triangles = points.reshape(-1, 3, 3)
    forwards, backwards = ((np.roll(triangles, step, axis=1) - triangles).reshape(-1, 3) for step in (-1, 1))
    areas = np.repeat(np.cross(forwards[::3], backwards[::3]), 3, axis=0)
    # Weighting by the corner's angle as well as by area keeps the diagonals of quads from tilting the mean.
    weighted = areas * np.arctan2(np.sqrt(_dot(areas, areas)), _dot(forwards, backwards))[:, None]
    flat, smooth = unit(areas), _means(weighted, vertex_of)
    has_area = flat.any(axis=1)
    # Faces within half the crease angle of the mean cannot form a crease, so most vertices need no more work.
    is_tilted = has_area & (_dot(flat, smooth) < math.cos(_CREASE / 2))
    corners = np.flatnonzero(has_area & (np.bincount(vertex_of, is_tilted) > 0)[vertex_of])
    smooth[corners] = _means(weighted[corners], _smoothing_groups(corners, vertex_of, flat))
    # The tip of a cone has no crease, but its mean is far from every face.
    return np.where((has_area & (_dot(flat, smooth) < math.cos(_CREASE)))[:, None], flat, smooth)


def _smoothing_groups(corners: NDArray[Any], vertex_of: NDArray[Any], flat: NDArray[Any]) -> NDArray[Any]:
    """A group number for each corner. Two at one vertex share it if their faces meet at an edge that is no crease."""
    vertex_of = vertex_of.astype(np.int64)
    far_ends = [vertex_of[corners - corners % 3 + (corners + step) % 3] for step in (1, 2)]
    leaving, arriving = (vertex_of[corners] << 32 | far_end for far_end in far_ends)
    # The edge by which one face leaves a vertex is the edge by which its neighbour arrives.
    order = np.argsort(arriving)
    first = np.searchsorted(arriving[order], leaving)
    normals = flat[corners]
    groups = following = np.arange(len(corners))
    # Where a surface has a back face too, there are two such neighbours.
    for neighbours in (order.take(first + step, mode="clip") for step in (0, 1)):
        is_smooth = (arriving[neighbours] == leaving) & (_dot(normals, normals[neighbours]) > math.cos(_CREASE))
        following = np.where(is_smooth, neighbours, following)
    # Following the links leads to the end of a run of faces or round a ring, in steps that double each time.
    for _ in range(int(np.bincount(vertex_of).max()).bit_length()):
        groups, following = np.minimum(groups, groups[following]), following[following]
    return groups[following]


def _means(vectors: NDArray[Any], groups: NDArray[Any]) -> NDArray[Any]:
    sums = np.column_stack([np.bincount(groups, column) for column in vectors.T])
    means: NDArray[Any] = unit(sums)[groups]
    return means


def _dot(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    products: NDArray[Any] = np.einsum("ij,ij->i", a, b)
    return products

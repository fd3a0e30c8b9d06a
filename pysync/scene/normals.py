"""Normals for a mesh file that has none."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

_CREASE = math.cos(math.radians(35))


def computed_normals(positions: NDArray[Any], vertex_of: NDArray[Any]) -> NDArray[Any]:
    """For each corner of each triangle: smooth across the faces that share its vertex, unless they meet at a crease."""
    a, b, c = positions.reshape(-1, 3, 3).transpose(1, 0, 2)
    weighted = np.repeat(np.cross(b - a, c - a), 3, axis=0)
    sums = np.zeros((vertex_of.max() + 1, 3))
    np.add.at(sums, vertex_of, weighted)
    flat, smooth = unit(weighted), unit(sums)[vertex_of]
    creased = np.zeros(len(sums), bool)
    creased[vertex_of[((flat * smooth).sum(axis=1) < _CREASE) & flat.any(axis=1)]] = True
    return np.where(creased[vertex_of, None], flat, smooth)


def unit(vectors: NDArray[Any]) -> NDArray[Any]:
    """Each row at length 1, or 0 if it has no direction."""
    scaled: NDArray[Any] = vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
    return scaled

"""The built-in meshes. Seen from outside, their triangles run anticlockwise. Each is cached by its arguments."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysync.scene.assets.geometry import Geometry, standard_geometry

_X, _Y, _Z = np.eye(3)
# Where u and v point on each face of the cube. Their cross product is its normal.
_FACES = ((_X, _Y), (-_Z, _Y), (-_X, _Y), (_Z, _Y), (_X, -_Z), (_X, _Z))


@functools.lru_cache(maxsize=64)
def cube(size: float) -> Geometry:
    """A cube whose six faces share no vertices, so that its edges are sharp."""
    uvs, triangles = _grid(1, 1)
    normals = np.repeat([np.cross(*face) for face in _FACES], 4, axis=0)
    positions = (np.concatenate([(uvs - 0.5) @ np.array(face) for face in _FACES]) + normals / 2) * size
    return standard_geometry(positions, normals, np.tile(uvs, (6, 1)), [triangles + 4 * face for face in range(6)])


@functools.lru_cache(maxsize=64)
def sphere(radius: float, segments: int) -> Geometry:
    """A sphere on which the middle of a texture faces +z, and the seam is at the back."""
    uvs, triangles = _grid(segments, max(2, segments // 2))
    longitude, latitude = ((uvs - 0.5) * (2 * np.pi, np.pi)).T
    ring = np.cos(latitude)
    # Rounded so that the two sides of the seam meet exactly.
    normals = np.stack([ring * np.sin(longitude), np.sin(latitude), ring * np.cos(longitude)], axis=1).round(12)
    return standard_geometry(normals * radius, normals, uvs, triangles)


@functools.lru_cache(maxsize=64)
def plane(size: float, segments: int) -> Geometry:
    """A level square on which the top of a texture lies towards -z, where a camera looks."""
    uvs, triangles = _grid(segments, segments)
    return standard_geometry((uvs - 0.5) @ np.array([_X, -_Z]) * size, np.tile(_Y, (len(uvs), 1)), uvs, triangles)


def _grid(columns: int, rows: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Points over the unit square, and two triangles for each cell."""
    u, v = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1))
    corners = np.arange(u.size).reshape(u.shape)[:-1, :-1].reshape(-1, 1)
    right, above = 1, columns + 1
    triangles = corners + np.array([0, right, above + right, 0, above + right, above])
    return np.stack([u.ravel(), v.ravel()], axis=1), triangles

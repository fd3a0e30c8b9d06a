"""Reads the positions, normals and texture coordinates of a PLY file's faces and triangle strips."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysync.errors import PysyncError
from pysync.scene.mesh_formats.normals import completed_normals
from pysync.scene.mesh_formats.ply_file import Column, tables_in
from pysync.scene.mesh_formats.triangles import Triangles, no_triangles, polygon_triangles, strip_triangles

_UV_NAMES = (("texture_u", "texture_v"), ("u", "v"), ("s", "t"), ("texture_s", "texture_t"))


def read_ply(data: bytes) -> Triangles:
    """The faces as triangles."""
    tables = tables_in(data)
    vertices, faces = tables.get("vertex", {}), tables.get("face", {})
    indices, sizes = _polygons(faces, tables.get("tristrips", {}))
    is_polygon = sizes >= 3
    left_out = frozenset(["lines"] if "edge" in tables or not is_polygon.all() else [])
    if not is_polygon.any():
        return no_triangles(left_out or frozenset(["points"] if vertices else []))
    positions = _vectors(vertices, ("x", "y", "z"))
    if positions is None:
        raise PysyncError("its vertices have no x, y and z")
    if (outside := indices[~((indices >= 0) & (indices < len(positions)) & (indices == indices.round()))]).size:
        raise PysyncError(f"a face uses vertex {outside[0]:.10g}, but they count from 0 to {len(positions) - 1}")
    indices = indices.astype(np.int64)
    if (not_finite := indices[~np.isfinite(positions).all(axis=1)[indices]]).size:
        raise PysyncError(f"the position of vertex {not_finite[0]} is not a number")
    corners = np.flatnonzero(np.repeat(is_polygon, sizes))
    triangles = corners[polygon_triangles(positions[indices[corners]], sizes[is_polygon])]
    points, normals = positions[indices[triangles]], _vectors(vertices, ("nx", "ny", "nz"))
    # Exporters repeat a vertex wherever its colour or uv changes, so the indices do not tell which faces meet.
    normals = completed_normals(points, None if normals is None else normals[indices[triangles]])
    return Triangles(points, normals, _uvs(vertices, faces, indices)[triangles], np.arange(len(triangles)), left_out)


def _polygons(faces: dict[str, Column], strips: dict[str, Column]) -> Column:
    indices, sizes = [np.empty(0)], [np.empty(0, int)]
    if faces:
        polygons = _vertex_lists(faces)
        indices.append(polygons.values)
        sizes.append(polygons.sizes)
    if strips:
        values, lengths = _vertex_lists(strips)
        # A strip ends with its row, or at an index of -1.
        for strip in np.split(values, np.union1d(np.cumsum(lengths), np.flatnonzero(values == -1))):
            indices.append(strip_triangles(strip[strip != -1]))
            sizes.append(np.full(len(indices[-1]) // 3, 3))
    return Column(np.concatenate(indices), np.concatenate(sizes))


def _vertex_lists(table: dict[str, Column]) -> Column:
    for name in ("vertex_indices", "vertex_index", *(table if len(table) == 1 else ())):
        if name in table:
            return table[name]
    raise PysyncError("its faces have no `vertex_indices`")


def _vectors(table: dict[str, Column], names: tuple[str, ...]) -> NDArray[Any] | None:
    return np.column_stack([table[name].values for name in names]) if table.keys() >= set(names) else None


def _uvs(vertices: dict[str, Column], faces: dict[str, Column], indices: NDArray[Any]) -> NDArray[Any]:
    """The texture coordinates of each corner of each polygon."""
    uvs = np.zeros((len(indices), 2))
    for names in reversed(_UV_NAMES):
        if (of_vertices := _vectors(vertices, names)) is not None:
            uvs = of_vertices[indices]
    if "texcoord" in faces:
        (values, lengths), sizes = faces["texcoord"], _vertex_lists(faces).sizes
        if (is_wrong := (lengths != 0) & (lengths != 2 * sizes)).any():
            raise PysyncError(f"the `texcoord` of face {is_wrong.argmax()} does not have 2 numbers for each corner")
        uvs[np.flatnonzero(np.repeat(lengths, sizes))] = values.reshape(-1, 2)
    return uvs

"""Reads a mesh file by its suffix: OBJ by ourselves, and the rest through trimesh."""

from __future__ import annotations

import codecs
import io
import os
from typing import Any

import numpy as np

from pysync.errors import Diagnostic, PysyncError
from pysync.scene.files import read_bytes, unreadable
from pysync.scene.geometry import Geometry, standard_geometry
from pysync.scene.obj import read_obj

_THROUGH_TRIMESH = ("gltf", "glb", "ply", "stl")


def geometry_in_file(path: str) -> Geometry:
    """All the triangles in the file, as one mesh of `Vertex`."""
    data, kind = read_bytes("mesh", path), os.path.splitext(path)[1][1:].lower()
    try:
        if kind == "obj":
            return read_obj(data)
        if kind not in _THROUGH_TRIMESH:
            raise PysyncError(f"its name must end in .obj, .{', .'.join(_THROUGH_TRIMESH)}")
        return _read_with_trimesh(data, kind, path)
    except PysyncError as error:
        raise unreadable("mesh", path, error.diagnostic.title, error.diagnostic.help) from None
    except Exception as error:  # each of trimesh's readers has its own
        cause = f"it needs {error.filename}" if isinstance(error, FileNotFoundError) and error.filename else None
        raise unreadable("mesh", path, cause or f"it is damaged ({type(error).__name__}: {error})") from None


def _read_with_trimesh(data: bytes, kind: str, path: str) -> Geometry:
    try:
        import trimesh
    except ImportError:
        raise PysyncError(Diagnostic(f".{kind} files need trimesh", help="run `pip install trimesh`")) from None
    stream, beside = io.BytesIO(data.removeprefix(codecs.BOM_UTF8)), trimesh.resolvers.FilePathResolver(path)
    scene = trimesh.load(stream, file_type=kind, resolver=beside, force="scene", process=False)
    placed = [(scene.geometry[name], matrix) for matrix, name in map(scene.graph.get, scene.graph.nodes_geometry)]
    parts = [_columns(mesh, matrix) for mesh, matrix in placed if len(getattr(mesh, "faces", ()))]
    if not parts:
        raise PysyncError("it has no faces")
    positions, normals, uvs, faces = zip(*parts)
    starts = np.cumsum([0, *map(len, positions)])
    indices = np.concatenate([part + start for part, start in zip(faces, starts)])
    return standard_geometry(np.concatenate(positions), np.concatenate(normals), np.concatenate(uvs), indices)


def _columns(mesh: Any, matrix: Any) -> tuple[Any, Any, Any, Any]:
    """The positions, normals, texture coordinates and faces of one part, where the scene puts it."""
    linear = matrix[:3, :3]
    normals = np.asarray(mesh.vertex_normals) @ np.linalg.pinv(linear)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    uvs = getattr(mesh.visual, "uv", None)
    faces = np.asarray(mesh.faces)[:, :: -1 if np.linalg.det(linear) < 0 else 1]
    positions = np.asarray(mesh.vertices) @ linear.T + matrix[:3, 3]
    return positions, normals, np.zeros((len(normals), 2)) if uvs is None else np.asarray(uvs), faces

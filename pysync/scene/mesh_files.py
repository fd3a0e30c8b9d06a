"""Reads a mesh file by its suffix: OBJ by ourselves, and the rest through trimesh."""

from __future__ import annotations

import io
import os
import re
from typing import Any

import numpy as np

from pysync.errors import Diagnostic, PysyncError
from pysync.scene import gltf
from pysync.scene.files import decoded_text, read_bytes, unreadable
from pysync.scene.geometry import Geometry, standard_geometry
from pysync.scene.normals import computed_normals, unit
from pysync.scene.obj import read_obj

_THROUGH_TRIMESH = ("gltf", "glb", "ply", "stl")
# A binary STL may start with "solid" too, but no facet follows.
_TEXT_START = re.compile(r"\s*(solid\b.*?\s+facet\s+normal|ply\s.*?format\s+ascii)", re.DOTALL | re.IGNORECASE)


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
    except FileNotFoundError as error:
        raise unreadable("mesh", path, f"it needs {error.filename or error}, which is missing") from None
    except Exception as error:  # each of trimesh's readers has its own
        raise unreadable("mesh", path, f"it is damaged ({type(error).__name__}: {error})") from None


def _read_with_trimesh(data: bytes, kind: str, path: str) -> Geometry:
    try:
        import trimesh
    except ImportError:
        raise PysyncError(Diagnostic(f".{kind} files need trimesh", help="run `pip install trimesh`")) from None
    stream = io.BytesIO(gltf.prepared(data, kind) if kind in ("gltf", "glb") else _plain(data))
    beside = trimesh.resolvers.FilePathResolver(path)
    scene = trimesh.load(stream, file_type=kind, resolver=beside, force="scene", process=False, skip_materials=True)
    placed = [(scene.geometry[name], matrix) for matrix, name in map(scene.graph.get, scene.graph.nodes_geometry)]
    parts = [_columns(mesh, matrix) for mesh, matrix in placed if len(getattr(mesh, "faces", ()))]
    if not parts:
        raise PysyncError("it has no faces")
    positions, normals, uvs, faces = zip(*parts)
    starts = np.cumsum([0, *map(len, positions)])
    indices = np.concatenate([part + start for part, start in zip(faces, starts)])
    return standard_geometry(np.concatenate(positions), np.concatenate(normals), np.concatenate(uvs), indices)


def _plain(data: bytes) -> bytes:
    """An STL or PLY file that is text, in ASCII with Unix line ends. A binary one as it is."""
    if not _TEXT_START.match(decoded_text(data[:1024])):
        return data
    return re.sub(r"\r\n?", "\n", decoded_text(data)).encode("ascii", "replace")


def _columns(mesh: Any, matrix: Any) -> tuple[Any, Any, Any, Any]:
    """The positions, normals, texture coordinates and indices of one part, where the scene puts it."""
    linear = matrix[:3, :3]
    positions = np.asarray(mesh.vertices) @ linear.T + matrix[:3, 3]
    indices = np.asarray(mesh.faces)[:, :: -1 if np.linalg.det(linear) < 0 else 1].ravel()
    normals, uvs = gltf.normals_of(mesh), getattr(mesh.visual, "uv", gltf.uvs_of(mesh))
    uvs = np.zeros((len(positions), 2)) if uvs is None else np.asarray(uvs)
    if normals is not None:
        return positions, unit(normals @ np.linalg.pinv(linear)), uvs, indices
    corners = positions[indices]
    return corners, computed_normals(corners, indices), uvs[indices], np.arange(len(indices))

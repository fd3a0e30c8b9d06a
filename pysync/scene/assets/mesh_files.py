"""Loads a mesh file, with the reader in `mesh_formats` that its suffix names."""

from __future__ import annotations

import os
import warnings

import numpy as np

from pysync.errors import CompileWarning, Diagnostic, PysyncError, short_path
from pysync.scene.assets.files import read_bytes, unreadable
from pysync.scene.assets.geometry import Geometry, standard_geometry
from pysync.scene.mesh_formats.gltf import read_gltf
from pysync.scene.mesh_formats.obj import read_obj
from pysync.scene.mesh_formats.ply import read_ply
from pysync.scene.mesh_formats.stl import read_stl
from pysync.scene.mesh_formats.triangles import Triangles


def geometry_in_file(path: str) -> Geometry:
    """All the triangles in the file, as one mesh of `Vertex`. It warns of points and lines, which are left out."""
    data = read_bytes("mesh", path)
    try:
        # The readers check for NaN where it matters, so NumPy need not warn of it.
        with np.errstate(all="ignore"):
            positions, normals, uvs, indices, left_out = _read(data, path)
    except PysyncError as error:
        raise unreadable("mesh", path, error.diagnostic.title, error.diagnostic.help) from None
    except Exception as error:  # a running app must outlive any file, such as one that is half saved
        raise unreadable("mesh", path, f"it is damaged ({type(error).__name__}: {error})") from None
    others = " and ".join(sorted(left_out))
    if not len(indices):
        raise unreadable("mesh", path, f"it has no faces, only {others}" if others else "it has no faces")
    if others:
        title = f"the mesh {short_path(path)} has {others}, which are left out: `Mesh.load` reads only faces"
        warnings.warn_explicit(CompileWarning(Diagnostic(title, severity="warning")), None, path, 0)
    return standard_geometry(positions, normals, np.where(np.isfinite(uvs), uvs, 0), indices)


def _read(data: bytes, path: str) -> Triangles:
    if data.startswith(b"version https://git-lfs"):
        raise PysyncError(Diagnostic("it is only a pointer to a file in Git LFS", help="run `git lfs pull`"))
    match os.path.splitext(path)[1].lower():
        case ".obj":
            return read_obj(data)
        case ".gltf" | ".glb":
            return read_gltf(data, path)
        case ".ply":
            return read_ply(data)
        case ".stl":
            return read_stl(data)
    raise PysyncError("its name must end in .obj, .gltf, .glb, .ply or .stl")

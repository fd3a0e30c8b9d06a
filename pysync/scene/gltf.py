"""Edits a glTF document so that trimesh reads its geometry whole, and refuses one that it would misread."""

from __future__ import annotations

import json
import struct
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from pysync.errors import Diagnostic, PysyncError

# trimesh drops the texture coordinates of a part with no material, and needs SciPy to make up missing normals.
# It hands on untouched any attribute whose name starts with an underscore.
_RENAMED = {"TEXCOORD_0": "_PYSYNC_UV", "NORMAL": "_PYSYNC_NORMAL"}
_COMPRESSIONS = ("draco_mesh_compression", "meshopt_compression", "mesh_quantization")
# The magic, the version and the length of the file, then the length and the kind of its first chunk.
_GLB_HEADER = struct.Struct("<4sIII4s")


def prepared(data: bytes, kind: str) -> bytes:
    """A .gltf or a .glb file, as trimesh should see it."""
    if kind == "gltf":
        return _edited(data)
    if len(data) < _GLB_HEADER.size or not data.startswith(b"glTF"):
        raise PysyncError("it is damaged (it does not start as a GLB file does)")
    magic, version, _, length, chunk = _GLB_HEADER.unpack_from(data)
    text, rest = _edited(data[_GLB_HEADER.size :][:length]), data[_GLB_HEADER.size + length :]
    text += b" " * (-len(text) % 4)
    return _GLB_HEADER.pack(magic, version, _GLB_HEADER.size + len(text) + len(rest), len(text), chunk) + text + rest


def normals_of(mesh: Any) -> NDArray[Any] | None:
    """The normals of a part of a prepared file."""
    normals: NDArray[Any] | None = mesh.vertex_attributes.get(_RENAMED["NORMAL"])
    return normals


def uvs_of(mesh: Any) -> NDArray[Any] | None:
    """The texture coordinates of a part of a prepared file. In the file they run downwards."""
    stored = mesh.vertex_attributes.get(_RENAMED["TEXCOORD_0"])
    if stored is None:
        return None
    scale = np.iinfo(stored.dtype).max if stored.dtype.kind == "u" else 1
    uvs: NDArray[Any] = stored / scale * (1, -1) + (0, 1)
    return uvs


def _edited(text: bytes) -> bytes:
    try:
        # Only names can be in another code page, and they are not used.
        document = json.loads(text.decode(json.detect_encoding(text), "replace"))
    except json.JSONDecodeError as error:
        raise PysyncError(f"it is damaged (line {error.lineno}: {error.msg})") from None
    for extension in document.get("extensionsRequired", ()):
        if extension.endswith(_COMPRESSIONS):
            raise PysyncError(Diagnostic(f"it is compressed with {extension}", help="export it with no compression"))
    for buffer in document.get("buffers", ()):
        if not buffer.get("uri", "data:").startswith("data:"):
            buffer["uri"] = unquote(buffer["uri"])
    for mesh in document.get("meshes", ()):
        for primitive in mesh["primitives"]:
            primitive["attributes"] = {_RENAMED.get(name, name): at for name, at in primitive["attributes"].items()}
    return json.dumps(document).encode()

"""The low level of glTF 2.0: the JSON or GLB container, its buffers, and the accessors that read arrays from them."""

from __future__ import annotations

import base64
import json
import os
import re
import struct
from typing import Any
from urllib.parse import unquote, unquote_to_bytes

import numpy as np
from numpy.typing import NDArray

from pysync.errors import Diagnostic, PysyncError, short_path

Json = dict[str, Any]

_COMPONENT_TYPES = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5124: "<i4", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_GLB_HEADER = struct.Struct("<4sII")  # the magic, the version and the length of the file
_CHUNK_HEADER = struct.Struct("<I4s")  # its length and its kind
# The extensions that are read, and those that cannot change a shape.
_ACCEPTED_EXTENSIONS = re.compile(
    r"KHR_mesh_quantization|EXT_mesh_gpu_instancing|KHR_node_(visibility|hoverability|selectability)"
    r"|[A-Z0-9]+_(materials?|textures?|techniques?|packing|lights?|animation|audio|physics|xmp|interactivity)(_\w+)?"
)


def damaged(cause: str) -> PysyncError:
    """The error for a file that breaks the specification."""
    return PysyncError(f"it is damaged ({cause})")


def unsupported(extension: str) -> PysyncError:
    """The error for a file whose shape depends on an extension that is not read."""
    if extension.endswith("_compression"):
        return PysyncError(Diagnostic(f"it is compressed with {extension}", help="export it with no compression"))
    return PysyncError(Diagnostic(f"it needs the extension {extension}", help="export it without that extension"))


class GltfFile:
    """A .gltf or a .glb file. A buffer is read when it is first needed."""

    def __init__(self, data: bytes, path: str) -> None:
        self._folder = os.path.dirname(path)
        self._buffers: dict[int, bytes] = {}
        text, self._binary_chunk = _chunks(data) if data.startswith(b"glTF") else (data, None)
        self.document = _parsed(text)
        asset = self.document.get("asset", {})
        version = str(asset.get("minVersion", asset.get("version", "2.0")))
        if version.partition(".")[0] != "2" or asset.get("minVersion", "2.0") != "2.0":
            raise _other_version(version)
        for extension in self.document.get("extensionsRequired", ()):
            if not _ACCEPTED_EXTENSIONS.fullmatch(extension):
                raise unsupported(extension)

    def item(self, array: str, index: Any) -> Json:
        """An item of one of the document's arrays, such as "nodes"."""
        items: list[Json] = self.document.get(array, [])
        if not isinstance(index, int) or not 0 <= index < len(items):
            raise damaged(f"it refers to {array}[{index!r}], and has {len(items)}")
        return items[index]

    def array(self, index: Any, type_: str, count: int | None = None) -> NDArray[Any]:
        """The elements of an accessor as rows of floats. It must be of this type, and of this count if one is given."""
        accessor, name = self.item("accessors", index), f"accessors[{index}]"
        if accessor["type"] != type_:
            raise damaged(f"{name} holds {accessor['type']} where {type_} is needed")
        if count not in (None, accessor["count"]):
            raise damaged(f"{name} has {accessor['count']} elements where {count} are needed")
        dtype, shape = _dtype(accessor, name), (accessor["count"], _WIDTHS[type_])
        values = self._elements(accessor, dtype, shape, name) if "bufferView" in accessor else np.zeros(shape)
        if sparse := accessor.get("sparse"):
            indices = self._elements(sparse["indices"], _dtype(sparse["indices"], name), (sparse["count"], 1), name)
            replaced = as_indices(indices, len(values), f"the sparse part of {name}")
            values[replaced] = self._elements(sparse["values"], dtype, (sparse["count"], shape[1]), name)
        if accessor.get("normalized") and dtype.kind != "f":
            values = np.maximum(values / np.iinfo(dtype).max, -1)
        return values

    def _elements(self, source: Json, dtype: np.dtype[Any], shape: tuple[int, int], name: str) -> NDArray[Any]:
        view = self.item("bufferViews", source["bufferView"])
        buffer, start, offset = self._buffer(view["buffer"]), view.get("byteOffset", 0), source.get("byteOffset", 0)
        size = shape[1] * dtype.itemsize
        stride = view.get("byteStride") or size
        end = offset + (shape[0] - 1) * stride + size
        if min(start, offset, shape[0]) < 0 or stride < size or end > view["byteLength"]:
            raise damaged(f"{name} does not fit in bufferViews[{source['bufferView']}]")
        if start + end > len(buffer):
            raise damaged(f"buffers[{view['buffer']}] has {len(buffer):,} bytes, and {name} needs {start + end:,}")
        return np.ndarray(shape, dtype, buffer, start + offset, (stride, dtype.itemsize)).astype(np.float64)

    def _buffer(self, index: Any) -> bytes:
        uri = self.item("buffers", index).get("uri")
        if index not in self._buffers:
            if uri is not None:
                self._buffers[index] = _content_at(uri.strip(), self._folder)
            elif index == 0 and self._binary_chunk is not None:
                self._buffers[index] = self._binary_chunk
            else:
                raise damaged(f"buffers[{index}] has no data")
        return self._buffers[index]


def as_indices(values: NDArray[Any], count: int, name: str) -> NDArray[Any]:
    """The values as a flat array of integers, which must be from 0 to `count - 1`. `name` is for errors."""
    if (outside := values[~((values >= 0) & (values < count))]).size:
        raise damaged(f"{name} has the index {outside[0]:.0f}, but they count from 0 to {count - 1}")
    return values.astype(np.int64).ravel()


def _dtype(source: Json, name: str) -> np.dtype[Any]:
    if source["componentType"] not in _COMPONENT_TYPES:
        raise damaged(f"{name} has the unknown componentType {source['componentType']!r}")
    return np.dtype(_COMPONENT_TYPES[source["componentType"]])


def _other_version(version: object) -> PysyncError:
    return PysyncError(Diagnostic(f"it is glTF {version}", help="export it as glTF 2.0"))


def _chunks(data: bytes) -> tuple[bytes, bytes | None]:
    """The JSON and the buffer of a GLB file."""
    if len(data) < _GLB_HEADER.size + _CHUNK_HEADER.size:
        raise damaged("it is cut short")
    _, version, length = _GLB_HEADER.unpack_from(data)
    if version != 2:
        raise _other_version(version)
    chunks: dict[bytes, bytes] = {}
    offset = _GLB_HEADER.size
    while offset + _CHUNK_HEADER.size <= min(length, len(data)):
        size, kind = _CHUNK_HEADER.unpack_from(data, offset)
        offset += _CHUNK_HEADER.size + size
        if offset > len(data):
            raise damaged("it is cut short")
        chunks.setdefault(kind.rstrip(b"\0 "), data[offset - size : offset])
    return chunks.get(b"JSON", b"").rstrip(b"\0"), chunks.get(b"BIN")


def _parsed(text: bytes) -> Json:
    try:
        # Text in another code page can only be in names, which are not used, or in a path, which is then missing.
        document = json.loads(text.decode(json.detect_encoding(text), "replace"), parse_float=_number)
    except json.JSONDecodeError as error:
        raise damaged(f"line {error.lineno}: {error.msg}") from None
    if not isinstance(document, dict):
        raise damaged("it is not a JSON object")
    return document


def _number(text: str) -> float:
    """glTF lets an index or a count be written as 2.0 or 1e2."""
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _content_at(uri: str, folder: str) -> bytes:
    if uri.startswith("data:"):
        media_type, _, payload = uri.partition(",")
        try:
            content = unquote_to_bytes(payload)
            return base64.b64decode(content + b"==") if media_type.endswith(";base64") else content
        except ValueError:
            raise damaged("one of its buffers is not valid base64") from None
    if re.match(r"[a-zA-Z][\w+.-]+://", uri):
        raise PysyncError(Diagnostic(f"its data is at {uri}", help="put the data beside it, or export it as .glb"))
    # Some exporters write a path as Windows does, and some do not escape a % in it.
    decoded, literal = (os.path.join(folder, path.replace("\\", "/")) for path in (unquote(uri), uri))
    path = next(filter(os.path.isfile, (decoded, literal)), None)
    if path is None:
        raise PysyncError(f"it needs {short_path(decoded)}, which is missing")
    try:
        with open(path, "rb") as stream:
            return stream.read()
    except OSError as error:
        raise PysyncError(f"it needs {short_path(path)}: {str(error.strerror).lower()}") from None

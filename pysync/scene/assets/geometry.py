"""The vertex data of a mesh, and its conversion to the record that a vertex shader takes."""

from __future__ import annotations

import contextlib
import reprlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pysync.data.layout import leaves
from pysync.data.packed import PackedList, pack
from pysync.errors import Diagnostic, PysyncError, did_you_mean
from pysync.ir.annotations import type_of_class
from pysync.ir.types import ListType, RecordType, Type, VectorType
from pysync.ir.values import type_of
from pysync.scene.assets.blob import Blob
from pysync.values import Vertex


class Geometry(NamedTuple):
    """Vertices and their indices. `rows` holds a packed list of `element`, or a plain array if `element` is None."""

    rows: Blob
    element: Type | None
    indices: Blob | None

    @property
    def vertices(self) -> Any:
        """The packed list, or the array."""
        return self.rows.array if self.element is None else PackedList(self.element, self.rows.array)

    def vertices_as(self, wanted: Type) -> PackedList[Any]:
        """The vertices, converted to the type `wanted`. Between two record types, fields are matched by name."""
        given = self.element
        if given is wanted or not isinstance(given, RecordType) or not isinstance(wanted, RecordType):
            shape, needed = self.rows.array.shape, len(leaves(wanted))
            hint = f"make each vertex a `{wanted}(...)`, or let the shader take what the mesh holds, such as a `vec3`"
            if given is None and len(shape) == 2 and shape[1] != needed:
                title = f"each row of the array has {shape[1]} numbers, but `{wanted}` is made of {needed}"
                raise PysyncError(Diagnostic(title, help=hint))
            if isinstance(given, VectorType) and isinstance(wanted, RecordType):
                raise PysyncError(Diagnostic(f"each of its vertices is a `{given}`, not a `{wanted}`", help=hint))
            return pack(self.vertices, wanted)
        offered = dict(given.fields)
        for name, type_ in wanted.fields:
            if name not in offered:
                hint = did_you_mean(name, offered) or f"they have {', '.join(f'`{field}`' for field in offered)}"
                raise PysyncError(Diagnostic(f"its vertices have no `{name}`, which `{wanted}` asks for", help=hint))
            if leaves(offered[name]) != leaves(type_):
                raise PysyncError(f"`{name}` is a `{offered[name]}` in its vertices, but a `{type_}` in `{wanted}`")
        columns = [leaves(given).index(leaf) for leaf in leaves(wanted)]
        return PackedList(wanted, np.ascontiguousarray(self.rows.array[:, columns]))


def geometry_of(vertices: Any, indices: Any) -> Geometry:
    """Checks and copies the arguments of `Mesh`."""
    if not isinstance(vertices, Iterable) or getattr(vertices, "ndim", 1) == 0:
        raise PysyncError(f"`vertices` must be records or an array, not {reprlib.repr(vertices)}")
    rows, element = _rows(vertices if isinstance(vertices, np.ndarray | PackedList) else list(vertices))
    return Geometry(Blob(rows), element, None if indices is None else _indices(indices, len(rows)))


def standard_geometry(positions: NDArray[Any], normals: NDArray[Any], uvs: NDArray[Any], indices: Any) -> Geometry:
    """`Vertex` records from a column for each field."""
    rows = np.concatenate([positions, normals, uvs], axis=1, dtype=np.float64).view(np.int64)
    return Geometry(Blob(rows), type_of_class(Vertex), _indices(indices, len(rows)))


def _rows(vertices: Any) -> tuple[NDArray[Any], Type | None]:
    if isinstance(vertices, np.ndarray):
        if vertices.dtype.kind not in "biufV":
            return _rows(vertices.tolist())
        return vertices.copy(), None
    if not len(vertices):
        return np.empty(0), None
    if type(vertices[0]) is tuple or isinstance(vertices[0], list):
        with contextlib.suppress(ValueError, TypeError):
            return np.array(vertices, np.float64).reshape(len(vertices), -1), None
    listed = type_of(vertices)
    assert isinstance(listed, ListType)
    if listed.element.holds_list or not leaves(listed.element):
        raise PysyncError(f"a vertex is a record of numbers and vectors, not a `{listed.element}`")
    return pack(vertices, listed.element).words, listed.element


def _indices(indices: Any, count: int) -> Blob:
    try:
        flat = np.asarray(indices if hasattr(indices, "__len__") else list(indices)).reshape(-1)
    except (ValueError, TypeError):
        flat = np.array([None])
    if flat.size and flat.dtype.kind not in "iu":
        raise PysyncError(f"`indices` must be whole numbers, or equal groups of them, not {reprlib.repr(indices)}")
    if (outside := flat[(flat < 0) | (flat >= count)]).size:
        raise PysyncError(f"the index {outside[0]} is out of range for a mesh of {count} vertices")
    return Blob(flat.astype(np.uint32))

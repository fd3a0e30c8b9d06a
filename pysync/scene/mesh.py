"""`Mesh`, the vertices that a `Draw` draws."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

from pysync.errors import PysyncError
from pysync.scene.arguments import bad_argument, number
from pysync.scene.assets import solids
from pysync.scene.assets.files import content_of
from pysync.scene.assets.geometry import Geometry, geometry_of
from pysync.scene.assets.mesh_files import geometry_in_file
from pysync.scene.places import here

_MAX_SEGMENTS = 2048


class Mesh:
    """A shape for `Draw`. Give your own vertices, which are copied, or use `Mesh.cube`, `sphere`, `plane` or `load`.

    Args:
        vertices: Records such as `Vertex`, of which a vertex shader may take any fields by name. Or an array, with a
            row for each vertex and a column for each number in the shader's record.
        indices: Indices into `vertices`, in the order in which to join them. With None, they are joined as they come.
    """

    __slots__ = ("_place", "_source")

    _source: Geometry | str  # a string is the path of a file, which is read when it is needed

    def __init__(self, vertices: Iterable[Any], indices: Iterable[Any] | None = None) -> None:
        self._place = here()
        if isinstance(vertices, str | os.PathLike):
            raise bad_argument("vertices", "records or an array", vertices, "`Mesh.load` reads a file")
        try:
            self._source = geometry_of(vertices, indices)
        except PysyncError as error:
            raise self._place.blame(error) from None

    @staticmethod
    def cube(size: float = 1) -> Mesh:
        """A cube around the origin, with edges of length `size`. Each face shows a whole texture."""
        return _mesh_of(solids.cube(number("size", size)))

    @staticmethod
    def sphere(radius: float = 1, segments: int = 48) -> Mesh:
        """A sphere around the origin, with its poles on the y axis and 3 to 2048 `segments` around its equator."""
        return _mesh_of(solids.sphere(number("radius", radius), _segments(segments, 3)))

    @staticmethod
    def plane(size: float = 1, segments: int = 1) -> Mesh:
        """A level square around the origin, facing +y. It is `size` wide, and cut into `segments` strips each way."""
        return _mesh_of(solids.plane(number("size", size), _segments(segments, 1)))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Mesh:
        """The triangles of an OBJ, glTF, GLB, PLY or STL file, as `Vertex` records.

        A relative `path` starts from the folder of the calling file. The mesh is read again when its file is saved.
        """
        if not isinstance(path, str | os.PathLike):
            raise bad_argument("path", "the path of a mesh file", path)
        return _mesh_of(here().resolve(path))

    @property
    def vertices(self) -> Any:
        """The vertices, as a list of records or as an array."""
        return self._geometry().vertices

    @property
    def indices(self) -> NDArray[Any] | None:
        """The indices as one flat array, or None if the mesh has none."""
        indices = self._geometry().indices
        return None if indices is None else indices.array

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mesh) and other._source == self._source

    def __hash__(self) -> int:
        return hash(self._source)

    def __repr__(self) -> str:
        source = self._source
        return f"Mesh.load({source!r})" if isinstance(source, str) else f"<Mesh of {len(source.vertices)} vertices>"

    def _geometry(self) -> Geometry:
        try:
            return content_of(self._source, geometry_in_file) if isinstance(self._source, str) else self._source
        except PysyncError as error:
            raise self._place.blame(error) from None


def _mesh_of(source: Geometry | str) -> Mesh:
    mesh = object.__new__(Mesh)
    mesh._place, mesh._source = here(), source
    return mesh


def _segments(segments: int, fewest: int) -> int:
    if not hasattr(segments, "__index__") or not fewest <= segments <= _MAX_SEGMENTS:
        raise bad_argument("segments", f"a whole number from {fewest} to {_MAX_SEGMENTS}", segments)
    return int(segments)

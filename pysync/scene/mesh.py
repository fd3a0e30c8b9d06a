"""Vertices for `Draw`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

from pysync.errors import PysyncError
from pysync.scene.arguments import number, wrong
from pysync.scene.assets import solids
from pysync.scene.assets.files import content_of
from pysync.scene.assets.geometry import Geometry, geometry_of
from pysync.scene.assets.mesh_files import geometry_in_file
from pysync.scene.places import here

_MOST_SEGMENTS = 2048


class Mesh:
    """Vertices, and perhaps `indices` that say in which order to join them. Both are copied.

    The vertices are records, of which a vertex shader may take any fields by name, or an array with a row for
    each vertex and a column for each number in the shader's record.
    """

    __slots__ = ("_place", "_source")

    _source: Geometry | str

    def __init__(self, vertices: Iterable[Any], indices: Iterable[Any] | None = None) -> None:
        self._place = here()
        if isinstance(vertices, str | os.PathLike):
            raise wrong("vertices", "records or an array", vertices, "`Mesh.load` reads a file")
        try:
            self._source = geometry_of(vertices, indices)
        except PysyncError as error:
            raise self._place.blame(error) from None

    @staticmethod
    def cube(size: float = 1) -> Mesh:
        """A cube around the origin. Each face shows a whole texture."""
        return _holding(solids.cube(number("size", size)))

    @staticmethod
    def sphere(radius: float = 1, segments: int = 48) -> Mesh:
        """A sphere around the origin, with its poles on the y axis and so many segments around its equator."""
        return _holding(solids.sphere(number("radius", radius), _segments(segments, 3)))

    @staticmethod
    def plane(size: float = 1, segments: int = 1) -> Mesh:
        """A square of ground around the origin, facing up the y axis and cut into so many strips each way."""
        return _holding(solids.plane(number("size", size), _segments(segments, 1)))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Mesh:
        """The triangles of an OBJ, glTF, GLB, PLY or STL file.

        The path is relative to the file that names it, and the mesh follows when the file is saved again.
        """
        if not isinstance(path, str | os.PathLike):
            raise wrong("path", "the path of a mesh file", path)
        return _holding(here().resolve(path))

    @property
    def vertices(self) -> Any:
        """The records, or the array."""
        return self._geometry().vertices

    @property
    def indices(self) -> NDArray[Any] | None:
        """The indices, in one flat array."""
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


def _holding(source: Geometry | str) -> Mesh:
    mesh = object.__new__(Mesh)
    mesh._place, mesh._source = here(), source
    return mesh


def _segments(segments: int, fewest: int) -> int:
    if not hasattr(segments, "__index__") or not fewest <= segments <= _MOST_SEGMENTS:
        raise wrong("segments", f"a whole number from {fewest} to {_MOST_SEGMENTS}", segments)
    return int(segments)

"""A GPU memory copied to the host (the CPU's side), and its conversion to NumPy arrays of values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysync.data.layout import inner_names
from pysync.ir.types import BOOL, COMPLEX, FLOAT, INT, STR, UINT, EnumType, MatrixType, Type, UnionType, VectorType
from pysync.ir.values import string_from_id
from pysync.structs import struct
from shaderc.glsl.types import has_data
from shaderc.state.layout import BitField, MemoryLayout

Column = NDArray[np.uint32]

_DTYPES: dict[Type, type[np.generic]] = {INT: np.int32, UINT: np.uint32, FLOAT: np.float32}


class Arrays(dict[str, NDArray[Any]]):
    """Arrays by path. The end of a path also works as a key, such as "alive" for "life.alive", if it is unique."""

    def __missing__(self, name: str) -> NDArray[Any]:
        paths = [path for path in self if path.endswith((f".{name}", f":{name}"))]
        if len(paths) != 1:
            problem = "may be any of" if paths else "is not remembered here; there is"
            raise KeyError(f"`{name}` {problem} {', '.join(f'`{path}`' for path in paths or self) or 'nothing'}")
        return self[paths[0]]


@struct(frozen=True, slots=True)
class HostCopy:
    """The words of every instance of a memory.

    `words` has the shape `(height, width, words)`, bottom row first, or `(particles, words)`. `has_outputs` is false if
    the words do not yet hold the nodes' outputs, as before the first step.
    """

    layout: MemoryLayout
    words: NDArray[Any]
    has_outputs: bool

    @property
    def shape(self) -> tuple[int, ...]:
        """`(height, width)` for a grid of pixels, or `(count,)` for particles."""
        return self.words.shape[:-1]

    def column(self, bits: BitField) -> Column:
        """One leaf of every instance."""
        word: NDArray[Any] = self.words[..., bits.word].astype(np.uint32)
        column: Column = word >> np.uint32(bits.shift) & np.uint32(2**bits.count - 1)
        return column

    def put(self, places: Sequence[BitField], columns: Sequence[Column], where: NDArray[np.bool_]) -> None:
        """Writes a column to each leaf, for the instances in the mask `where`. The leaves must still be zero."""
        for bits, column in zip(places, columns, strict=True):
            self.words[..., bits.word] |= np.where(where, column << bits.shift, 0).astype(self.words.dtype)

    def arrays(self) -> Arrays:
        """Each remembered value by its path. A grid has its top row first, like a picture."""
        found: dict[str, NDArray[Any]] = {}
        for cell in self.layout.cells:
            for path in (cell.path, *cell.aliases):
                found.update(_arrays(path, cell.type, map(self.column, cell.leaves)))
        rows = slice(None, None, -1 if len(self.shape) == 2 else 1)
        return Arrays({path: np.ascontiguousarray(array[rows]) for path, array in found.items()})


def blank(layout: MemoryLayout, shape: tuple[int, ...]) -> HostCopy:
    """A memory that has never stepped."""
    return HostCopy(layout, np.zeros((*shape, sum(layout.planes)), f"u{layout.word_bytes}"), has_outputs=False)


def _arrays(path: str, type_: Type, columns: Iterator[Column]) -> Iterator[tuple[str, NDArray[Any]]]:
    if isinstance(type_, UnionType):
        yield path, np.array(inner_names(type_))[next(columns)]
    elif has_data(type_) and (not type_.parts or type_ is COMPLEX or isinstance(type_, VectorType | MatrixType)):
        yield path, _array(type_, columns)
        return
    for name, inner in zip(inner_names(type_), type_.inner):
        yield from _arrays(f"{path}.{name}", inner, columns)


def _array(type_: Type, columns: Iterator[Column]) -> NDArray[Any]:
    if type_.parts:
        parts = [_array(part, columns) for part in type_.parts]
        stacked = np.stack(parts, axis=-2 if isinstance(type_, MatrixType) else -1)
        return stacked.view(np.complex64)[..., 0] if type_ is COMPLEX else stacked
    column = next(columns)
    if isinstance(type_, EnumType):
        members = np.empty(len(type_.members), object)
        members[:] = type_.members
        return members[column]
    if type_ is STR:
        numbers, positions = np.unique(column, return_inverse=True)
        return np.array([string_from_id(int(number)) for number in numbers], str)[positions].reshape(column.shape)
    return column.astype(bool) if type_ is BOOL else column.view(_DTYPES[type_])

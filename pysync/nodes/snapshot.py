"""`Snapshot`: a saved copy of an instance's memory, and its pickled format."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from pysync.data.packed import PackedList
from pysync.errors import PysyncError

FORMAT_VERSION = 1


@dataclass(frozen=True, slots=True, repr=False)
class Snapshot:
    """A copy of an instance's memory, from `snapshot()`. It pickles, and can be restored on any engine.

    `node` is the node's name, and `cells` has the remembered values by path.
    """

    node: str
    cells: Mapping[str, Any]

    def __repr__(self) -> str:
        return f"<Snapshot of {self.node}: {', '.join(self.cells) or 'fresh'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _load, (FORMAT_VERSION, self.node, _unpacked(self.cells))


def _unpacked(value: Any) -> Any:
    """The value with plain lists. A `PackedList` would tie the pickle to the compiler's types and layout of rows."""
    if isinstance(value, PackedList):
        return value.tolist()
    if isinstance(value, Mapping):
        return {path: _unpacked(cell) for path, cell in value.items()}
    if isinstance(value, list | tuple):
        return getattr(value, "_make", type(value))(map(_unpacked, value))
    if hasattr(value, "__dataclass_fields__"):
        value = copy.copy(value)
        for field in fields(value):
            object.__setattr__(value, field.name, _unpacked(getattr(value, field.name)))
    return value


def _load(version: int, *content: Any) -> Snapshot:
    if version != FORMAT_VERSION:
        raise PysyncError(f"this snapshot has format version {version}, and this pysync reads version {FORMAT_VERSION}")
    return Snapshot(*content)


_load.__module__ = "pysync.cpu.snapshot"  # the name that the format gives it, which `pysync.moved` keeps importable

"""An instance's memory, by path, and the changes that one tick makes to it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import field
from typing import Any

from pysync.ir.streams import Automaton, CheckedNode, Each, Fby, NodeCall, Remember
from pysync.ir.types import NONE, Type
from pysync.ir.values import conform
from pysync.reference.blocks import BlockIndexes, Stateful
from pysync.reference.values import Value, from_python, to_python
from pysync.structs import struct

Cells = dict[str, Value]
"""The remembered values, by path. The cell of a comprehension of nodes is a list of (key or None, Cells)."""


@struct(slots=True)
class Changes:
    """The changes that a tick makes to the memory. They are applied together, once the tick has succeeded."""

    cleared_first: list[str] = field(default_factory=list)
    written: Cells = field(default_factory=dict)
    cleared_last: list[str] = field(default_factory=list)

    def applied_to(self, cells: Cells) -> Cells:
        """The memory for the next tick."""
        return _without(_without(cells, self.cleared_first) | self.written, self.cleared_last)


def _without(cells: Cells, paths: list[str]) -> Cells:
    dropped = set(paths)
    return {path: value for path, value in cells.items() if path not in dropped} if dropped else cells


def cell_paths(memories: Iterable[Stateful], indexes: BlockIndexes, prefix: str = "") -> Iterator[tuple[str, Stateful]]:
    """The path of each cell that these expressions and statements have, including those of the nodes they call."""
    for memory in memories:
        if isinstance(memory, NodeCall) or (isinstance(memory, Each) and memory.instances == "one"):
            yield from cell_paths(indexes[memory.node].root.memories(), indexes, f"{prefix}{memory.name}.")
        else:
            yield prefix + memory.name, memory


def export_cells(cells: Cells, node: CheckedNode, indexes: BlockIndexes) -> dict[str, Any]:
    """The cells as Python values."""
    values: dict[str, Any] = {}
    for path, memory in cell_paths(indexes[node].root.memories(), indexes):
        if path not in cells:
            continue
        if not isinstance(memory, Each):
            values[path] = to_python(cells[path], _stored_type(memory))
        elif cells[path] and any(cell_paths(indexes[memory.node].root.memories(), indexes)):
            key_type = _key_type(memory)
            values[path] = [
                (to_python(key, key_type), export_cells(inner, memory.node, indexes)) for key, inner in cells[path]
            ]
    return values


def import_cells(values: Mapping[str, Any], node: CheckedNode, indexes: BlockIndexes) -> Cells:
    """The cells that hold these Python values. Raises ValueMismatch if one has the wrong type."""
    cells: Cells = {}
    for path, memory in cell_paths(indexes[node].root.memories(), indexes):
        if path not in values:
            continue
        if isinstance(memory, Each):
            cells[path] = [
                (_checked(key, _key_type(memory)), import_cells(inner, memory.node, indexes))
                for key, inner in values[path]
            ]
        else:
            cells[path] = _checked(values[path], _stored_type(memory))
    return cells


def _checked(value: Any, type_: Type) -> Value:
    return from_python(conform(value, type_), type_)


def _stored_type(memory: Fby | NodeCall | Remember | Automaton) -> Type:
    if isinstance(memory, Remember):
        return memory.var.type
    return memory.entered.type if isinstance(memory, Automaton) else memory.type


def _key_type(each: Each) -> Type:
    return NONE if each.keys is None else each.keys.type.inner[0]

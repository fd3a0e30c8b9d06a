"""An instance's memory, by path, and the changes that one tick makes to it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import field
from typing import Any

from pysync.ir.streams import Automaton, CheckedNode, Each, Fby, NodeCall, Remember
from pysync.ir.types import NONE, Type
from pysync.ir.values import conform
from pysync.reference.blocks import Memory, Outlines
from pysync.reference.terms import Term, from_term, to_term
from pysync.structs import struct

Cells = dict[str, Term]
"""What is remembered. A comprehension's cell is a list of (key or None, Cells)."""


@struct(slots=True)
class Changes:
    """A tick only reads the old memory. Its changes are applied together once it has succeeded."""

    cleared_first: list[str] = field(default_factory=list)
    written: Cells = field(default_factory=dict)
    cleared_last: list[str] = field(default_factory=list)

    def applied_to(self, cells: Cells) -> Cells:
        """The memory for the next tick."""
        return _without(_without(cells, self.cleared_first) | self.written, self.cleared_last)


def _without(cells: Cells, paths: list[str]) -> Cells:
    dropped = set(paths)
    return {path: term for path, term in cells.items() if path not in dropped} if dropped else cells


def places(memories: Iterable[Memory], outlines: Outlines, prefix: str = "") -> Iterator[tuple[str, Memory]]:
    """The path of each cell in these pieces of memory, and in the instances among them."""
    for memory in memories:
        if isinstance(memory, NodeCall) or (isinstance(memory, Each) and memory.instances == "one"):
            yield from places(outlines[memory.node].root.memories(), outlines, f"{prefix}{memory.name}.")
        else:
            yield prefix + memory.name, memory


def export_cells(cells: Cells, node: CheckedNode, outlines: Outlines) -> dict[str, Any]:
    """The cells as Python values."""
    values: dict[str, Any] = {}
    for path, memory in places(outlines[node].root.memories(), outlines):
        if path not in cells:
            continue
        if not isinstance(memory, Each):
            values[path] = from_term(cells[path], _stored_type(memory))
        elif cells[path] and any(places([*outlines[memory.node].root.memories()], outlines)):
            key_type = _key_type(memory)
            values[path] = [
                (from_term(key, key_type), export_cells(inner, memory.node, outlines)) for key, inner in cells[path]
            ]
    return values


def import_cells(values: Mapping[str, Any], node: CheckedNode, outlines: Outlines) -> Cells:
    """The cells that hold these Python values. Raises ValueMismatch if one has the wrong type."""
    cells: Cells = {}
    for path, memory in places(outlines[node].root.memories(), outlines):
        if path not in values:
            continue
        if isinstance(memory, Each):
            cells[path] = [
                (_checked_term(key, _key_type(memory)), import_cells(inner, memory.node, outlines))
                for key, inner in values[path]
            ]
        else:
            cells[path] = _checked_term(values[path], _stored_type(memory))
    return cells


def _checked_term(value: Any, type_: Type) -> Term:
    return to_term(conform(value, type_), type_)


def _stored_type(memory: Fby | NodeCall | Remember | Automaton) -> Type:
    if isinstance(memory, Remember):
        return memory.var.type
    return memory.entered.type if isinstance(memory, Automaton) else memory.type


def _key_type(each: Each) -> Type:
    return NONE if each.keys is None else each.keys.type.inner[0]

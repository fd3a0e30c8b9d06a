"""Reads the processes of an instance for the debugger, and detects when one passes a `breakpoint()`."""

from __future__ import annotations

import itertools
import reprlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from pysync.cpu.cells import fields_in
from pysync.errors import Span, short_path
from pysync.ir.types import Type, types_within
from pysync.nodes import runtime_support
from pysync.nodes.instance import Instance
from pysync.process.table import FROZEN, NOBODY, Entry, Layout, ProcessTable, is_table, layout_of, living
from pysync.structs import struct

_MAX_INDENT = 16
_brief = reprlib.Repr()
_brief.maxother = 60


@struct(frozen=True, slots=True)
class ProcessView:
    """One process. `span` is where it waits, and `locals` are its parameters and the variables it will read again."""

    id: int
    depth: int
    name: str
    span: Span
    frozen: bool
    locals: dict[str, Any]

    def __str__(self) -> str:
        indent, where = "  " * min(self.depth, _MAX_INDENT), f"{short_path(self.span.file)}:{self.span.line}"
        values = ", ".join(f"{name}={_brief.repr(value)}" for name, value in self.locals.items())
        return f"{indent}{self.name} #{self.id}{' (frozen)' * self.frozen} at {where}{': ' * bool(values)}{values}"


def process_tree(instance: Instance[Any, Any], most: int = 200) -> list[ProcessView]:
    """Up to `most` of the oldest processes, each followed by its descendants."""
    if not _layouts(instance):
        return []
    tables = _tables(instance.memory(), runtime_support.state_type(instance))
    return list(itertools.islice((view for table, layout in tables for view in _views(table, layout, most)), most))


class Breakpoints:
    """Tells whether a step has passed a `breakpoint()`. It reads nothing if the program has none."""

    def __init__(self, instance: Instance[Any, Any]) -> None:
        self._instance = instance
        self._has_any = any(layout.has_breakpoint for layout in _layouts(instance))
        self._before: list[tuple[int, int]] = []

    def arm(self) -> None:
        """Records the counts before a step, for `hit` to compare with."""
        self._before = self._counts()

    def hit(self) -> bool:
        """Whether a process has reached a `breakpoint()` since `arm`."""
        counts = self._counts()
        if len(counts) != len(self._before):
            return sum(count for _, count in counts) > sum(count for _, count in self._before)
        # If fewer processes have been born than before, the table was reset during the step.
        return any(
            count > 0 and (count != old_count or born < old_born)
            for (born, count), (old_born, old_count) in zip(counts, self._before)
        )

    def _counts(self) -> list[tuple[int, int]]:
        """For each table, how many processes have been born and how many breakpoints passed."""
        tables = _tables(self._instance.memory(), runtime_support.state_type(self._instance)) if self._has_any else ()
        return [(table.born, table.breakpoints) for table, _ in tables]


def _layouts(instance: Instance[Any, Any]) -> list[Layout]:
    return [layout_of(type_) for type_ in types_within(runtime_support.state_type(instance)) if is_table(type_)]


def _tables(cells: Mapping[str, Any], state: Type) -> Iterator[tuple[ProcessTable, Layout]]:
    for field in fields_in(state):
        if field.holds_instances:
            for _, inner in cells.get(field.paths[0], ()):
                yield from _tables(inner, field.type.parts[1])
        elif is_table(field.type) and field.paths[0] in cells:
            yield cells[field.paths[0]], layout_of(field.type)


def _views(table: ProcessTable, layout: Layout, most: int) -> Iterator[ProcessView]:
    children: dict[int, list[tuple[int, Entry]]] = defaultdict(list)
    for position, (entry, _) in zip(range(most), living(table.entries, table.values)):
        children[entry.guardian].append((position, entry))
    waiting = [(0, child) for child in reversed(children[NOBODY])]
    while waiting:
        depth, (position, entry) = waiting.pop()
        frames = layout.kinds[entry.kind]
        frame = dict(zip(frames.type.positions, table.frames[entry.kind][entry.slot]))
        point = frames.points[frame["point"]]
        fields = [field for field in frames.labels if field in point.needs or field in frames.arguments.values()]
        shown = {frames.labels[field]: frame[field] for field in fields}
        yield ProcessView(entry.id, depth, frames.name, point.span, entry.status == FROZEN, shown)
        waiting += [(depth + 1, child) for child in reversed(children[position])]

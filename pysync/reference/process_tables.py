"""Converts between a process table, as it is stored in a cell, and one object for each process."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import field, replace

from pysync.ir.code import Var
from pysync.ir.machine import is_cell
from pysync.ir.types import ListType, RecordType, Type
from pysync.process.table import AWAKE, FROZEN, NOBODY, Entry, Frames, Layout, living, part_of
from pysync.reference.memory import Cells
from pysync.reference.values import Tagged, Value, zero_of
from pysync.structs import struct


@struct(eq=False, slots=True)
class ProcessState:
    """One process. `ancestor` is its nearest ancestor in the table. `memories` are those of the nodes it calls."""

    kind: int
    id: int = 0
    parent: int = 0
    ancestor: ProcessState | None = None
    status: int = AWAKE
    value: Value = None
    point: int = 0
    variables: dict[Var, Value] = field(default_factory=dict)
    memories: dict[str, Cells] = field(default_factory=dict)

    @property
    def is_alive(self) -> bool:
        return self.status in (AWAKE, FROZEN)

    def copy(self) -> ProcessState:
        """A copy that shares nothing mutable with the original."""
        variables = {var: _copied(value) for var, value in self.variables.items()}
        return replace(self, variables=variables, memories=dict(self.memories))


@struct(slots=True)
class UnpackedTable:
    """A `ProcessTable`, with an object for each process."""

    born: int
    breakpoints: int
    processes: list[ProcessState]
    mail: list[Value]


def _copied(value: Value) -> Value:
    if isinstance(value, Tagged):
        return Tagged(value.member, _copied(value.value))
    return list(map(_copied, value)) if isinstance(value, list) else value


def load(table: Value, layout: Layout) -> UnpackedTable:
    """The processes of a table, which is left as it is."""
    born, breakpoints, _, entries, values, mail, pools = table
    processes: list[ProcessState] = []
    for entry, value in living(map(Entry._make, entries), values):
        frames, (point, *parts) = layout.kinds[entry.kind], pools[entry.kind][entry.slot]
        variables = dict(zip(frames.variables.values(), map(_copied, parts)))
        states = zip(frames.memories, parts[len(variables) :])
        memories = {name: dict(_cells_in(state, part_of(frames.type, name))) for name, state in states}
        ancestor = None if entry.guardian == NOBODY else processes[entry.guardian]
        processes.append(
            ProcessState(entry.kind, entry.id, entry.parent, ancestor, entry.status, value, point, variables, memories)
        )
    return UnpackedTable(born, breakpoints, processes, mail)


def store(table: UnpackedTable, layout: Layout) -> Value:
    """Makes a table of the live processes."""
    positions = {process: position for position, process in enumerate(a for a in table.processes if a.is_alive)}
    entries, pools = [], [list[Value]() for _ in layout.kinds]
    for process in positions:
        ancestor = process.ancestor
        while ancestor and not ancestor.is_alive:
            ancestor = ancestor.ancestor
        position = positions[ancestor] if ancestor else NOBODY
        entries.append((process.id, process.parent, position, process.kind, len(pools[process.kind]), process.status))
        pools[process.kind].append(_frame(process, layout.kinds[process.kind]))
    values = [process.value for process in positions]
    return table.born, table.breakpoints, 0, entries, values, table.mail, tuple(pools)


def _frame(process: ProcessState, frames: Frames) -> Value:
    variables = [
        process.variables[var] if var in process.variables else zero_of(var.type) for var in frames.variables.values()
    ]
    states = [_state_of(process.memories.get(name, {}), part_of(frames.type, name)) for name in frames.memories]
    return process.point, *variables, *states


def _cells_in(state: Value, type_: Type, prefix: str = "") -> Iterator[tuple[str, Value]]:
    assert isinstance(type_, RecordType)
    for (name, part), value in zip(type_.fields, state):
        if isinstance(part, ListType):
            yield prefix + name, [(key, dict(_cells_in(inner, part.element.parts[1]))) for key, inner in value]
        elif not is_cell(part):
            yield from _cells_in(value, part, f"{prefix}{name}.")
        elif value[0]:
            yield prefix + name, value[1]


def _state_of(cells: Cells, type_: Type, path: str = "") -> Value:
    if isinstance(type_, ListType):
        return [(key, _state_of(inner, type_.element.parts[1])) for key, inner in cells.get(path, [])]
    if is_cell(type_):
        return (True, cells[path]) if path in cells else zero_of(type_)
    assert isinstance(type_, RecordType)
    return tuple(_state_of(cells, part, f"{path}.{name}" if path else name) for name, part in type_.fields)

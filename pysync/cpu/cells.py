"""Converts between a state's words and a dict of its cells by path, which any engine or version can load."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pysync.cpu.memory import MemoryImage
from pysync.data.codec import reader, writer
from pysync.data.layout import offsets, per_type, width
from pysync.data.store import Store
from pysync.ir.machine import Cell
from pysync.ir.types import ListType, RecordType, Type


class StateField(NamedTuple):
    """A cell of a state, or a list of instances. If several equal delays share the cell, it has the path of each."""

    paths: tuple[str, ...]
    offset: int
    type: Type
    holds_instances: bool
    states: tuple[str, ...] = ()  # for an automaton's cell, the labels of its states


class SharedCell(Exception):
    """Two delays that the compiler gave one cell were given different values."""


@per_type
def fields_in(state: Type) -> tuple[StateField, ...]:
    """Every cell and list of instances in a state, including those of the nodes that it calls."""
    return tuple(_fields(state, "", 0))


def _fields(state: Type, prefix: str, start: int) -> Iterator[StateField]:
    assert isinstance(state, RecordType)
    for (name, type_), offset in zip(state.fields, offsets(state)):
        if isinstance(type_, ListType):
            if fields_in(type_.element.parts[1]):
                yield StateField((prefix + name,), start + offset, type_.element, True)
        elif isinstance(type_, RecordType) and isinstance(type_.origin, Cell):
            paths = tuple(prefix + each for each in (name, *type_.origin.aliases))
            yield StateField(paths, start + offset, type_.parts[1], False, getattr(type_.origin, "states", ()))
        else:
            yield from _fields(type_, f"{prefix}{name}.", start + offset)


def fields_by_path(state: Type) -> dict[str, StateField]:
    return {path: field for field in fields_in(state) for path in field.paths}


def read_cells(store: Store, at: int, state: Type) -> dict[str, Any]:
    """The cells that are set in the state at address `at`. A list of instances is a list of (key, cells)."""
    cells: dict[str, Any] = {}
    for field in fields_in(state):
        address = at + field.offset
        if field.holds_instances and store.ints[address + 1]:
            (key, inner), size = field.type.parts, width(field.type)
            rows = [store.ints[address] + 1 + index * size for index in range(store.ints[address + 1])]
            cells[field.paths[0]] = [
                (reader(key)(store, row), read_cells(store, row + width(key), inner)) for row in rows
            ]
        elif not field.holds_instances and store.ints[address]:
            cells.update(dict.fromkeys(field.paths, reader(field.type)(store, address + 1)))
    return cells


def image_of(cells: Mapping[str, Any], state: RecordType) -> MemoryImage:
    """An image of the state in which just these cells are set. Raises ValueMismatch or SharedCell."""
    store = Store()
    _write_cells(store, store.allocate(width(state)), state, cells)
    return MemoryImage(state, store.words[: store.top].copy())


def _write_cells(store: Store, at: int, state: Type, cells: Mapping[str, Any]) -> None:
    # A new store is all zeros, so what is left out is not set.
    for field in fields_in(state):
        values = [cells[path] for path in field.paths if path in cells]
        if not values:
            continue
        if len(values) < len(field.paths) or any(not _is_same(value, values[0]) for value in values[1:]):
            raise SharedCell
        address = at + field.offset
        if not field.holds_instances:
            store.ints[address] = 1
            writer(field.type)(store, address + 1, values[0])
        elif instances := values[0]:
            (key, inner), size = field.type.parts, width(field.type)
            start = store.allocate(1 + len(instances) * size)
            store.ints[address], store.ints[address + 1], store.ints[start] = start, len(instances), len(instances)
            for index, (key_value, own) in enumerate(instances):
                writer(key)(store, start + 1 + index * size, key_value)
                _write_cells(store, start + 1 + index * size + width(key), inner, own)


def _is_same(a: object, b: object) -> bool:
    # Unlike `==`, this tells 0.0 from -0.0, and finds NaN equal to itself.
    return a is b or repr(a) == repr(b)

"""A state's cells by their paths in the source: the form in which memory passes between engines and versions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pysync.cpu.memory import MemoryImage
from pysync.data.codec import reader, writer
from pysync.data.layout import offsets, per_type, width
from pysync.data.store import Store
from pysync.ir.machine import Cell
from pysync.ir.types import ListType, RecordType, Type


class Place(NamedTuple):
    """A cell, or a list of instances. Equal delays that share one cell give it several paths."""

    paths: tuple[str, ...]
    offset: int
    type: Type
    holds_instances: bool
    states: tuple[str, ...] = ()  # the labels that it can hold, if it is an automaton's


class SharedCell(Exception):
    """Two delays that the compiler gave one cell were given different values."""


@per_type
def places_in(state: Type) -> tuple[Place, ...]:
    """Every piece of memory in a state, with the instances inside it opened up."""
    return tuple(_places(state, "", 0))


def _places(state: Type, prefix: str, start: int) -> Iterator[Place]:
    assert isinstance(state, RecordType)
    for (name, type_), offset in zip(state.fields, offsets(state)):
        if isinstance(type_, ListType):
            if places_in(type_.element.parts[1]):
                yield Place((prefix + name,), start + offset, type_.element, True)
        elif isinstance(type_, RecordType) and isinstance(type_.origin, Cell):
            paths = tuple(prefix + each for each in (name, *type_.origin.aliases))
            yield Place(paths, start + offset, type_.parts[1], False, getattr(type_.origin, "states", ()))
        else:
            yield from _places(type_, f"{prefix}{name}.", start + offset)


def places_by_path(state: Type) -> dict[str, Place]:
    """The place that each path names."""
    return {path: place for place in places_in(state) for path in place.paths}


def read_cells(store: Store, at: int, state: Type) -> dict[str, Any]:
    """The cells that are set. A list of instances is a list of (key, cells)."""
    cells: dict[str, Any] = {}
    for place in places_in(state):
        address = at + place.offset
        if place.holds_instances and store.ints[address + 1]:
            (key, inner), size = place.type.parts, width(place.type)
            rows = [store.ints[address] + 1 + index * size for index in range(store.ints[address + 1])]
            cells[place.paths[0]] = [
                (reader(key)(store, row), read_cells(store, row + width(key), inner)) for row in rows
            ]
        elif not place.holds_instances and store.ints[address]:
            cells.update(dict.fromkeys(place.paths, reader(place.type)(store, address + 1)))
    return cells


def checkpoint_of(cells: Mapping[str, Any], state: RecordType) -> MemoryImage:
    """The state that has these cells set. Raises ValueMismatch or SharedCell."""
    store = Store()
    _write_cells(store, store.allocate(width(state)), state, cells)
    return MemoryImage(state, store.words[: store.top].copy())


def _write_cells(store: Store, at: int, state: Type, cells: Mapping[str, Any]) -> None:
    # A new store is all zeros, so what is left out is not set.
    for place in places_in(state):
        values = [cells[path] for path in place.paths if path in cells]
        if not values:
            continue
        if len(values) < len(place.paths) or any(not _is_same(value, values[0]) for value in values[1:]):
            raise SharedCell
        address = at + place.offset
        if not place.holds_instances:
            store.ints[address] = 1
            writer(place.type)(store, address + 1, values[0])
        elif instances := values[0]:
            (key, inner), size = place.type.parts, width(place.type)
            start = store.allocate(1 + len(instances) * size)
            store.ints[address], store.ints[address + 1], store.ints[start] = start, len(instances), len(instances)
            for index, (key_value, own) in enumerate(instances):
                writer(key)(store, start + 1 + index * size, key_value)
                _write_cells(store, start + 1 + index * size + width(key), inner, own)


def _is_same(a: object, b: object) -> bool:
    # The text tells 0.0 from -0.0, and takes NaN to be itself.
    return a is b or repr(a) == repr(b)

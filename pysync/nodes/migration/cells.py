"""Carries a state's cells across an edit. Each goes to the cell with the same path, if its value can be converted."""

from __future__ import annotations

import enum
from collections.abc import Mapping
from typing import Any

from pysync.cpu.cells import StateField, fields_by_path, image_of, read_cells
from pysync.data.codec import reader, writer
from pysync.data.layout import width
from pysync.data.store import Store
from pysync.ir.types import NONE, RecordType, Type, types_within
from pysync.nodes.migration.processes import migrate_table
from pysync.nodes.migration.values import Lost, convert_value
from pysync.process.table import is_table


def migrate(cells: Mapping[str, Any], old: Type, new: Type) -> tuple[dict[str, Any], list[str]]:
    """The cells that the new state type can keep, and a message for each that it cannot."""
    notes: dict[str, None] = {}
    return _migrate_cells(cells, old, new, "", notes), list(notes)


def _migrate_cells(
    cells: Mapping[str, Any], old: Type, new: Type, prefix: str, notes: dict[str, None]
) -> dict[str, Any]:
    before, after, kept = fields_by_path(old), fields_by_path(new), {}
    for path, value in cells.items():
        if path not in after:
            notes[f"`{prefix}{path}` is forgotten: the new code has no memory of that name"] = None
            continue
        try:
            kept[path] = _migrate_field(value, before[path], after[path], f"{prefix}{path}[].", notes)
            notes |= dict.fromkeys(_dropped_fields(before[path].type, after[path].type))
        except Lost as lost:
            notes[f"`{prefix}{path}` restarts: {lost}"] = None
    return kept


def _dropped_fields(old: Type, new: Type) -> list[str]:
    """A message for each field that one of the user's records has lost. A renamed field counts as lost."""
    before, after = (
        {each.name: each.positions for each in types_within(type_) if isinstance(each, RecordType) and each.cls}
        for type_ in (old, new)
    )
    return [
        f"`{record}.{field}` is forgotten: the record no longer has that field"
        for record, fields in before.items()
        for field in fields
        if field not in after.get(record, fields)
    ]


def _migrate_field(value: Any, old: StateField, new: StateField, prefix: str, notes: dict[str, None]) -> Any:
    if old.holds_instances != new.holds_instances:
        raise Lost("it is no longer the same kind of memory")
    if is_table(old.type) and is_table(new.type):
        return migrate_table(value, old.type, new.type, notes, _migrate_state)
    if new.states and (state := _label_of(value)) not in new.states:
        raise Lost(f"it no longer has the state `{state}`")
    if not old.holds_instances:
        return convert_value(value, old.type, new.type)
    (old_key, old_state), (new_key, new_state) = old.type.parts, new.type.parts
    if (old_key is NONE) != (new_key is NONE):
        raise Lost(f"its instances now go by {'index' if new_key is NONE else 'key'}")
    return [
        (convert_value(key, old_key, new_key), _migrate_cells(own, old_state, new_state, prefix, notes))
        for key, own in value
    ]


def _label_of(state: object) -> str:
    if isinstance(state, enum.Enum):
        return state.name
    return state if isinstance(state, str) else type(state).__name__


def _migrate_state(state: Any, old: Type, new: Type) -> tuple[Any, list[str]]:
    """Like `migrate`, for a state that is held as one value, as that of a node that a process calls is."""
    assert isinstance(new, RecordType)
    store = Store()
    at = store.allocate(width(old))
    writer(old)(store, at, state)
    cells, restarts = migrate(read_cells(store, at, old), old, new)
    return reader(new)(Store(image_of(cells, new).words), 1), restarts

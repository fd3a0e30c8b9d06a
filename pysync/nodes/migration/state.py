"""Carries a state across an edit. Each cell goes to the cell with the same path, if its value can be converted.

A cell may hold a table of processes. Each of those goes on if its suspension points are unchanged, or else restarts.
"""

from __future__ import annotations

import contextlib
import enum
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from pysync.cpu.cells import StateField, fields_by_path, image_of, read_cells
from pysync.data.codec import reader, writer
from pysync.data.layout import width
from pysync.data.store import Store
from pysync.ir.types import NONE, RecordType, Type, types_within
from pysync.ir.values import ValueMismatch, conform, zero_value
from pysync.nodes.migration.values import Lost, convert_value
from pysync.process.table import NOBODY, Entry, Frames, ProcessTable, is_table, layout_of, living, part_of

Row = tuple[Any, ...]
Notes = dict[str, None]  # messages for the user, as an ordered set


def migrate(cells: Mapping[str, Any], old: Type, new: Type) -> tuple[dict[str, Any], list[str]]:
    """The cells that the new state type can keep, and a message for each that it cannot."""
    notes: Notes = {}
    return _migrate_cells(cells, old, new, "", notes), list(notes)


def _migrate_cells(cells: Mapping[str, Any], old: Type, new: Type, prefix: str, notes: Notes) -> dict[str, Any]:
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


def _migrate_field(value: Any, old: StateField, new: StateField, prefix: str, notes: Notes) -> Any:
    if old.holds_instances != new.holds_instances:
        raise Lost("it is no longer the same kind of memory")
    if is_table(old.type) and is_table(new.type):
        return _migrate_table(value, old.type, new.type, notes)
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


def _migrate_table(table: ProcessTable, old: Type, new: Type, notes: Notes) -> ProcessTable:
    """The table for the new code. Adds a note for each kind that ends or restarts. Raises Lost if the root ends."""
    before, after = layout_of(old).kinds, layout_of(new).kinds
    if before[0].name != after[0].name:
        raise Lost(f"its root was `{before[0].name}`, and is now `{after[0].name}`")
    new_kinds = [_matching_kind(frames, before, after) for frames in before]
    value_types = [part_of(type_, "values").inner[0] for type_ in (old, new)]
    entries, values, pools = list[Entry](), list[Any](), [list[Row]() for _ in after]
    moved = {NOBODY: NOBODY}  # old position to new; for a process that ends, that of its nearest surviving ancestor
    tally = Counter[tuple[str, str, str]]()
    for position, (entry, value) in enumerate(living(table.entries, table.values)):
        frames, new_kind, moved[position] = before[entry.kind], new_kinds[entry.kind], moved[entry.guardian]
        try:
            if new_kind is None:
                raise Lost("nothing starts that kind any more")
            row, why = _migrate_frame(table.frames[entry.kind][entry.slot], frames, after[new_kind], notes)
        except Lost as lost:
            if entry.id == 1:
                raise Lost(f"in its root `{frames.name}`, {lost}") from None
            tally[frames.name, "end", str(lost)] += 1
            continue
        if why:
            tally[frames.name, "restart", why] += 1
        moved[position] = len(entries)
        entries.append(entry._replace(guardian=moved[entry.guardian], kind=new_kind, slot=len(pools[new_kind])))
        values.append(next(iter(_convertible([value], *value_types)), None))
        pools[new_kind].append(row)
    for (name, verb, why), count in tally.items():
        what = f"the process `{name}` {verb}s" if count == 1 else f"{count} processes `{name}` {verb}"
        notes[f"{what}: {why}"] = None
    mail = _convertible(table.mail, *(part_of(type_, "mail").inner[0] for type_ in (old, new)))
    return ProcessTable(table.born, table.breakpoints, 0, entries, values, mail, tuple(pools))


def _matching_kind(frames: Frames, before: Sequence[Frames], after: Sequence[Frames]) -> int | None:
    """The index of the new kind with the same signature, or else with the same name."""
    rank = [each for each in before if each.signature == frames.signature].index(frames)
    same = [index for index, each in enumerate(after) if each.signature == frames.signature][rank:]
    return next(iter(same + [index for index, each in enumerate(after) if each.name == frames.name]), None)


def _convertible(values: Sequence[Any], old: Type, new: Type) -> list[Any]:
    kept = []
    for value in values:
        with contextlib.suppress(Lost):
            kept.append(convert_value(value, old, new))
    return kept


def _migrate_frame(row: Row, old: Frames, new: Frames, notes: Notes) -> tuple[Row, str | None]:
    """The new frame and, if the process must restart, the reason. Raises Lost if it cannot even restart."""
    frame = dict(zip(old.type.positions, row))

    def moved(source: str, target: str) -> Any:
        try:
            return convert_value(frame[source], part_of(old.type, source), part_of(new.type, target))
        except Lost as lost:
            raise Lost(f"for {_shown(target, new)}, {lost}") from None

    fresh = {name: zero_value(type_) for name, type_ in new.type.fields}
    for parameter, field in new.arguments.items():
        if parameter in old.arguments:
            fresh[field] = moved(old.arguments[parameter], field)
        elif width(type_ := part_of(new.type, field)):
            try:
                fresh[field] = conform(new.defaults[parameter], type_)
            except (KeyError, ValueMismatch):
                raise Lost(f"it has no value for the new parameter `{parameter}`") from None
    if frame["point"] == 0:
        return tuple(fresh.values()), None
    try:
        kept = {target: moved(source, target) for source, target in _matched_locals(frame["point"], old, new)}
    except Lost as lost:
        return tuple(fresh.values()), str(lost)
    if any(value in old.faults - new.faults for value in kept.values() if isinstance(value, str)):
        return tuple(fresh.values()), "the `raise` whose exception it was handling has changed"
    for name in set(old.memories) & set(new.memories):
        kept[name], restarts = _migrate_called_node(frame[name], part_of(old.type, name), part_of(new.type, name))
        notes.update(dict.fromkeys(f"in `{name}` of the process `{new.name}`, {line}" for line in restarts))
    return tuple((fresh | kept | {"point": frame["point"]}).values()), None


def _migrate_called_node(state: Any, old: Type, new: Type) -> tuple[Any, list[str]]:
    """Like `migrate`, for a node that a process calls. Its state is one value in the process's frame."""
    assert isinstance(new, RecordType)
    store = Store()
    at = store.allocate(width(old))
    writer(old)(store, at, state)
    cells, restarts = migrate(read_cells(store, at, old), old, new)
    return reader(new)(Store(image_of(cells, new).words), 1), restarts


def _matched_locals(point: int, old: Frames, new: Frames) -> list[tuple[str, str]]:
    """An (old, new) pair of fields for each variable that the new code needs at this suspension point."""
    if [each.shape for each in old.points] != [each.shape for each in new.points]:
        raise Lost("its suspension points have changed")
    available: dict[str, list[str]] = defaultdict(list)
    for field in dict.fromkeys([*old.points[point].needs, *old.arguments.values()]):
        available[_variable_name(field)].append(field)
    pairs = []
    for field in new.points[point].needs:
        if available[_variable_name(field)]:
            pairs.append((available[_variable_name(field)].pop(0), field))
        elif field not in new.arguments.values():
            raise Lost(f"it now needs {_shown(field, new)}, which it had not kept")
    return pairs


def _variable_name(field: str) -> str:
    """The name without the number that makes a frame's field unique: `x#2` gives `x`."""
    return field.rpartition("#")[0]


def _shown(field: str, frames: Frames) -> str:
    names = frames.labels | {field: parameter for parameter, field in frames.arguments.items()}
    return f"`{names[field]}`" if field in names else "the position of a loop or a part of an expression"

"""Carries processes across an edit. One goes on if its kind still waits in the same places, and else starts again."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from pysync.cpu.cells import checkpoint_of, read_cells
from pysync.data.codec import reader, writer
from pysync.data.layout import width
from pysync.data.store import Store
from pysync.ir.types import RecordType, Type
from pysync.ir.values import ValueMismatch, conform, zero_value
from pysync.nodes.migration.cells import Lost, converted, migrate
from pysync.process.table import NOBODY, Entry, Frames, ProcessTable, layout_of, living, part_of

Row = tuple[Any, ...]


def carry_over(table: ProcessTable, old: Type, new: Type, lines: dict[str, None]) -> ProcessTable:
    """The table for the new code. It adds a line for each kind that cannot go on. Raises Lost if none can."""
    before, after = layout_of(old).kinds, layout_of(new).kinds
    if before[0].name != after[0].name:
        raise Lost(f"its root was `{before[0].name}`, and is now `{after[0].name}`")
    heirs = [_heir(frames, before, after) for frames in before]
    value_types = [part_of(type_, "values").inner[0] for type_ in (old, new)]
    entries, values, pools = list[Entry](), list[Any](), [list[Row]() for _ in after]
    moved, news = {NOBODY: NOBODY}, Counter[tuple[str, str, str]]()
    for position, (entry, value) in enumerate(living(table.entries, table.values)):
        frames, heir, moved[position] = before[entry.kind], heirs[entry.kind], moved[entry.guardian]
        try:
            if heir is None:
                raise Lost("nothing starts that kind any more")
            row, why = _carried(table.frames[entry.kind][entry.slot], frames, after[heir], lines)
        except Lost as lost:
            if entry.id == 1:
                raise Lost(f"in its root `{frames.name}`, {lost}") from None
            news[frames.name, "end", str(lost)] += 1
            continue
        if why:
            news[frames.name, "restart", why] += 1
        moved[position] = len(entries)
        entries.append(entry._replace(guardian=moved[entry.guardian], kind=heir, slot=len(pools[heir])))
        values.append(next(iter(_those_that_fit([value], *value_types)), None))
        pools[heir].append(row)
    for (name, verb, why), count in news.items():
        what = f"the process `{name}` {verb}s" if count == 1 else f"{count} processes `{name}` {verb}"
        lines[f"{what}: {why}"] = None
    mail = _those_that_fit(table.mail, *(part_of(type_, "mail").inner[0] for type_ in (old, new)))
    return ProcessTable(table.born, table.breakpoints, 0, entries, values, mail, tuple(pools))


def _heir(frames: Frames, before: Sequence[Frames], after: Sequence[Frames]) -> int | None:
    """The new kind with the same parameter types, or else with the same name."""
    rank = [each for each in before if each.signature == frames.signature].index(frames)
    same = [index for index, each in enumerate(after) if each.signature == frames.signature][rank:]
    return next(iter(same + [index for index, each in enumerate(after) if each.name == frames.name]), None)


def _those_that_fit(values: Sequence[Any], old: Type, new: Type) -> list[Any]:
    kept = []
    for value in values:
        try:
            kept.append(converted(value, old, new))
        except Lost:
            continue
    return kept


def _carried(row: Row, old: Frames, new: Frames, lines: dict[str, None]) -> tuple[Row, str | None]:
    """The new frame, and why it starts again if it does. Raises Lost if even that cannot be done."""
    held = dict(zip(old.type.positions, row))

    def moved(source: str, target: str) -> Any:
        try:
            return converted(held[source], part_of(old.type, source), part_of(new.type, target))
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
    if held["point"] == 0:
        return tuple(fresh.values()), None
    try:
        going_on = {target: moved(source, target) for source, target in _matched_locals(held["point"], old, new)}
    except Lost as lost:
        return tuple(fresh.values()), str(lost)
    if any(value in old.faults - new.faults for value in going_on.values() if isinstance(value, str)):
        return tuple(fresh.values()), "the `raise` whose exception it was handling has changed"
    for name in set(old.memories) & set(new.memories):
        going_on[name], restarts = _carried_node(held[name], part_of(old.type, name), part_of(new.type, name))
        lines.update(dict.fromkeys(f"in `{name}` of the process `{new.name}`, {line}" for line in restarts))
    return tuple((fresh | going_on | {"point": held["point"]}).values()), None


def _matched_locals(point: int, old: Frames, new: Frames) -> list[tuple[str, str]]:
    """The old field for each one that the new code needs at this point."""
    if [each.shape for each in old.points] != [each.shape for each in new.points]:
        raise Lost("its suspension points have changed")
    available: dict[str, list[str]] = defaultdict(list)
    for field in dict.fromkeys([*old.points[point].needs, *old.arguments.values()]):
        available[_stem(field)].append(field)
    pairs = []
    for field in new.points[point].needs:
        if available[_stem(field)]:
            pairs.append((available[_stem(field)].pop(0), field))
        elif field not in new.arguments.values():
            raise Lost(f"it now needs {_shown(field, new)}, which it had not kept")
    return pairs


def _stem(field: str) -> str:
    return field.rpartition("#")[0]


def _shown(field: str, frames: Frames) -> str:
    names = frames.labels | {field: parameter for parameter, field in frames.arguments.items()}
    return f"`{names[field]}`" if field in names else "the position of a loop or a part of an expression"


def _carried_node(state: Any, old: Type, new: Type) -> tuple[Any, list[str]]:
    assert isinstance(new, RecordType)
    store = Store()
    at = store.allocate(width(old))
    writer(old)(store, at, state)
    cells, restarts = migrate(read_cells(store, at, old), old, new)
    return reader(new)(Store(checkpoint_of(cells, new).words), 1), restarts

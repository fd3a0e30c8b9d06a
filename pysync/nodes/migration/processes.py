"""Carries processes across an edit. A process goes on if its suspension points are unchanged, and else restarts."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from pysync.data.layout import width
from pysync.ir.types import Type
from pysync.ir.values import ValueMismatch, conform, zero_value
from pysync.nodes.migration.values import Lost, convert_value
from pysync.process.table import NOBODY, Entry, Frames, ProcessTable, layout_of, living, part_of

Row = tuple[Any, ...]
MigrateState = Callable[[Any, Type, Type], tuple[Any, list[str]]]  # converts the memory of a node that a process calls


def migrate_table(
    table: ProcessTable, old: Type, new: Type, notes: dict[str, None], migrate_state: MigrateState
) -> ProcessTable:
    """The table for the new code. Adds a note for each kind that ends or restarts. Raises Lost if the root ends."""
    before, after = layout_of(old).kinds, layout_of(new).kinds
    if before[0].name != after[0].name:
        raise Lost(f"its root was `{before[0].name}`, and is now `{after[0].name}`")
    new_kinds = [_matching_kind(frames, before, after) for frames in before]
    value_types = [part_of(type_, "values").inner[0] for type_ in (old, new)]
    entries, values, pools = list[Entry](), list[Any](), [list[Row]() for _ in after]
    moved, tally = {NOBODY: NOBODY}, Counter[tuple[str, str, str]]()
    for position, (entry, value) in enumerate(living(table.entries, table.values)):
        frames, new_kind, moved[position] = before[entry.kind], new_kinds[entry.kind], moved[entry.guardian]
        try:
            if new_kind is None:
                raise Lost("nothing starts that kind any more")
            row, why = _migrate_frame(
                table.frames[entry.kind][entry.slot], frames, after[new_kind], notes, migrate_state
            )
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
        try:
            kept.append(convert_value(value, old, new))
        except Lost:
            continue
    return kept


def _migrate_frame(
    row: Row, old: Frames, new: Frames, notes: dict[str, None], migrate_state: MigrateState
) -> tuple[Row, str | None]:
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
        kept[name], restarts = migrate_state(frame[name], part_of(old.type, name), part_of(new.type, name))
        notes.update(dict.fromkeys(f"in `{name}` of the process `{new.name}`, {line}" for line in restarts))
    return tuple((fresh | kept | {"point": frame["point"]}).values()), None


def _matched_locals(point: int, old: Frames, new: Frames) -> list[tuple[str, str]]:
    """An (old, new) pair of fields for each variable that the new code needs at this suspension point."""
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

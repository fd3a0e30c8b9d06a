"""Carries memory across an edit, by name and type. The classes on the two sides are different objects."""

from __future__ import annotations

import dataclasses
import enum
from collections.abc import Mapping
from typing import Any

from pysync.cpu.cells import Place, places_by_path
from pysync.data.layout import shape_of
from pysync.data.packed import PackedList
from pysync.ir.annotations import field_default
from pysync.ir.types import (
    COMPLEX,
    FLOAT,
    INT,
    NONE,
    EnumType,
    ListType,
    RecordType,
    TupleType,
    Type,
    UnionType,
    VectorType,
    members_of,
    types_within,
)
from pysync.ir.values import ValueMismatch, conform, from_parts, member_for, parts_of
from pysync.process.table import is_table


class Lost(Exception):
    """A value that the new type cannot hold. The message says why."""


def migrate(cells: Mapping[str, Any], old: Type, new: Type) -> tuple[dict[str, Any], list[str]]:
    """The cells that the new state can keep, and a line for each that it cannot."""
    lines: dict[str, None] = {}
    return _cells(cells, old, new, "", lines), list(lines)


def _cells(cells: Mapping[str, Any], old: Type, new: Type, prefix: str, lines: dict[str, None]) -> dict[str, Any]:
    before, after, kept = places_by_path(old), places_by_path(new), {}
    for path, value in cells.items():
        if path not in after:
            lines[f"`{prefix}{path}` is forgotten: the new code has no memory of that name"] = None
            continue
        try:
            kept[path] = _place(value, before[path], after[path], f"{prefix}{path}[].", lines)
            lines |= dict.fromkeys(_dropped_fields(before[path].type, after[path].type))
        except Lost as lost:
            lines[f"`{prefix}{path}` restarts: {lost}"] = None
    return kept


def _dropped_fields(old: Type, new: Type) -> list[str]:
    """A line for each field that a record of the user's has lost. One that was renamed starts from its default."""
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


def _place(value: Any, old: Place, new: Place, prefix: str, lines: dict[str, None]) -> Any:
    if old.holds_instances != new.holds_instances:
        raise Lost("it is no longer the same kind of memory")
    if is_table(old.type) and is_table(new.type):
        from pysync.nodes.migration.processes import carry_over  # it uses this module

        return carry_over(value, old.type, new.type, lines)
    if new.states and (state := _label_of(value)) not in new.states:
        raise Lost(f"it no longer has the state `{state}`")
    if not old.holds_instances:
        return converted(value, old.type, new.type)
    (old_key, old_state), (new_key, new_state) = old.type.parts, new.type.parts
    if (old_key is NONE) != (new_key is NONE):
        raise Lost(f"its instances now go by {'index' if new_key is NONE else 'key'}")
    return [(converted(key, old_key, new_key), _cells(own, old_state, new_state, prefix, lines)) for key, own in value]


def _label_of(state: object) -> str:
    if isinstance(state, enum.Enum):
        return state.name
    return state if isinstance(state, str) else type(state).__name__


def converted(value: Any, old: Type, new: Type) -> Any:
    """The value of an old type as one of the new. Raises Lost."""
    if old is new:
        return value
    if isinstance(old, UnionType):
        return converted(value, member_for(value, old), new)
    if isinstance(new, UnionType):
        return converted(value, old, _member_like(old, new))
    if isinstance(old, ListType) and isinstance(new, ListType):
        if isinstance(value, PackedList) and shape_of(old) == shape_of(new):
            return PackedList(new.element, value.words)
        return [converted(item, old.element, new.element) for item in value]
    if isinstance(old, EnumType) and isinstance(new, EnumType) and str(old) == str(new):
        if value.name not in new.cls.__members__:
            raise Lost(f"`{new}` no longer has `{value.name}`")
        return new.cls[value.name]
    if isinstance(old, RecordType) and isinstance(new, RecordType) and old.name == new.name:
        return _record(value, old, new)
    if isinstance(old, TupleType | VectorType) and type(old) is type(new) and len(old.parts) == len(new.parts):
        return from_parts(new, list(map(converted, value, old.parts, new.parts)))
    if (old, new) in ((INT, FLOAT), (INT, COMPLEX), (FLOAT, COMPLEX)):
        return conform(value, new)
    raise Lost(f"it held `{old}`, and now holds `{new}`")


def _member_like(old: Type, union: UnionType) -> Type:
    members = members_of(union)
    alike = [member for member in members if str(member) == str(old)]
    alike += [member for member in members if type(member) is type(old) and isinstance(old, ListType | TupleType)]
    alike += [FLOAT] if old is INT and FLOAT in members else []
    if not alike:
        raise Lost(f"it held `{old}`, and now holds `{union}`")
    return alike[0]


def _record(value: Any, old: RecordType, new: RecordType) -> Any:
    before = dict(zip(old.positions, zip(parts_of(value, old), old.parts)))
    parts = []
    for name, type_ in new.fields:
        try:
            parts.append(converted(*before[name], type_) if name in before else _default(new, name, type_))
        except Lost as lost:
            raise Lost(f"in `{new}.{name}`, {lost}") from None
    return from_parts(new, parts)


def _default(record: RecordType, name: str, type_: Type) -> Any:
    default = field_default(record.cls, name)
    if default is dataclasses.MISSING:
        raise Lost("the field is new and has no default")
    try:
        return conform(default, type_)
    except ValueMismatch as mismatch:
        raise Lost(mismatch.diagnostic.title) from None

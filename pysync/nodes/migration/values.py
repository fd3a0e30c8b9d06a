"""Converts a value from its type before an edit to its type after. Classes are matched by name."""

from __future__ import annotations

import dataclasses
from typing import Any

from pysync.data.layout import shape_of
from pysync.data.packed import PackedList
from pysync.ir import types
from pysync.ir.annotations import field_default
from pysync.ir.types import COMPLEX, FLOAT, INT, ListType, RecordType, TupleType, Type, UnionType, members_of
from pysync.ir.values import ValueMismatch, conform, from_parts, member_for, parts_of


class Lost(Exception):
    """A value cannot be carried across the edit. The message says why."""


def convert_value(value: Any, old: Type, new: Type) -> Any:
    """Converts a value of type `old` to type `new`. Raises Lost."""
    if old is new:
        return value
    if isinstance(old, UnionType):
        return convert_value(value, member_for(value, old), new)
    if isinstance(new, UnionType):
        return convert_value(value, old, _member_like(old, new))
    if isinstance(old, ListType) and isinstance(new, ListType):
        if isinstance(value, PackedList) and shape_of(old) == shape_of(new):
            return PackedList(new.element, value.words)
        return [convert_value(item, old.element, new.element) for item in value]
    if isinstance(old, types.EnumType) and isinstance(new, types.EnumType) and str(old) == str(new):
        if value.name not in new.cls.__members__:
            raise Lost(f"`{new}` no longer has `{value.name}`")
        return new.cls[value.name]
    if isinstance(old, RecordType) and isinstance(new, RecordType) and old.name == new.name:
        return _record(value, old, new)
    if isinstance(old, TupleType | types.VectorType) and type(old) is type(new) and len(old.parts) == len(new.parts):
        return from_parts(new, list(map(convert_value, value, old.parts, new.parts)))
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
            parts.append(convert_value(*before[name], type_) if name in before else _default(new, name, type_))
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

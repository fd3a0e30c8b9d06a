"""The values that the interpreter computes with, and their conversion from and to the user's Python values.

A scalar, string or enum member stands for itself, and a list is a list. A tuple, record, vector, matrix or complex
number (a *product*) is a tuple of its parts. A union's value is `Tagged`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from pysync import limits
from pysync.ir import bulk, types
from pysync.ir.types import ListType, MatrixType, RecordType, TupleType, Type, UnionType, VectorType
from pysync.ir.values import columns_of, conform, from_parts, member_for, members_for, parts_of, zero_value

Value = Any


class Tagged(NamedTuple):
    """A union's value. The tag tells apart members whose Python values look alike."""

    member: Type
    value: Value


def _is_product(type_: Type) -> bool:
    return type_ is types.COMPLEX or isinstance(type_, TupleType | RecordType | VectorType | MatrixType)


def from_python(given: Any, type_: Type) -> Value:
    """Converts a Python value that `conform` has checked. The result shares no list with it."""
    if isinstance(type_, UnionType):
        member = member_for(given, type_)
        return Tagged(member, from_python(given, member))
    if isinstance(type_, ListType):
        with limits.gc_paused():
            return _all_from_python(list(given), type_.element)
    if _is_product(type_):
        return tuple(map(from_python, parts_of(given, type_), type_.parts))
    return int(given) if type_ is types.UINT else given


def _all_from_python(items: list[Any], type_: Type) -> list[Value]:
    """`from_python` of each value. It works a column at a time, since a constant may have millions of items."""
    if len(items) <= bulk.FEW or type_ is types.UINT or (_is_product(type_) and not type_.parts):
        return [from_python(item, type_) for item in items]
    if isinstance(type_, UnionType):
        return bulk.in_groups(members_for(items, type_), items, _tagged)
    if isinstance(type_, ListType):
        return bulk.cut_like(items, _all_from_python(bulk.end_to_end(items), type_.element))
    return list(zip(*map(_all_from_python, columns_of(items, type_), type_.parts))) if _is_product(type_) else items


def _tagged(member: Type, items: list[Any]) -> list[Tagged]:
    if member is types.NONE:
        return [Tagged(types.NONE, None)] * len(items)
    return [Tagged(member, value) for value in _all_from_python(items, member)]


def to_python(value: Value, type_: Type) -> Any:
    """Converts an interpreter's value to the user's. The result shares no list with it."""
    if isinstance(type_, UnionType):
        return to_python(value.value, value.member)
    if isinstance(type_, ListType):
        return [to_python(item, type_.element) for item in value]
    if _is_product(type_):
        return from_parts(type_, list(map(to_python, value, type_.parts)))
    return conform(value, type_) if type_ is types.UINT else value


def zero_of(type_: Type) -> Value:
    """The value that compiled code stores as all zeros."""
    return from_python(zero_value(type_), type_)


def as_key(value: Value) -> object:
    """A hashable form of a value, for the key of an instance."""
    return tuple(map(as_key, value)) if isinstance(value, tuple | list) else value


def part_at(value: Value, path: tuple[int, ...]) -> Value:
    """The part of nested products that these indices lead to."""
    for index in path:
        value = value[index]
    return value

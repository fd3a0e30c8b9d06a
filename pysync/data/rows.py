"""Converts between rows and Python values that have no list inside, many at a time."""

from __future__ import annotations

import collections
import itertools
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from pysync.data.layout import is_scalar, leaves, offsets, per_type, width
from pysync.data.store import Words
from pysync.ir.annotations import CLASS_OF_TYPE
from pysync.ir.types import BOOL, FLOAT, INT, NEVER, NONE, STR, UINT, EnumType, RecordType, Type, UnionType, VectorType
from pysync.ir.values import conform, from_parts, member_for, parts_of, string_from_id, string_id
from pysync.values.componentwise import Vector
from pysync.values.scalars import wrap_int

Flattener = Callable[[Any, list[Any]], None]
_set_components = vars(Vector)["_parts"].__set__


def flatten(value: Any, type_: Type) -> list[Any]:
    """The value's leaves, as numbers. Raises ValueMismatch if it is not of this type."""
    scalars: list[Any] = []
    flattener(type_)(value, scalars)
    return scalars


def class_of(type_: Type) -> type | None:
    """The exact class of the type's values, or None for a union or a list."""
    cls: type | None = getattr(type_, "cls", None) or CLASS_OF_TYPE.get(type_)
    return cls or (tuple if type_.parts else None)


def _number_for(type_: Type) -> Callable[[Any], Any]:
    """Makes the function that checks a scalar and returns the number that stores it."""
    if isinstance(type_, EnumType):
        cls, indices = type_.cls, {id(member): index for index, member in enumerate(type_.members)}
        return lambda value: indices[id(value if type(value) is cls else conform(value, type_))]
    if type_ is STR:
        return lambda value: string_id(conform(value, STR))
    if type_ is INT:
        return lambda value: wrap_int(value) if type(value) is int else conform(value, INT)
    exact = class_of(type_)
    return lambda value: value if type(value) is exact else conform(value, type_)


@per_type
def scalar_for(type_: Type) -> Callable[[Any], Any] | None:
    """Makes the function from a stored number to its scalar. None if the number is the scalar itself."""
    if isinstance(type_, EnumType):
        return type_.members.__getitem__
    makers: dict[Type, Callable[[Any], Any]] = {BOOL: bool, UINT: CLASS_OF_TYPE[UINT], STR: string_from_id}
    return makers.get(type_)


def splitter(type_: Type) -> Callable[[Any], Iterable[Any]]:
    """Makes the function that checks a product's class and returns its parts, which it does not check."""
    cls, count = class_of(type_), len(type_.parts)
    if isinstance(type_, RecordType) and type_.cls and count > 1:
        fields = operator.attrgetter(*type_.positions)
        return lambda value: fields(value if type(value) is cls else conform(value, type_))

    def split(value: Any) -> Iterable[Any]:
        is_exact = (cls is not tuple or (isinstance(value, tuple) and len(value) == count)) and type(value) is cls
        return parts_of(value if is_exact else conform(value, type_), type_)

    return split


def tag_for(type_: UnionType) -> Callable[[Any], int]:
    """Makes the function that says which member of a union a value belongs to."""
    classes = list(map(class_of, type_.members))
    tags = {cls: tag for tag, cls in enumerate(classes) if classes.count(cls) == 1}
    return lambda value: tags[type(value)] if type(value) in tags else type_.members.index(member_for(value, type_))


@per_type
def flattener(type_: Type) -> Flattener:
    """Makes the function that appends a value's leaves to a list."""
    if is_scalar(type_):
        number = _number_for(type_)
        return lambda value, out: out.append(number(value))
    inner = list(map(flattener, type_.inner))
    if isinstance(type_, UnionType):
        tag_of, starts, blank = tag_for(type_), offsets(type_), [0] * width(type_)

        def flatten_union(value: Any, out: list[Any]) -> None:
            tag, start = tag_of(value), len(out)
            out.append(tag)
            out += blank[1 : starts[tag]]
            inner[tag](value, out)
            out += blank[len(out) - start :]

        return flatten_union
    split = splitter(type_)

    def flatten_product(value: Any, out: list[Any]) -> None:
        for flatten_part, part in zip(inner, split(value)):
            flatten_part(part, out)

    return flatten_product


def to_rows(values: Sequence[Any], type_: Type) -> Words:
    """A row for each value. Raises ValueMismatch if one is not of this type."""
    scalars: list[Any] = []
    flatten_one, size = flattener(type_), width(type_)
    for value in values:
        flatten_one(value, scalars)
    rows = np.empty((len(values), size), np.int64)
    for column, leaf in enumerate(leaves(type_)):
        (rows.view(np.float64) if leaf.type is FLOAT else rows)[:, column] = scalars[column::size]
    return rows


@per_type
def builder(type_: Type) -> Callable[..., Any]:
    """Makes the function that builds a product from its parts, given as arguments."""
    if type_.parts and type_ in CLASS_OF_TYPE:
        return CLASS_OF_TYPE[type_]
    if type_ in (NONE, NEVER):
        return lambda: None
    return lambda *parts: from_parts(type_, parts)


def from_rows(rows: Words, type_: Type) -> list[Any]:
    """The value of each row. It works a column at a time, so that most of the looping is done in C."""
    if is_scalar(type_):
        numbers: list[Any] = (rows[:, 0].view(np.float64) if type_ is FLOAT else rows[:, 0]).tolist()
        scalar = scalar_for(type_)
        return list(map(scalar, numbers)) if scalar else numbers
    columns = [(inner, rows[:, start : start + width(inner)]) for inner, start in zip(type_.inner, offsets(type_))]
    if isinstance(type_, UnionType):
        tags = rows[:, 0]
        members = [iter(from_rows(own[tags == tag], member)) for tag, (member, own) in enumerate(columns)]
        return [next(members[tag]) for tag in tags.tolist()]
    if not columns:
        return list(itertools.repeat(builder(type_)(), len(rows)))
    parts, cls = [from_rows(own, part) for part, own in columns], class_of(type_)
    if not isinstance(type_, VectorType | RecordType) or cls is None or issubclass(cls, tuple):
        return list(map(builder(type_), *parts))
    # Twice as fast as building each one: make empty objects, then fill in one field of them all at a time.
    made = list(map(object.__new__, itertools.repeat(cls, len(rows))))
    if isinstance(type_, VectorType):
        collections.deque(map(_set_components, made, zip(*parts)), 0)
    else:
        for name, values in zip(type_.positions, parts):
            collections.deque(map(object.__setattr__, made, itertools.repeat(name), values), 0)
    return made

"""The layout of each type. A value is a *row* of 8-byte words, one for each scalar in it (each *leaf*).

A *product*, such as a tuple, a record or a vector, is its parts in order. A union is its tag, then every member side by
side, with the inactive ones zero. A list is an address and a length: the word at the address is its capacity, and its
rows follow. Address 0 is the empty list.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeVar

from pysync.ir import types
from pysync.ir.types import BOOL, COMPLEX, FLOAT, INT, STR, UINT, EnumType, ListType, RecordType, Type, UnionType

T = TypeVar("T")


class Leaf(NamedTuple):
    """One word of a row. `path` joins the names of the parts that lead to it with dots."""

    path: str
    type: Type


def per_type(compute: Callable[[Type], T]) -> Callable[[Type], T]:
    """Decorates a function of a type, and caches its result on the type, so that both are freed after a reload."""
    key = f"{compute.__module__}.{compute.__name__}"

    @functools.wraps(compute)
    def cached(type_: Type) -> T:
        known = vars(type_)
        if key not in known:
            known[key] = compute(type_)
        result: T = known[key]
        return result

    return cached


def is_scalar(type_: Type) -> bool:
    """Whether a value of this type is a single leaf."""
    return type_ in (FLOAT, INT, BOOL, UINT, STR) or isinstance(type_, EnumType)


def inner_names(type_: Type) -> tuple[str, ...]:
    """A name for each part of a product or member of a union."""
    if isinstance(type_, RecordType):
        return tuple(type_.positions)
    if isinstance(type_, UnionType):
        return tuple(map(str, type_.members))
    if isinstance(type_, types.VectorType):
        return tuple("xyzw"[: type_.size])
    return ("real", "imag") if type_ is COMPLEX else tuple(map(str, range(len(type_.parts))))


@per_type
def leaves(type_: Type) -> tuple[Leaf, ...]:
    """The words of a row. A union's tag and a list's address and length are ints."""
    if is_scalar(type_):
        return (Leaf("", type_),)
    if isinstance(type_, ListType):
        return Leaf("address", INT), Leaf("length", INT)
    found = [Leaf("tag", INT)] if isinstance(type_, UnionType) else []
    for name, inner in zip(inner_names(type_), type_.inner):
        found += [Leaf(f"{name}.{leaf.path}" if leaf.path else name, leaf.type) for leaf in leaves(inner)]
    return tuple(found)


@per_type
def width(type_: Type) -> int:
    """How many words a row has."""
    if is_scalar(type_):
        return 1
    return 2 if isinstance(type_, ListType) else isinstance(type_, UnionType) + sum(map(width, type_.inner))


@per_type
def offsets(type_: Type) -> tuple[int, ...]:
    """Where each part of a product, or each member of a union, starts in the row."""
    return tuple(itertools.accumulate(map(width, type_.inner), initial=int(isinstance(type_, UnionType))))[:-1]


@per_type
def lists_in(type_: Type) -> tuple[tuple[int, Type], ...]:
    """The offset and the element type of each list in the row."""
    if isinstance(type_, ListType):
        return ((0, type_.element),)
    if not type_.holds_list:
        return ()
    placed = zip(offsets(type_), type_.inner)
    return tuple((start + offset, element) for start, inner in placed for offset, element in lists_in(inner))


@per_type
def shape_of(type_: Type) -> Hashable:
    """A key that is equal for two types whose words mean the same, such as a class before and after a reload."""
    if isinstance(type_, EnumType):
        return str(type_), tuple(member.name for member in type_.members)
    if isinstance(type_, RecordType):
        aliases, states = (getattr(type_.origin, name, ()) for name in ("aliases", "states"))
        return type_.name, aliases, states, inner_names(type_), tuple(map(shape_of, type_.parts))
    return str(type_), tuple(map(shape_of, type_.inner))

"""The values that the interpreter computes with, and their translation from and to the user's.

A scalar, string or enum member is itself, a product is a tuple, a list is a list and a union is `Tagged`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from pysync import limits
from pysync.ir import bulk
from pysync.ir.types import (
    COMPLEX,
    NONE,
    UINT,
    ListType,
    MatrixType,
    RecordType,
    TupleType,
    Type,
    UnionType,
    VectorType,
)
from pysync.ir.values import columns_of, conform, from_parts, member_for, members_for, parts_of, zero_value

Term = Any


class Tagged(NamedTuple):
    """A union's value. The tag tells apart members whose Python values look alike."""

    member: Type
    value: Term


def _is_product(type_: Type) -> bool:
    return type_ is COMPLEX or isinstance(type_, TupleType | RecordType | VectorType | MatrixType)


def to_term(value: Any, type_: Type) -> Term:
    """The term for a value in the form that `conform` gives. It shares no list with the value."""
    if isinstance(type_, UnionType):
        member = member_for(value, type_)
        return Tagged(member, to_term(value, member))
    if isinstance(type_, ListType):
        with limits.collection_put_off():
            return _to_terms(list(value), type_.element)
    if _is_product(type_):
        return tuple(map(to_term, parts_of(value, type_), type_.parts))
    return int(value) if type_ is UINT else value


def _to_terms(values: list[Any], type_: Type) -> list[Term]:
    """`to_term` of each value, a column at a time, since a constant may have millions."""
    if len(values) <= bulk.FEW or type_ is UINT or (_is_product(type_) and not type_.parts):
        return [to_term(value, type_) for value in values]
    if isinstance(type_, UnionType):
        return bulk.in_groups(members_for(values, type_), values, _tagged)
    if isinstance(type_, ListType):
        return bulk.cut_like(values, _to_terms(bulk.end_to_end(values), type_.element))
    return list(zip(*map(_to_terms, columns_of(values, type_), type_.parts))) if _is_product(type_) else values


def _tagged(member: Type, values: list[Any]) -> list[Tagged]:
    if member is NONE:
        return [Tagged(NONE, None)] * len(values)
    return [Tagged(member, term) for term in _to_terms(values, member)]


def from_term(term: Term, type_: Type) -> Any:
    """The Python value that a term stands for. It shares no list with the term."""
    if isinstance(type_, UnionType):
        return from_term(term.value, term.member)
    if isinstance(type_, ListType):
        return [from_term(item, type_.element) for item in term]
    if _is_product(type_):
        return from_parts(type_, list(map(from_term, term, type_.parts)))
    return conform(term, type_) if type_ is UINT else term


def zero_term(type_: Type) -> Term:
    """The term whose storage would be all zeros."""
    return to_term(zero_value(type_), type_)


def as_key(term: Term) -> object:
    """Something hashable that is equal for equal terms."""
    return tuple(map(as_key, term)) if isinstance(term, tuple | list) else term


def term_at(term: Term, path: tuple[int, ...]) -> Term:
    """The part of nested products that these indices lead to."""
    for index in path:
        term = term[index]
    return term

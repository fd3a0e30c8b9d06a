"""The values that the interpreter computes with, and their translation from and to the user's.

A scalar, string or enum member is itself, a product is a tuple, a list is a list and a union is `Tagged`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from pysync.ir.types import (
    COMPLEX,
    UINT,
    ListType,
    MatrixType,
    RecordType,
    TupleType,
    Type,
    UnionType,
    VectorType,
)
from pysync.ir.values import conform, from_parts, member_for, parts_of, zero_value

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
        return [to_term(item, type_.element) for item in value]
    if _is_product(type_):
        return tuple(map(to_term, parts_of(value, type_), type_.parts))
    return int(value) if type_ is UINT else value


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

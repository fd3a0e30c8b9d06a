"""Finds last tick's instance for each key of a `keyed` comprehension, in linear time, with a hash table."""

from __future__ import annotations

from pysync.data.layout import is_scalar
from pysync.errors import Span, error_at
from pysync.flow.rules import all_of, first_case
from pysync.ir.build import integer, prim
from pysync.ir.code import (
    Assign,
    Break,
    Call,
    Cond,
    Const,
    Expr,
    Fail,
    For,
    Function,
    Get,
    Holds,
    If,
    Item,
    Length,
    NewList,
    Return,
    Stmt,
    Unwrap,
    Var,
    While,
)
from pysync.ir.types import BOOL, FLOAT, INT, ListType, UnionType

_INDICES = ListType(INT)
_ABSENT = -1
_GOLDEN = 0x9E3779B97F4A7C15 - 2**64  # odd, and spreads neighbouring keys over the high bits


def match_keys(old: Var, keys: Var, span: Span) -> Expr:
    """A call that lists, for each key, the index of the slot in `old` with that key, or -1. A repeated key raises."""
    key_type = keys.type.inner[0]
    if key_type.holds_list:
        raise error_at(span, f"a key cannot hold a list, but this one is `{key_type}`", help="use a number or a tuple")
    slots, wanted = Var(old.type, "slots"), Var(keys.type, "keys")
    table, origins = Var(_INDICES, "table"), Var(_INDICES, "origins")
    size, at, key = Var(INT, "size"), Var(INT, "at"), Var(key_type, "key")
    bucket, new, previous = Var(INT, "bucket"), Var(INT, "new"), Var(INT, "previous")
    count, entry = Length(INT, wanted), Item(INT, table, at)
    is_taken = prim("ne", entry, integer(_ABSENT))

    def wrapped(position: Expr) -> Stmt:
        return Assign(at, prim("and", position, prim("sub", size, integer(1))))

    def probe(value: Expr) -> list[Stmt]:
        """Leaves `at` on the entry with this key, or on the free one where it belongs."""
        is_same = _equal(Item(key_type, wanted, entry), key)
        start = wrapped(prim("rshift", _mixed(integer(0), key), integer(32)))
        advance = wrapped(prim("add", at, integer(1)))
        return [Assign(key, value), start, While(is_taken, [If(is_same, [Break()]), advance])]

    insert = [
        *probe(Item(key_type, wanted, new)),
        If(is_taken, [Fail(ValueError, "two items of `keyed` have the same key", span)]),
        Assign(entry, new),
        Assign(Item(INT, origins, new), integer(_ABSENT)),
    ]
    look_up = [
        *probe(Get(key_type, Item(old.type.inner[0], slots, previous), 0)),
        If(is_taken, [Assign(Item(INT, origins, entry), previous)]),
    ]
    body: list[Stmt] = [
        Assign(size, integer(2)),
        While(prim("lt", size, prim("mul", count, integer(2))), [Assign(size, prim("mul", size, integer(2)))]),
        Assign(table, NewList(_INDICES, size, span)),
        Assign(origins, NewList(_INDICES, count, span)),
        For(bucket, integer(0), size, 1, [Assign(Item(INT, table, bucket), integer(_ABSENT))]),
        For(new, integer(0), count, 1, insert),
        For(previous, integer(0), Length(INT, slots), 1, look_up),
        Return(origins),
    ]
    return Call(_INDICES, Function("match_keys", [slots, wanted], _INDICES, body, span), [old, keys], span)


def _parts(value: Expr) -> list[Expr]:
    return [Get(part, value, index) for index, part in enumerate(value.type.parts)]


def _equal(a: Expr, b: Expr) -> Expr:
    if is_scalar(a.type):
        return prim("eq", a, b)
    if isinstance(a.type, UnionType):
        members = a.type.members
        alike = [all_of([Holds(BOOL, b, m), _equal(Unwrap(m, a), Unwrap(m, b))]) for m in members]
        return first_case([Holds(BOOL, a, member) for member in members], alike)
    return all_of(list(map(_equal, _parts(a), _parts(b))))


def _mixed(digest: Expr, value: Expr) -> Expr:
    """The hash `digest` with the value mixed in. Equal values give equal hashes."""
    if value.type is FLOAT:  # adding zero makes -0.0 into 0.0
        value = prim("float_bits", prim("add", value, Const(FLOAT, 0.0)))
    if is_scalar(value.type):
        number = value if value.type is INT else prim("to_int", value)
        folded = prim("xor", number, prim("rshift", number, integer(32)))
        return prim("mul", prim("add", digest, folded), integer(_GOLDEN))
    if isinstance(value.type, UnionType):
        for member in value.type.members:
            held = Cond(INT, Holds(BOOL, value, member), _mixed(integer(0), Unwrap(member, value)), integer(1))
            digest = prim("mul", prim("add", digest, held), integer(_GOLDEN))
        return digest
    for part in _parts(value):
        digest = _mixed(digest, part)
    return digest

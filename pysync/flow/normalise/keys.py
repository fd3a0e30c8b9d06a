"""Finds last tick's instance for each key of a `keyed` comprehension, in linear time, with a hash table."""

from __future__ import annotations

from pysync.data.layout import is_scalar
from pysync.errors import Span, error_at
from pysync.flow.rules import all_of, first_case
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
    Prim,
    Return,
    Stmt,
    Unwrap,
    Var,
    While,
)
from pysync.ir.types import BOOL, FLOAT, INT, UINT, ListType, UnionType

_INDICES = ListType(INT)
_ABSENT = -1
_GOLDEN = 0x9E3779B97F4A7C15 - 2**64  # odd, and spreads neighbouring keys over the high bits


def match_keys(old: Var, keys: Var, span: Span) -> Expr:
    """For each key, the index of the instance slot in `old` that has it, or -1. A repeated key raises."""
    key_type = keys.type.inner[0]
    if key_type.holds_list:
        raise error_at(span, f"a key cannot hold a list, but this one is `{key_type}`", help="use a number or a tuple")
    slots, wanted = Var(old.type, "slots"), Var(keys.type, "keys")
    table, origins = Var(_INDICES, "table"), Var(_INDICES, "origins")
    size, at, key = Var(INT, "size"), Var(INT, "at"), Var(key_type, "key")
    bucket, new, previous = Var(INT, "bucket"), Var(INT, "new"), Var(INT, "previous")
    count, entry = Length(INT, wanted), Item(INT, table, at)
    is_taken = Prim(BOOL, "ne", [entry, _int(_ABSENT)])

    def wrapped(position: Expr) -> Stmt:
        return Assign(at, _op("and", position, _op("sub", size, _int(1))))

    def probe(value: Expr) -> list[Stmt]:
        """Leaves `at` on the entry with this key, or on the free one where it belongs."""
        is_same = _equal(Item(key_type, wanted, entry), key)
        start = wrapped(_op("rshift", _mixed(_int(0), key), _int(32)))
        return [Assign(key, value), start, While(is_taken, [If(is_same, [Break()]), wrapped(_op("add", at, _int(1)))])]

    insert = [
        *probe(Item(key_type, wanted, new)),
        If(is_taken, [Fail(ValueError, "two items of `keyed` have the same key", span)]),
        Assign(entry, new),
        Assign(Item(INT, origins, new), _int(_ABSENT)),
    ]
    look_up = [
        *probe(Get(key_type, Item(old.type.inner[0], slots, previous), 0)),
        If(is_taken, [Assign(Item(INT, origins, entry), previous)]),
    ]
    body: list[Stmt] = [
        Assign(size, _int(2)),
        While(Prim(BOOL, "lt", [size, _op("mul", count, _int(2))]), [Assign(size, _op("mul", size, _int(2)))]),
        Assign(table, NewList(_INDICES, size, span)),
        Assign(origins, NewList(_INDICES, count, span)),
        For(bucket, _int(0), size, 1, [Assign(Item(INT, table, bucket), _int(_ABSENT))]),
        For(new, _int(0), count, 1, insert),
        For(previous, _int(0), Length(INT, slots), 1, look_up),
        Return(origins),
    ]
    return Call(_INDICES, Function("match_keys", [slots, wanted], _INDICES, body, span), [old, keys], span)


def _int(value: int) -> Expr:
    return Const(INT, value)


def _op(name: str, a: Expr, b: Expr) -> Expr:
    return Prim(a.type, name, [a, b])


def _parts(value: Expr) -> list[Expr]:
    return [Get(part, value, index) for index, part in enumerate(value.type.parts)]


def _equal(a: Expr, b: Expr) -> Expr:
    if is_scalar(a.type):
        return Prim(BOOL, "eq", [a, b])
    if isinstance(a.type, UnionType):
        members = a.type.members
        alike = [all_of([Holds(BOOL, b, m), _equal(Unwrap(m, a), Unwrap(m, b))]) for m in members]
        return first_case([Holds(BOOL, a, member) for member in members], alike)
    return all_of(list(map(_equal, _parts(a), _parts(b))))


def _mixed(digest: Expr, value: Expr) -> Expr:
    """The digest with the value mixed in. Equal values mix alike."""
    if value.type is FLOAT:  # adding zero makes -0.0 into 0.0
        value = Prim(UINT, "float_bits", [_op("add", value, Const(FLOAT, 0.0))])
    if is_scalar(value.type):
        number = value if value.type is INT else Prim(INT, "to_int", [value])
        return _op("mul", _op("add", digest, _op("xor", number, _op("rshift", number, _int(32)))), _int(_GOLDEN))
    if isinstance(value.type, UnionType):
        for member in value.type.members:
            held = Cond(INT, Holds(BOOL, value, member), _mixed(_int(0), Unwrap(member, value)), _int(1))
            digest = _op("mul", _op("add", digest, held), _int(_GOLDEN))
        return digest
    for part in _parts(value):
        digest = _mixed(digest, part)
    return digest

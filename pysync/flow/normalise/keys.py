"""Finds last tick's instance for each key of a `keyed` comprehension, in linear time, with a hash table."""

from __future__ import annotations

from pysync.data.layout import is_scalar
from pysync.errors import Span, error_at
from pysync.flow.rules import first_case
from pysync.ir import code as ir
from pysync.ir.build import all_of, integer, item, prim
from pysync.ir.code import Expr, Stmt, Var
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
    count, entry = ir.Length(INT, wanted), item(table, at)
    is_taken = prim("ne", entry, integer(_ABSENT))

    def wrapped(position: Expr) -> Stmt:
        return ir.Assign(at, prim("and", position, prim("sub", size, integer(1))))

    def probe(value: Expr) -> list[Stmt]:
        """Leaves `at` on the entry with this key, or on the free one where it belongs."""
        is_same = _equal(item(wanted, entry), key)
        start = wrapped(prim("rshift", _mixed(integer(0), key), integer(32)))
        advance = wrapped(prim("add", at, integer(1)))
        return [ir.Assign(key, value), start, ir.While(is_taken, [ir.If(is_same, [ir.Break()]), advance])]

    insert = [
        *probe(item(wanted, new)),
        ir.If(is_taken, [ir.Fail(ValueError, "two items of `keyed` have the same key", span)]),
        ir.Assign(entry, new),
        ir.Assign(item(origins, new), integer(_ABSENT)),
    ]
    look_up = [
        *probe(ir.Get(key_type, item(slots, previous), 0)),
        ir.If(is_taken, [ir.Assign(item(origins, entry), previous)]),
    ]
    body: list[Stmt] = [
        ir.Assign(size, integer(2)),
        ir.While(prim("lt", size, prim("mul", count, integer(2))), [ir.Assign(size, prim("mul", size, integer(2)))]),
        ir.Assign(table, ir.NewList(_INDICES, size, span)),
        ir.Assign(origins, ir.NewList(_INDICES, count, span)),
        ir.For(bucket, integer(0), size, 1, [ir.Assign(item(table, bucket), integer(_ABSENT))]),
        ir.For(new, integer(0), count, 1, insert),
        ir.For(previous, integer(0), ir.Length(INT, slots), 1, look_up),
        ir.Return(origins),
    ]
    return ir.Call(_INDICES, ir.Function("match_keys", [slots, wanted], _INDICES, body, span), [old, keys], span)


def _parts(value: Expr) -> list[Expr]:
    return [ir.Get(part, value, index) for index, part in enumerate(value.type.parts)]


def _equal(a: Expr, b: Expr) -> Expr:
    if is_scalar(a.type):
        return prim("eq", a, b)
    if isinstance(a.type, UnionType):
        members = a.type.members
        alike = [all_of([ir.Holds(BOOL, b, m), _equal(ir.Unwrap(m, a), ir.Unwrap(m, b))]) for m in members]
        return first_case([ir.Holds(BOOL, a, member) for member in members], alike)
    return all_of(map(_equal, _parts(a), _parts(b)))


def _mixed(digest: Expr, value: Expr) -> Expr:
    """The hash `digest` with the value mixed in. Equal values give equal hashes."""
    if value.type is FLOAT:  # adding zero makes -0.0 into 0.0
        value = prim("float_bits", prim("add", value, ir.Const(FLOAT, 0.0)))
    if is_scalar(value.type):
        number = value if value.type is INT else prim("to_int", value)
        folded = prim("xor", number, prim("rshift", number, integer(32)))
        return prim("mul", prim("add", digest, folded), integer(_GOLDEN))
    if isinstance(value.type, UnionType):
        for member in value.type.members:
            held = ir.Cond(INT, ir.Holds(BOOL, value, member), _mixed(integer(0), ir.Unwrap(member, value)), integer(1))
            digest = prim("mul", prim("add", digest, held), integer(_GOLDEN))
        return digest
    for part in _parts(value):
        digest = _mixed(digest, part)
    return digest

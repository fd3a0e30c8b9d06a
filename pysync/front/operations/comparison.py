"""Builds the IR for equality, ordering and truth, for every type."""

from __future__ import annotations

import ast
import dataclasses
from collections.abc import Collection
from typing import Any

from pysync.front.core.checker import Checker
from pysync.front.hints.conversions import operand_help
from pysync.front.operations.arithmetic import NUMBERS, componentwise, is_tuple, own_method
from pysync.front.operations.enums import as_plain, table_item
from pysync.front.support import sequences
from pysync.ir import build, types
from pysync.ir.code import Assign, Break, Const, Expr, For, If, Prim, Var, Zero
from pysync.ir.convert import by_member, cast, convert, holds, unwrap
from pysync.ir.values import zero_value

# The primitive, the symbol, and the primitive with the operands swapped.
ORDERS: dict[type, tuple[str, str, str]] = {
    ast.Lt: ("lt", "<", "gt"),
    ast.LtE: ("le", "<=", "ge"),
    ast.Gt: ("gt", ">", "lt"),
    ast.GtE: ("ge", ">=", "le"),
}


def table_of(type_: types.Type) -> Collection[object] | None:
    """The constant dict or set that the type stands for, if it is one."""
    obj = build.static_value(Zero(type_))
    return obj if isinstance(obj, dict | set | frozenset) else None


def _kind(type_: types.Type) -> object:
    """A key that groups types which can be compared. Values of different kinds are never equal."""
    if table_of(type_) is not None:
        return "table"
    if type_ in (*NUMBERS, types.COMPLEX):
        return "number"
    if isinstance(type_, types.EnumType) and issubclass(type_.cls, int | float | str):
        return types.STR if issubclass(type_.cls, str) else "number"
    if is_tuple(type_):
        return "tuple", len(type_.parts)
    if isinstance(type_, types.VectorType):
        return "vector", type_.size
    return "list" if isinstance(type_, types.ListType) else getattr(type_, "cls", None) or type_


def comparable_members(a: types.Type, b: types.Type) -> list[types.Type]:
    """The members of `a` that may equal a value of `b`."""
    kinds = [_kind(member) for member in types.members_of(b)]
    b_has_eq = any(own_method(member, "__eq__") for member in types.members_of(b))

    def user_decides(member: types.Type) -> bool:
        return types.NONE not in (member, b) and (b_has_eq or own_method(member, "__eq__") is not None)

    return [member for member in types.members_of(a) if _kind(member) in kinds or user_decides(member)]


def equal(cx: Checker, a: Expr, b: Expr, at: Any) -> Expr:
    """`a == b`."""
    if isinstance(a.type, types.UnionType):
        return build.with_shared([a, b], lambda x, y: _union_equal(cx, x, y, at))
    if isinstance(b.type, types.UnionType):
        return build.with_shared([a, b], lambda x, y: _union_equal(cx, y, x, at))
    if method := own_method(a.type, "__eq__"):
        return truth(cx, cx.call(method, [a, b], at), at)
    if method := own_method(b.type, "__eq__"):
        return build.with_shared([a, b], lambda x, y: truth(cx, cx.call(method, [y, x], at), at))
    if _kind(a.type) == _kind(b.type) == "table":
        return build.do(build.evaluate(a) + build.evaluate(b), Const(types.BOOL, table_of(a.type) == table_of(b.type)))
    if _kind(a.type) != _kind(b.type) or build.is_unit(a.type) or a.type is types.NEVER:
        return build.do(build.evaluate(a) + build.evaluate(b), Const(types.BOOL, a.type is b.type))
    if a.type is b.type and (a.type is types.STR or isinstance(a.type, types.EnumType)):
        return Prim(types.BOOL, "eq", [a, b])
    if isinstance(a.type, types.EnumType) or isinstance(b.type, types.EnumType):
        return equal(cx, as_plain(cx, a, at), as_plain(cx, b, at), at)
    if isinstance(a.type, types.VectorType) and isinstance(b.type, types.VectorType):
        element = max(a.type.element, b.type.element, key=NUMBERS.index)
        return Prim(types.BOOL, "eq", [cast(a, element), cast(b, element)])
    if (numbers := componentwise(cx, "eq", [a, b], at)) is not None:
        return numbers
    if isinstance(a.type, types.ListType):
        return build.with_shared([a, b], lambda x, y: _lists_equal(cx, x, y, at))
    if a.type is types.TEXTURE:
        raise cx.error(at, "textures cannot be compared")
    if types.COMPLEX in (a.type, b.type):
        a, b = convert(a, types.COMPLEX), convert(b, types.COMPLEX)
    compared = _compared_parts(cx, a.type, at)
    return build.with_shared(
        [a, b], lambda x, y: build.all_of(equal(cx, build.get(x, i), build.get(y, i), at) for i in compared)
    )


def _union_equal(cx: Checker, union: Expr, other: Expr, at: Any) -> Expr:
    def member_equal(member: types.Type) -> Expr:
        return build.all_of([holds(union, [member]), equal(cx, unwrap(union, member), other, at)])

    return build.any_of(map(member_equal, comparable_members(union.type, other.type)))


def _compared_parts(cx: Checker, type_: types.Type, at: Any) -> list[int]:
    cls: Any = getattr(type_, "cls", None)
    if not dataclasses.is_dataclass(cls):
        return list(range(len(type_.parts)))
    if cls.__eq__ is object.__eq__:
        raise cx.error(at, f"`{type_}` compares by identity, which compiled values do not have", "remove `eq=False`")
    return [index for index, field in enumerate(dataclasses.fields(cls)) if field.compare]


def _lists_equal(cx: Checker, a: Expr, b: Expr, at: Any) -> Expr:
    same, index = Var(types.BOOL, "same"), Var(types.INT, "i")
    lengths = build.prim("eq", build.length(a), build.length(b))
    if types.NEVER in (build.element_type(a.type), build.element_type(b.type)):
        return lengths
    differ = build.not_(equal(cx, build.item(a, index), build.item(b, index), at))
    loop = For(index, build.integer(0), build.length(a), 1, [If(differ, [Assign(same, build.FALSE), Break()])])
    return build.do([Assign(same, lengths), If(same, [loop])], same)


def ordered(cx: Checker, operator: type, a: Expr, b: Expr, at: Any) -> Expr:
    """`a < b`, `a <= b`, `a > b` or `a >= b`."""
    op, symbol, swapped = ORDERS[operator]
    if getattr(own_method(a.type, f"__{op}__"), "__module__", None) == "functools":
        return _from_total_ordering(cx, op, a, b, at)
    if method := own_method(a.type, f"__{op}__"):
        return truth(cx, cx.call(method, [a, b], at), at)
    if method := own_method(b.type, f"__{swapped}__"):
        return build.with_shared([a, b], lambda x, y: truth(cx, cx.call(method, [y, x], at), at))
    a, b = as_plain(cx, a, at), as_plain(cx, b, at)
    if (numbers := componentwise(cx, op, [a, b], at)) is not None:
        return numbers
    if isinstance(a.type, types.ListType) and isinstance(b.type, types.ListType):
        step, or_equal = 1 if op in ("lt", "le") else -1, Const(types.BOOL, op in ("le", "ge"))
        return build.with_shared([a, b], lambda *both: cx.call(sequences.list_precedes, [*both[::step], or_equal], at))
    options = getattr(getattr(a.type, "cls", None), "__dataclass_params__", None)
    if _kind(a.type) == _kind(b.type) and (is_tuple(a.type) or (options and options.order)):

        def lexicographic(x: Expr, y: Expr) -> Expr:
            result: Expr = Const(types.BOOL, op in ("le", "ge"))
            for index in reversed(_compared_parts(cx, a.type, at)):
                left, right = build.get(x, index), build.get(y, index)
                result = build.choose(equal(cx, left, right, at), result, ordered(cx, operator, left, right, at))
            return result

        return build.with_shared([a, b], lexicographic)
    vectors = isinstance(a.type, types.VectorType) or isinstance(b.type, types.VectorType)
    help = "vectors have no order: compare a component, or `length(v)`" if vectors else operand_help(op, a.type, b.type)
    raise cx.error(at, f"`{symbol}` cannot be used on `{a.type}` and `{b.type}`", help)


def _from_total_ordering(cx: Checker, op: str, a: Expr, b: Expr, at: Any) -> Expr:
    """A comparison that `functools.total_ordering` derives from the one that the class defines."""
    methods = {name: own_method(a.type, f"__{name}__") for name in ("lt", "le", "gt", "ge")}
    root = next(name for name, method in methods.items() if method.__module__ != "functools")

    def derive(x: Expr, y: Expr) -> Expr:
        test = truth(cx, cx.call(methods[root], [x, y], at), at)
        is_opposite = op[0] != root[0]
        test = build.not_(test) if is_opposite else test
        allows_equal = (root[1] == "e") != is_opposite
        if allows_equal == (op[1] == "e"):
            return test
        if not allows_equal:
            return build.any_of([test, equal(cx, x, y, at)])
        differs = own_method(a.type, "__ne__")
        unequal = truth(cx, cx.call(differs, [x, y], at), at) if differs else build.not_(equal(cx, x, y, at))
        return build.all_of([test, unequal])

    return build.with_shared([a, b], derive)


def truth(cx: Checker, value: Expr, at: Any) -> Expr:
    """`bool(value)`."""
    type_ = value.type
    if type_ is types.BOOL:
        return value
    if isinstance(type_, types.UnionType):
        if types.NONE in type_.members and (no_truth := next(filter(_has_no_truth, type_.members), None)):
            raise cx.error(at, f"this may be a `{no_truth}`, which is neither true nor false", "write `is not None`")
        return by_member(value, type_.members, lambda member: truth(cx, member, at))
    if method := own_method(type_, "__bool__") or own_method(type_, "__len__"):
        return truth(cx, cx.call(method, [value], at), at)
    if type_ in NUMBERS and isinstance(value, Const):
        return Const(types.BOOL, bool(value.value))
    if type_ in (*NUMBERS, types.COMPLEX, types.STR):
        return build.not_(equal(cx, value, Const(type_, zero_value(type_)), at))
    if isinstance(type_, types.ListType) and type_.element is not types.NEVER:
        return build.prim("gt", build.length(value), build.integer(0))
    if isinstance(type_, types.EnumType) and not all(type_.members):
        return table_item(cx, [bool(member) for member in type_.members], build.prim("to_int", value), at)
    if _has_no_truth(type_):
        raise cx.error(at, f"a `{type_}` is neither true nor false", f"compare it, as in `v != {type_}(0)`")
    if isinstance(type_, types.RecordType) and type_.cls is None and callable(build.static_value(value)):
        raise cx.error(at, f"`{type_}` is a function, which is always true", "call it, or test it with `is None`")
    if (table := table_of(type_)) is not None:
        return build.do(build.evaluate(value), Const(types.BOOL, bool(table)))
    false = type_ is types.NONE or isinstance(type_, types.ListType) or (is_tuple(type_) and not type_.parts)
    return build.do(build.evaluate(value), Const(types.BOOL, not false))


def _has_no_truth(type_: types.Type) -> bool:
    return isinstance(type_, types.VectorType | types.MatrixType) or type_ is types.TEXTURE


def is_always_true(member: types.Type) -> bool:
    """Whether no value of this type is false."""
    if own_method(member, "__bool__") or own_method(member, "__len__"):
        return False
    if isinstance(member, types.EnumType):
        return all(member.members)
    if (table := table_of(member)) is not None:
        return bool(table)
    return bool(member.parts) if is_tuple(member) else isinstance(member, types.RecordType)

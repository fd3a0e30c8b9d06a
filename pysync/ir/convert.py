"""Builds the IR for the implicit conversions that `join.fits` allows, and for testing and narrowing unions."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any

from pysync.errors import Span
from pysync.ir import build, types
from pysync.ir.code import Cond, Const, Do, Expr, Holds, ListOf, Make, Prim, Stmt, Unwrap, Wrap, Zero
from pysync.ir.join import fitting_member
from pysync.ir.types import ListType, RecordType, TupleType, Type, UnionType, VectorType
from pysync.ir.values import ValueMismatch, conform, member_for, parts_of


def convert(expr: Expr, target: Type) -> Expr:
    """The expression converted to `target`. Its type must fit `target`."""
    source = expr.type
    if source is target:
        return expr
    if isinstance(expr, Do):
        return Do(target, expr.body, convert(expr.result, target))
    is_empty_list = isinstance(source, ListType) and source.element is types.NEVER
    if source is types.NEVER or (is_empty_list and isinstance(target, ListType)):
        return build.do(build.evaluate(expr), Zero(target))
    if isinstance(expr, Cond):
        return Cond(target, expr.test, convert(expr.then, target), convert(expr.otherwise, target))
    if isinstance(expr, Wrap):
        return convert(expr.value, target)
    if isinstance(source, UnionType):
        return by_member(expr, source.members, lambda member: convert(member, target))
    if isinstance(target, UnionType):
        member = fitting_member(source, target)
        assert member is not None
        return Wrap(target, convert(expr, member))
    if isinstance(expr, Const):
        return Const(target, conform(expr.value, target), expr.name, expr.stand_ins)
    if isinstance(target, ListType):
        return _convert_list(expr, target)
    if target is types.COMPLEX:
        return Make(types.COMPLEX, [convert(expr, types.FLOAT), Const(types.FLOAT, 0.0)])
    if not isinstance(target, TupleType | RecordType):
        return cast(expr, types.element_of(target))
    if isinstance(expr, Make):
        return Make(target, list(map(convert, expr.parts, target.parts)))
    out: list[Stmt] = []
    parts = build.unpack(expr, out)
    return build.do(out, Make(target, list(map(convert, parts, target.parts))))


def _convert_list(expr: Expr, target: ListType) -> Expr:
    if isinstance(expr, ListOf):
        return ListOf(target, [convert(item, target.element) for item in expr.items], expr.span)
    out: list[Stmt] = []
    items = build.share(expr, out)
    converted = build.tabulate(target, build.length(items), lambda i: convert(build.item(items, i), target.element))
    return build.do(out, converted)


def cast(expr: Expr, element: Type, span: Span | None = None) -> Expr:
    """Converts a number, or each component of a vector, to `element`, as `float()`, `int()` and `uint()` do."""
    if types.element_of(expr.type) is element:
        return expr
    target = VectorType(element, expr.type.size) if isinstance(expr.type, VectorType) else element
    result = Prim(target, f"to_{element}", [expr], span)
    if isinstance(expr, Const) and (value := build.constant(result)) is not None:
        return Const(target, conform(value, target), expr.name)
    return result


def with_sizes(declared: Type, actual: Type) -> Type:
    """A declared type, with the lengths that the value's lists are known to have on the GPU."""
    if not declared.holds_list:
        return declared
    if isinstance(declared, ListType) and isinstance(actual, ListType):
        return ListType(with_sizes(declared.element, actual.element), actual.size)
    if isinstance(declared, UnionType):
        members = []
        for member in declared.members:
            candidates = (with_sizes(member, other) for other in types.members_of(actual))
            members.append(next((sized for sized in candidates if sized is not member), member))
        return types.union_of(members)
    if type(declared) is type(actual) and len(declared.parts) == len(actual.parts):
        return types.with_parts(declared, map(with_sizes, declared.parts, actual.parts))
    return declared


def sized_type(value: Any, type_: Type) -> Type:
    """The type of a constant on the GPU, where a list's length is part of it."""
    if not type_.holds_list:
        return type_
    if isinstance(type_, ListType):
        elements = {sized_type(item, type_.element) for item in value} if type_.element.holds_list else set()
        if len(elements) > 1:
            raise ValueMismatch("in a shader, the lists inside a list must all have one length")
        return ListType(elements.pop() if elements else type_.element, len(value))
    if isinstance(type_, UnionType):
        return sized_type(value, member_for(value, type_))
    return types.with_parts(type_, map(sized_type, parts_of(value, type_), type_.parts))


def unwrap(union: Expr, member: Type) -> Expr:
    """The value inside a union that is known to hold `member`. `union` must be cheap."""
    if union.type is member:
        return union
    if build.is_unit(member):
        return Zero(member)
    return Const(member, union.value, None, union.stand_ins) if isinstance(union, Const) else Unwrap(member, union)


def holds(value: Expr, wanted: Collection[Type]) -> Expr:
    """An expression that tests whether the value's type is among `wanted`."""
    members = types.members_of(value.type)
    inside = [member for member in members if member in wanted]
    if len(inside) in (0, len(members)):
        return build.do(build.evaluate(value), Const(types.BOOL, bool(inside)))
    if isinstance(value, Const) and isinstance(value.type, UnionType):
        return Const(types.BOOL, member_for(value.value, value.type) in inside)
    if len(inside) == 1:
        return Holds(types.BOOL, value, inside[0])
    if len(inside) == len(members) - 1:
        return build.not_(holds(value, [member for member in members if member not in inside]))
    return build.with_shared([value], lambda union: build.any_of(Holds(types.BOOL, union, member) for member in inside))


def by_member(value: Expr, members: Sequence[Type], use: Callable[[Expr], Expr]) -> Expr:
    """Branches on which of `members` the union holds, and applies `use` to it. All uses must give one type."""

    def chain(union: Expr) -> Expr:
        return select_member(union, {member: use(unwrap(union, member)) for member in members})

    if isinstance(value, Const) and isinstance(value.type, UnionType):
        actual = member_for(value.value, value.type)
        members = [actual] if actual in members else members
    return build.with_shared([value], chain)


def select_member(union: Expr, results: dict[Type, Expr]) -> Expr:
    """Chooses from `results` by the member that the union holds. `union` must be cheap."""
    *earlier, (_, chosen) = results.items()
    for member, result in reversed(earlier):
        chosen = build.choose(holds(union, [member]), result, chosen)
    return chosen


def narrow(value: Expr, type_: Type) -> Expr:
    """A cheap union as the narrower `type_`. It must be known to hold a member of `type_`."""
    if value.type is type_:
        return value
    if not isinstance(type_, UnionType):
        return unwrap(value, type_)
    return select_member(value, {member: Wrap(type_, unwrap(value, member)) for member in type_.members})

"""Checks conditions, and works out how each outcome narrows the unions that were tested."""

from __future__ import annotations

import ast
from collections.abc import Collection, Sequence
from typing import Any

from pysync.front.context.env import Env, meet
from pysync.front.core.checker import Checker, NoValue
from pysync.front.expressions.classes import classes_in, is_instance, object_is_instance
from pysync.front.expressions.membership import contains
from pysync.front.operations import comparison
from pysync.front.operations.arithmetic import is_tuple, own_method, unary
from pysync.front.syntax.callee import MISSING
from pysync.front.syntax.queries import checked
from pysync.ir import build
from pysync.ir.code import Const, Do, Expr, Prim, Stmt, Zero
from pysync.ir.convert import holds
from pysync.ir.types import BOOL, INT, NONE, EnumType, RecordType, Type, UnionType, VectorType, members_of, union_of
from pysync.structs import struct


@struct(slots=True)
class Outcome:
    """A checked condition, with the environments for when it is true and false. None marks an impossible outcome."""

    test: Expr
    if_true: Env | None
    if_false: Env | None

    def negated(self) -> Outcome:
        return Outcome(build.not_(self.test), self.if_false, self.if_true)


def condition(cx: Checker, syntax: ast.expr) -> Outcome:
    """Checks a condition. The caller then sets `cx.env` from the outcome."""
    match syntax:
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return condition(cx, operand).negated()
        case ast.BoolOp(op=op, values=operands):
            return _connective(cx, operands, isinstance(op, ast.And))
    try:
        if isinstance(syntax, ast.Compare):
            return _comparison(cx, syntax)
        if isinstance(syntax, ast.Call) and cx.outer_object(syntax.func) is isinstance:
            return _instance_test(cx, syntax)
        return truth_test(cx, cx.value(syntax), syntax)
    except NoValue as missing:
        return Outcome(Do(BOOL, missing.instead, build.FALSE), cx.env.copy(), cx.env.copy())


def _outcome(cx: Checker, test: Expr, value: Expr, if_true: Collection[Type], if_false: Collection[Type]) -> Outcome:
    """The outcome of a test that narrows `value` to the members `if_true` or `if_false`."""
    final = test
    while isinstance(final, Do):
        final = final.result
    settled = build.decided(final)
    tested = value.result if isinstance(value, Do) else value  # a walrus narrows its name
    path = cx.locals.path(tested) if isinstance(value.type, UnionType) else None

    def after(members: Collection[Type], possible: bool) -> Env | None:
        return cx.env.knowing(path, union_of(members)) if members and possible else None

    return Outcome(test, after(if_true, settled is not False), after(if_false, settled is not True))


def truth_test(cx: Checker, value: Expr, at: Any) -> Outcome:
    members = members_of(value.type)
    may_be_true = [member for member in members if member is not NONE]
    may_be_false = [member for member in members if not comparison.is_always_true(member)]
    return _outcome(cx, comparison.truth(cx, value, at), value, may_be_true, may_be_false)


def _member_test(cx: Checker, value: Expr, wanted: Collection[Type]) -> Outcome:
    """Tests whether the value holds one of the `wanted` members of its union."""
    members = members_of(value.type)
    inside, outside = [m for m in members if m in wanted], [m for m in members if m not in wanted]
    tested = cx.locals.unnarrowed(value) if inside and outside else value
    return _outcome(cx, holds(tested, inside), value, inside, outside)


def _connective(cx: Checker, operands: Sequence[ast.expr], is_and: bool) -> Outcome:
    """Checks a chain of `and` or of `or`. Each is the other with true and false exchanged."""
    tests: list[Expr] = []
    stopped: list[Env] = []
    going_on: Env | None = cx.env
    for index, operand in enumerate(operands):
        if going_on is None:
            break
        cx.env = going_on
        with cx.position.conditional(index > 0 or cx.position.is_conditional):
            outcome = condition(cx, operand)
        tests.append(outcome.test)
        going_on, stop = (outcome.if_true, outcome.if_false) if is_and else (outcome.if_false, outcome.if_true)
        stopped += [stop] if stop else []
    early = meet(stopped) if stopped else None
    return Outcome(build.all_of(tests), going_on, early) if is_and else Outcome(build.any_of(tests), early, going_on)


def _comparison(cx: Checker, syntax: ast.Compare) -> Outcome:
    left = cx.value(syntax.left)
    if len(syntax.ops) == 1:
        return _compare(cx, type(syntax.ops[0]), left, syntax.comparators[0], syntax)
    steps: list[tuple[list[Stmt], Expr]] = []
    stopped: list[Env] = []
    for index, (op, comparator) in enumerate(zip(syntax.ops, syntax.comparators)):
        before: list[Stmt] = []
        left = build.share(left, before)
        with cx.position.conditional(index > 0 or cx.position.is_conditional):
            right = cx.value(comparator)
        right = right if comparator is syntax.comparators[-1] else build.share(right, before)
        steps.append((before, _compare(cx, type(op), left, checked(right, comparator), syntax).test))
        left = right
        stopped.append(cx.env.copy())
    test: Expr = build.TRUE
    for before, step in reversed(steps):
        test = build.do(before, build.all_of([step, test]))
    return Outcome(test, cx.env.copy(), meet(stopped))


def _compare(cx: Checker, operator: type, left: Expr, right_syntax: ast.expr, at: Any) -> Outcome:
    if operator is ast.NotEq and (method := own_method(left.type, "__ne__")):
        return truth_test(cx, cx.call(method, [left, cx.value(right_syntax)], at), at)
    if operator in (ast.NotEq, ast.IsNot, ast.NotIn):
        positive = {ast.NotEq: ast.Eq, ast.IsNot: ast.Is, ast.NotIn: ast.In}[operator]
        return _compare(cx, positive, left, right_syntax, at).negated()
    members = members_of(left.type)
    if operator is ast.In:
        test, element = contains(cx, left, right_syntax, at)
        return _outcome(cx, test, left, comparison.comparable_members(left.type, element) or members, members)
    right = cx.value(right_syntax)
    if operator in comparison.ORDERS:
        return _outcome(cx, _folded(comparison.ordered(cx, operator, left, right, at)), left, members, members)
    if isinstance(left, Zero) and left.type is NONE:
        left, right, members = right, left, members_of(right.type)
    if right.type is NONE and build.is_cheap(right):
        return _member_test(cx, left, [NONE])
    if operator is ast.Is and _are_tables(right.type):  # equal dicts or sets need not be the same object
        return _outcome(cx, build.with_shared([left, right], _same_table), left, members, members)
    _check_equality(cx, operator, left.type, right.type, at)
    cx.note_equality(left, right, at)
    alike = comparison.comparable_members(left.type, right.type)
    if operator is ast.Is and alike and not any(member in members_of(right.type) for member in alike):
        raise cx.error(at, f"a `{left.type}` is never the same object as a `{right.type}`", "compare with `==`")
    test = _folded(comparison.equal(cx, left, right, at))
    return _outcome(cx, test, left, alike or members, members)


def _are_tables(type_: Type) -> bool:
    return type_ is not NONE and all(m is NONE or comparison.table_of(m) is not None for m in members_of(type_))


def _same_table(a: Expr, b: Expr) -> Expr:
    shared = [member for member in members_of(a.type) if member in members_of(b.type)]
    return build.any_of(build.all_of([holds(a, [member]), holds(b, [member])]) for member in shared)


def _folded(test: Expr) -> Expr:
    """Folds a comparison of constant ints, such as `len(args) > 1`. Floats are left, as the GPU rounds differently."""
    on_ints = isinstance(test, Prim) and all(isinstance(arg, Const) and arg.type is INT for arg in test.args)
    return Const(BOOL, build.constant(test)) if on_ints else test


def _check_equality(cx: Checker, operator: type, a: Type, b: Type, at: Any) -> None:
    def has_identity(type_: Type) -> bool:
        return all(m is BOOL or isinstance(m, EnumType) or build.is_unit(m) for m in members_of(type_))

    if operator is ast.Is and not (has_identity(a) or has_identity(b)):
        raise cx.error(at, f"`is` cannot be used on `{a}` and `{b}`: values have no identity", "compare with `==`")
    # Python would say False, but comparing these kinds is always a mistake.
    cases = [m for m in members_of(a) + members_of(b) if m is NONE or isinstance(m, RecordType | EnumType)]
    if not comparison.comparable_members(a, b) and not cases and not (is_tuple(a) and is_tuple(b)):
        help = f"compare with a `{a}`" if isinstance(a, VectorType) else None
        raise cx.error(at, f"a `{a}` never equals a `{b}`", help)


def _instance_test(cx: Checker, syntax: ast.Call) -> Outcome:
    if len(syntax.args) != 2 or syntax.keywords:
        raise cx.error(syntax, "`isinstance` takes a value and a class")
    tested, named = syntax.args
    if (obj := cx.outer_object(tested)) is not MISSING:
        return truth_test(cx, Const(BOOL, object_is_instance(cx, obj, classes_in(cx, named), syntax)), syntax)
    value, classes = cx.value(tested), classes_in(cx, named)
    return _member_test(cx, value, [m for m in members_of(value.type) if is_instance(cx, value, m, classes, syntax)])


def as_value(cx: Checker, outcome: Outcome) -> Expr:
    """The condition as a `bool` value. The code after it cannot assume either outcome."""
    cx.env = meet([env for env in (outcome.if_true, outcome.if_false) if env] or [cx.env])
    return outcome.test


def call_isinstance(cx: Checker, syntax: ast.Call) -> Expr:
    return as_value(cx, _instance_test(cx, syntax))


def check_comparison(cx: Checker, syntax: ast.Compare) -> Expr:
    return as_value(cx, condition(cx, syntax))


def check_unary_operator(cx: Checker, syntax: ast.UnaryOp) -> Expr:
    if isinstance(syntax.op, ast.Not):
        return as_value(cx, condition(cx, syntax))
    return unary(cx, type(syntax.op), cx.value(syntax.operand), syntax)

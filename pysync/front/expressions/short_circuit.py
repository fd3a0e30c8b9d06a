"""The expressions that evaluate only the operand they choose: `a if c else b`, `and` and `or`."""

from __future__ import annotations

import ast
from typing import Any

from pysync.front.context.env import Env, meet
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import unify
from pysync.front.expressions.conditions import Outcome, as_value, condition, truth_test
from pysync.front.operations.comparison import is_always_true, truth
from pysync.ir import build
from pysync.ir.code import Const, Expr, Stmt, Zero
from pysync.ir.convert import convert, narrow
from pysync.ir.types import BOOL, NEVER, members_of, union_of, without_none


def _side(cx: Checker, env: Env | None, syntax: ast.expr, ends: list[Env]) -> Expr | None:
    """Checks an operand in `env`, and adds the environment after it to `ends`. None if it can never run."""
    if env is None:
        return None
    cx.env = env
    with cx.position.conditional():
        value = cx.value_or_hole(syntax)
    ends.append(cx.env)
    return value


def _either(cx: Checker, test: Expr, then: Expr | None, otherwise: Expr | None, at: Any, what: str) -> Expr:
    if then is None or otherwise is None:
        only = then or otherwise or Zero(NEVER)
        return cx.lists.inherit(build.do(build.evaluate(test), only), only)
    then, otherwise = unify(cx, [then, otherwise], at, what)
    result = build.choose(test, then, otherwise)
    if result.type.holds_list:
        cx.lists.mark_fresh(result, min(map(cx.lists.freshness, (then, otherwise))))
    return result


def check_conditional(cx: Checker, syntax: ast.IfExp) -> Expr:
    outcome = condition(cx, syntax.test)
    ends: list[Env] = []
    then = _side(cx, outcome.if_true, syntax.body, ends)
    otherwise = _side(cx, outcome.if_false, syntax.orelse, ends)
    cx.env = meet(ends or [cx.env])
    return _either(cx, outcome.test, then, otherwise, syntax, "the two sides of this expression")


def _is_test(cx: Checker, syntax: ast.expr) -> bool:
    if isinstance(syntax, ast.BoolOp):
        return all(_is_test(cx, operand) for operand in syntax.values)
    is_not = isinstance(syntax, ast.UnaryOp) and isinstance(syntax.op, ast.Not)
    return is_not or isinstance(syntax, ast.Compare) or cx.called(syntax) is isinstance


def check_and_or(cx: Checker, syntax: ast.BoolOp) -> Expr:
    """As in Python, the result is the operand that decides the outcome, which need not be a `bool`."""
    if _is_test(cx, syntax):
        return as_value(cx, condition(cx, syntax))
    first, *others = syntax.values
    rest = others[0] if len(others) == 1 else ast.copy_location(ast.BoolOp(syntax.op, others), syntax)
    is_and = isinstance(syntax.op, ast.And)
    out: list[Stmt] = []
    kept: Expr = Const(BOOL, not is_and)
    if _is_test(cx, first):
        outcome = condition(cx, first)
    elif (left := cx.value_or_hole(first)).type is NEVER:
        outcome, kept = Outcome(convert(left, BOOL), cx.env.copy(), cx.env.copy()), Zero(NEVER)
    else:
        outcome = truth_test(cx, left, first)
        if left.type is not BOOL:
            left = build.share(left, out)
            outcome.test = truth(cx, left, first)
            falsy = union_of(member for member in members_of(left.type) if not is_always_true(member))
            remaining = falsy if is_and else without_none(left.type)
            kept = Zero(NEVER) if remaining is NEVER else narrow(left, remaining)
    going_on, stopping = (outcome.if_true, outcome.if_false) if is_and else (outcome.if_false, outcome.if_true)
    ends = [stopping] if stopping else []
    right = _side(cx, going_on, rest, ends)
    cx.env = meet(ends or [cx.env])
    sides = (right, kept if stopping else None) if is_and else (kept if stopping else None, right)
    return build.do(out, _either(cx, outcome.test, *sides, syntax, f"the operands of `{'and' if is_and else 'or'}`"))

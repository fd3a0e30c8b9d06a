"""Converts values to the type that their use needs, or reports why they do not fit."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from pysync.front.core.checker import Checker
from pysync.front.hints.conversions import conversion_help
from pysync.ir.code import Const, Expr
from pysync.ir.convert import convert, with_sizes
from pysync.ir.join import fits, join
from pysync.ir.types import NEVER, ListType, Type
from pysync.ir.values import ValueMismatch, conform


def coerce(cx: Checker, value: Expr, declared: Type, at: Any, what: str) -> Expr:
    """Converts a value to a declared type. `what` names the value in the error."""
    value = cx.before_conversion(value, declared, at)
    target = with_sizes(declared, value.type)
    if fits(value.type, target):
        return cx.lists.inherit(convert(value, target), value)
    if isinstance(value, Const) and isinstance(target, ListType) and cx.program.constants.is_array(value):
        with suppress(ValueMismatch):  # the rows of a NumPy array may stand for vectors or tuples, as in an input
            return Const(target, conform(value.value, target), value.name)
    raise cx.error(at, f"{what} must be `{declared}`, but this is `{value.type}`", conversion_help(value.type, target))


def value_as(cx: Checker, syntax: ast.expr, type_: Type, what: str) -> Expr:
    """Checks an expression and converts it to a type."""
    return coerce(cx, cx.value(syntax), type_, syntax, what)


def common_type(cx: Checker, values: Sequence[Expr], at: Any, what: str) -> Type:
    """The narrowest type that all the values fit. `what` names them in the error."""
    common: Type = NEVER
    for value in values:
        joined = join(common, value.type)
        if joined is None:
            raise cx.error(at, f"{what} have types that do not mix: `{common}` and `{value.type}`")
        common = joined
    return common


def unify(cx: Checker, values: Sequence[Expr], at: Any, what: str) -> list[Expr]:
    """Converts the values to their common type."""
    common = common_type(cx, values, at, what)
    return [cx.lists.inherit(convert(value, common), value) for value in values]

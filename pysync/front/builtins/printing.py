"""`print`, and the text of messages."""

from __future__ import annotations

import ast

from pysync.front.core.checker import Checker
from pysync.front.expressions.arguments import arguments
from pysync.ir import build
from pysync.ir.code import Const, Expr, Print
from pysync.ir.types import STR
from pysync.ir.values import zero_value


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def _constant_text(cx: Checker, syntax: ast.expr | None, default: str) -> str:
    if syntax is None:
        return default
    if isinstance(syntax, ast.JoinedStr) and all(isinstance(part, ast.Constant) for part in syntax.values):
        return "".join(str(ast.literal_eval(part)) for part in syntax.values)
    value = None if isinstance(syntax, ast.JoinedStr) else cx.value(syntax)
    if not isinstance(value, Const) or value.type is not STR:
        raise cx.error(syntax, "this must be a constant string")
    return str(value.value)


def _field(cx: Checker, syntax: ast.expr, values: list[Expr]) -> str:
    """The part of a format string that shows the expression. Values to format are appended to `values`."""
    if isinstance(syntax, ast.Constant) and isinstance(syntax.value, str):
        return _literal(syntax.value)
    if isinstance(syntax, ast.JoinedStr):
        return "".join(_field(cx, part, values) for part in syntax.values)
    if not isinstance(syntax, ast.FormattedValue):
        values.append(cx.value(syntax))
        return "{!s}"
    values.append(cx.value(syntax.value))
    conversion = f"!{chr(syntax.conversion)}" if syntax.conversion >= 0 else ""
    specification = _constant_text(cx, syntax.format_spec, "")
    field = f"{{{conversion}{':' * bool(specification)}{specification}}}"
    try:
        field.format(zero_value(values[-1].type))
    except (TypeError, ValueError, IndexError, KeyError):
        raise cx.error(syntax.value, f"a `{values[-1].type}` cannot be formatted with `{specification}`") from None
    return field


def call_print(cx: Checker, syntax: ast.Call) -> Expr:
    cx.require_cpu(syntax, "`print`", "call the shader as plain Python to see its values")
    shown, separator, end, _ = arguments(cx, syntax, "*values, sep=' ', end='', flush=False")
    values: list[Expr] = []
    template = _literal(_constant_text(cx, separator, " ")).join([_field(cx, arg, values) for arg in shown])
    return build.do([Print(template + _literal(_constant_text(cx, end, "\n")), values)], build.NOTHING)


def message_text(cx: Checker, syntax: ast.expr) -> str:
    """The message of an `assert` or a `raise`. Parts that are not constant appear as their source text."""
    if isinstance(syntax, ast.JoinedStr):
        return "".join(message_text(cx, part) for part in syntax.values)
    if isinstance(syntax, ast.FormattedValue):
        return f"{{{ast.unparse(syntax.value)}}}"
    value = cx.value(syntax)
    return str(value.value) if isinstance(value, Const) else ast.unparse(syntax)

"""Lambdas and nested functions as values. Such a closure is a record of the values that it captures."""

from __future__ import annotations

import ast
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from pysync.front.context.env import LocalFunction
from pysync.front.context.position import pushed
from pysync.front.core.checker import Checker
from pysync.front.expressions.arguments import default_name
from pysync.front.syntax.callee import Closure
from pysync.front.syntax.queries import captured_reads, defaults
from pysync.ir import build
from pysync.ir.code import Expr, Make, Stmt, Zero
from pysync.ir.types import RecordType
from pysync.language import forms
from pysync.language.source import FunctionSyntax


def captures(cx: Checker, reads: Iterable[tuple[ast.Name, ast.Call | None]]) -> dict[str, Expr]:
    """The present values of the local names that are read. `last(x)` is captured as a name of its own."""
    found: dict[str, Expr] = {}
    for name, call in reads:
        if cx.called(call) is forms.last and (previous := cx.previous(name.id, name)) is not None:
            found[f"last({name.id})"] = previous
        elif name.id not in found and cx.is_local(name.id):
            found[name.id] = cx.lookup(name.id, name)
            cx.lists.note_captured(name.id, name)
    return found


def closure_value(cx: Checker, syntax: FunctionSyntax, default_values: dict[str, Expr]) -> Expr:
    if getattr(syntax, "decorator_list", None):
        raise cx.error(syntax, "a nested function cannot have decorators", "define it at the top of the file")
    callee = cx.program.nested_callee(cx.callee, syntax, lambda: syntax)
    values = captures(cx, captured_reads(syntax)) | {default_name(name): v for name, v in default_values.items()}
    type_ = RecordType(callee.name, tuple((name, value.type) for name, value in values.items()), origin=Closure(callee))
    return Make(type_, list(values.values())) if values else Zero(type_)


def check_lambda(cx: Checker, syntax: FunctionSyntax) -> Expr:
    return closure_value(cx, syntax, {name: cx.value(default) for name, default in defaults(syntax).items()})


def hidden_default(function: FunctionSyntax, parameter: str) -> str:
    """The hidden local that holds a nested function's default value, from the `def` until the function is used."""
    return f"{parameter}_default_{function.lineno}_{function.col_offset}"


def local_function_value(cx: Checker, function: LocalFunction, at: Any) -> Expr:
    """The closure of a nested function whose name is read here."""
    syntax = function.syntax
    if syntax in cx.locals.open_functions:
        raise cx.error(at, "this function calls itself, and compiled code has no recursion", "use a loop")
    # The function was defined outside any comprehension, so it does not see their targets.
    names = {name: binding for name, binding in {**cx.env.names, **cx.locals.shadowed}.items() if binding is not None}
    with pushed(cx.locals.open_functions, syntax), cx.using(replace(cx.env, names=names)):
        default_values = {name: cx.lookup(hidden_default(syntax, name), at) for name in defaults(syntax)}
        return closure_value(cx, syntax, default_values)


def captured_values(closure: Expr, out: list[Stmt]) -> dict[str, Expr]:
    assert isinstance(closure.type, RecordType)
    parts = closure.parts if isinstance(closure, Make) else build.unpack(closure, out)
    return dict(zip(closure.type.positions, parts))

"""Matches the arguments of a call with parameters."""

from __future__ import annotations

import ast
import inspect
from collections.abc import Callable
from functools import cache
from types import GeneratorType
from typing import Any

from pysync.errors import did_you_mean
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import coerce
from pysync.front.iteration.iterables import makes_items, tuple_of
from pysync.front.operations.arithmetic import is_sequence
from pysync.front.syntax.callee import MISSING, Callee
from pysync.front.syntax.queries import assigned_names, call_of, checked, has_star, lists_changed
from pysync.ir import build
from pysync.ir.code import Expr, Stmt
from pysync.ir.types import RecordType, Type, members_of


def match_arguments(cx: Checker, syntax: ast.Call, signature: inspect.Signature, name: str) -> dict[str, Any]:
    """The syntax of each argument that is given, by parameter."""
    keywords = {}
    for keyword in syntax.keywords:
        if keyword.arg is None:
            raise cx.error(keyword, "`**` arguments are not supported in compiled code")
        if keyword.arg not in signature.parameters:
            title = f"`{name}` has no parameter `{keyword.arg}`"
            raise cx.error(keyword, title, did_you_mean(keyword.arg, signature.parameters))
        keywords[keyword.arg] = keyword.value
    try:
        return signature.bind(*syntax.args, **keywords).arguments
    except TypeError as error:
        problem = str(error).replace("'", "`")
        names = ["*" * (each.kind is each.VAR_POSITIONAL) + each.name for each in signature.parameters.values()]
        takes = f"it takes ({', '.join(names)})" if names else "it takes no arguments"
        raise cx.error(syntax, f"this call of `{name}` does not fit: {problem}", takes) from None


def call_name(syntax: ast.Call) -> str:
    function = syntax.func
    name = getattr(function, "id", None) or getattr(function, "attr", None)
    return name or str(getattr(getattr(function, "expr", None), "type", "this function"))


@cache
def _signature(parameters: str) -> inspect.Signature:
    return inspect.signature(eval(f"lambda {parameters}: None"))


def arguments(cx: Checker, syntax: ast.Call, parameters: str) -> list[Any]:
    """Matches a built-in's call against parameters such as "x, /, key=None". Gives each one's syntax, or None."""
    signature = _signature(parameters)
    given = match_arguments(cx, syntax, signature, call_name(syntax))
    return [given.get(name, () if p.kind is p.VAR_POSITIONAL else None) for name, p in signature.parameters.items()]


def spread(cx: Checker, elements: list[ast.expr], keep: Callable[[Expr], Expr]) -> list[ast.expr]:
    """Replaces each `*tuple` among the elements with its parts. `keep` saves a value so that it is evaluated once."""
    computed = [i for i, e in enumerate(elements) if isinstance(e, ast.Starred) and not isinstance(e.value, ast.Name)]
    result: list[ast.expr] = []
    for index, element in enumerate(elements):
        if isinstance(element, ast.Starred):
            value = tuple_of(cx, element.value)
            if not is_sequence(value.type):
                raise cx.error(element, f"`*` needs a tuple or a vector here, but this is `{value.type}`")
            result += [checked(part, element) for part in build.unpack(keep(value), [])]
        elif index < max(computed, default=0) and cx.kind != "node" and not makes_items(cx, element):
            result.append(checked(keep(cx.value(element)), element))  # or a later `*` would be evaluated before it
        else:
            result.append(element)
    return result


def with_spread(cx: Checker, syntax: ast.Call, keep: Callable[[Expr], Expr]) -> ast.Call:
    if not has_star(syntax.args):
        return syntax
    return ast.copy_location(ast.Call(syntax.func, spread(cx, syntax.args, keep), syntax.keywords), syntax)


def in_written_order(
    cx: Checker, syntax: ast.Call, evaluate: Callable[[ast.expr], Expr], out: list[Stmt] | None
) -> dict[ast.expr, Expr]:
    """Checks each argument. Where keywords may reorder their effects, they are evaluated in `out` first."""
    values = {arg: evaluate(arg) for arg in (*syntax.args, *(keyword.value for keyword in syntax.keywords))}
    clobbered = any(arg in cx.callee.clobbered for arg in values) or assigned_names(values) or lists_changed(values)
    if out is not None and syntax.keywords and (clobbered or sum(map(build.has_effects, values.values())) > 1):
        return {arg: cx.lists.inherit(build.share(value, out, "argument"), value) for arg, value in values.items()}
    return values


def bind_parameters(
    cx: Checker,
    callee: Callee,
    syntax: ast.Call,
    evaluate: Callable[[ast.expr], Expr],
    out: list[Stmt] | None,
    captured: dict[str, Expr],
) -> dict[str, Expr]:
    """The value of each parameter in a call, converted to its annotated type."""
    given = match_arguments(cx, syntax, callee.signature, callee.name)
    read_once = [arg for name, arg in given.items() if name in callee.read_once]

    def argument(arg: ast.expr) -> Expr:
        # A generator that is read only once behaves like a list, so it is passed as one.
        if arg in read_once and makes_items(cx, arg):
            if changed := lists_changed([arg]):
                title = f"a generator that changes `{min(changed)}` cannot be passed to a function"
                raise cx.error(arg, title, "gather it with `list(...)`")
            maker = cx.called(arg)
            cls = maker if isinstance(maker, type) and maker is not MISSING else GeneratorType
            return cx.program.stand_ins.marked(evaluate(call_of(list, [arg], arg)), cls)
        return evaluate(arg)

    values = in_written_order(cx, syntax, argument, out)
    bound: dict[str, Expr] = {}
    for name, parameter in callee.signature.parameters.items():
        declared = callee.declared(name)

        def fit(value: Expr, at: Any, name: str = name, declared: Type | None = declared) -> Expr:
            if declared is None or _is_subclass(value.type, declared):
                return value
            return coerce(cx, value, declared, at, f"the argument `{name}` of `{callee.name}`")

        if parameter.kind is parameter.VAR_POSITIONAL:
            bound[name] = build.make_tuple([fit(values[arg], arg) for arg in given.get(name, ())])
        elif name in given:
            bound[name] = fit(values[given[name]], given[name])
        else:
            default = captured[default_name(name)] if callee.nested else cx.constant(callee.defaults[name], syntax)
            bound[name] = fit(default, syntax)
    return bound


def default_name(parameter: str) -> str:
    """The field of a closure that holds a parameter's default."""
    return f"default of {parameter}"


def _is_subclass(actual: Type, declared: Type) -> bool:
    """Whether every member of `actual` is a subclass of the declared record. Such a value keeps its own type."""
    base = declared.cls if isinstance(declared, RecordType) else None
    classes = [getattr(member, "cls", None) or object for member in members_of(actual)]
    return base is not None and bool(classes) and all(issubclass(cls, base) for cls in classes)

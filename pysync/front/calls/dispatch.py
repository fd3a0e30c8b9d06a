"""The rule for calls: finds what is called, then uses its rule or specialises it for the types of the arguments."""

from __future__ import annotations

import ast
import functools
import inspect
import random
from types import FunctionType, GeneratorType, MethodType
from typing import Any

from pysync.front.builtins.primitives import call_primitive, fit_signature
from pysync.front.calls.constructors import construct
from pysync.front.calls.methods import method_call
from pysync.front.core.checker import Checker, NoValue
from pysync.front.expressions.arguments import bind_parameters, with_spread
from pysync.front.expressions.closures import captured_values
from pysync.front.hints.foreign_names import RANDOM, numpy_help
from pysync.front.iteration.items import Iteration, Streamed
from pysync.front.iteration.iterables import collect
from pysync.front.operations.arithmetic import own_method
from pysync.front.statements.functions import specialise_function
from pysync.front.syntax.callee import MISSING, Callee, Closure
from pysync.front.syntax.queries import checked
from pysync.ir import build
from pysync.ir.code import Assign, Call, Expr, Fail, Function, Stmt, Var
from pysync.ir.types import NEVER, TEXTURE, ListType, RecordType
from pysync.ir.walk import substitute, walk
from pysync.language.definitions import Definition, NodeDefinition, RandomDefinition
from pysync.structs import struct
from pysync.values.marks import BUILTINS

_ADVICE = {
    "random": RANDOM,
    "numpy": "use `math` or pysync's own functions, and comprehensions over lists",
    "time": "read `io.time` or `px.time`",
}


@struct(eq=False, slots=True)
class _Generated(Expr):
    """The result of calling a generator function, until it is known whether a loop consumes it."""

    items: Streamed
    callee: Callee


def check_call(cx: Checker, syntax: ast.Call) -> Expr:
    result = _call(cx, syntax)
    if not isinstance(result, _Generated):
        return result
    if not result.callee.source.is_library:
        raise cx.error(syntax, "a generator can only be looped over where it is made", "gather it with `list(...)`")
    return cx.program.stand_ins.marked(collect(cx, result.items, syntax), GeneratorType)


def iterate_call(cx: Checker, syntax: ast.Call) -> Iteration | Expr:
    result = _call(cx, syntax)
    return result.items if isinstance(result, _Generated) else result


def _call(cx: Checker, syntax: ast.Call) -> Expr:
    found = cx.outer_object(syntax.func)
    owner = getattr(found, "__self__", None) if found is not MISSING else None
    if isinstance(owner, type) and isinstance(found, MethodType):
        return _call(cx, _prepend(syntax, build.static(found.__func__), build.static(owner)))
    if owner is not None and _library_of(owner) in _ADVICE:
        raise _cannot_compile(cx, found, syntax)
    if isinstance(syntax.func, ast.Attribute) and (found is MISSING or not (owner is None or inspect.ismodule(owner))):
        resolved = method_call(cx, syntax, syntax.func)
        return _call(cx, resolved) if isinstance(resolved, ast.Call) else resolved
    function = cx.value(syntax.func)
    obj = build.static_value(function)
    if isinstance(obj, RandomDefinition) and not syntax.args and not syntax.keywords:
        raise _cannot_compile(cx, random.random, syntax)
    if isinstance(obj, NodeDefinition):
        return cx.program.rules.node_call(cx, obj, syntax)
    out = [] if obj is None else build.evaluate(function)
    syntax = with_spread(cx, syntax, lambda value: build.share(value, out))
    result = _apply(cx, function, obj, syntax)
    if isinstance(result, _Generated):
        result.items.producer[:0] = out
        return result
    return cx.lists.inherit(build.do(out, result), result)


def _prepend(syntax: ast.Call, function: Expr, *args: Expr) -> ast.Call:
    first: list[ast.expr] = [checked(arg, syntax.func) for arg in args]
    return ast.copy_location(ast.Call(checked(function, syntax.func), first + syntax.args, syntax.keywords), syntax)


def _apply(cx: Checker, function: Expr, obj: Any, syntax: ast.Call) -> Expr:
    origin = function.type.origin if isinstance(function.type, RecordType) else None
    if isinstance(origin, Closure):
        return _call_function(cx, origin.callee, syntax, function)
    if obj is None:
        if method := own_method(function.type, "__call__"):
            return _call(cx, _prepend(syntax, build.static(method), function))
        help = "read it with `.sample(uv)`" if function.type is TEXTURE else None
        raise cx.error(syntax.func, f"a `{function.type}` cannot be called", help)
    if rule := cx.program.rules.calls.get(id(obj)):
        return rule(cx, syntax)
    if rule := cx.program.rules.calls.get(id(type(obj))):
        return rule(cx, _prepend(syntax, function))
    if isinstance(obj, type):
        return construct(cx, obj, syntax)
    if isinstance(obj, functools.partial):
        call = _prepend(syntax, build.static(obj.func), *(cx.constant(arg, syntax) for arg in obj.args))
        given = {keyword.arg for keyword in call.keywords}
        fixed = [
            ast.copy_location(ast.keyword(name, checked(cx.constant(value, syntax), syntax)), syntax)
            for name, value in obj.keywords.items()
            if name not in given
        ]
        call.keywords = fixed + call.keywords
        return _call(cx, call)
    if isinstance(obj, MethodType) and _library_of(obj) not in _ADVICE:
        return _call(cx, _prepend(syntax, build.static(obj.__func__), cx.constant(obj.__self__, syntax)))
    if isinstance(obj, Definition):
        obj = obj.function
    elif hasattr(obj, "cache_info"):  # `functools.cache` changes nothing in a pure function
        obj = obj.__wrapped__
    if not isinstance(obj, FunctionType) or _library_of(obj) in _ADVICE:
        raise _cannot_compile(cx, obj, syntax)
    mark = BUILTINS.get(obj)
    if mark and mark.primitive:
        return call_primitive(mark.primitive, cx, syntax, on_vectors=True)
    return _call_function(cx, cx.program.callee(obj, cx.span(syntax.func)), syntax)


def _library_of(obj: object) -> str:
    name = obj.__name__ if inspect.ismodule(obj) else getattr(obj, "__module__", None) or type(obj).__module__
    return name.split(".")[0]


def _cannot_compile(cx: Checker, obj: object, syntax: ast.Call) -> Exception:
    library = _library_of(getattr(obj, "__self__", None) or obj)
    name = getattr(obj, "__name__", type(obj).__name__)
    help = _ADVICE.get(library, "do this in `view`, or outside the function so that its result is a constant")
    instead = numpy_help(name) if library == "numpy" else None
    return cx.error(syntax.func, f"`{name}` cannot be called in compiled code", instead or help)


def _call_function(cx: Checker, callee: Callee, syntax: ast.Call, closure: Expr | None = None) -> Expr:
    out: list[Stmt] = []
    captured = captured_values(closure, out) if closure else {}
    bound = bind_parameters(cx, callee, syntax, cx.value, out, captured)
    mark = None if callee.nested else BUILTINS.get(callee.function)
    if mark:
        bound = dict(zip(bound, fit_signature(cx, mark.signature, list(bound.values()), callee.name, syntax)))
    bound = captured | bound
    span = cx.span(syntax)
    done = specialise_function(cx.program, callee, {name: value.type for name, value in bound.items()}, span)
    function, args = done.function, list(bound.values())
    if callee.is_generator:
        items = Streamed(function.result, out + _inlined(cx, function, args))
        return _Generated(ListType(function.result), items, callee)
    call = Call(function.result, function, args, span)
    if function.result is NEVER:
        raise NoValue([*out, *build.evaluate(call), Fail(RuntimeError, f"`{callee.name}` gave no result", span)])
    return cx.lists.mark_fresh(build.do(out, call), done.freshness) if call.type.holds_list else build.do(out, call)


def _inlined(cx: Checker, function: Function, args: list[Expr]) -> list[Stmt]:
    """A copy of the function's body with new variables, so that two uses of a generator can run at once."""
    variables = dict.fromkeys(tree for tree in walk([*function.params, *function.body]) if isinstance(tree, Var))
    renamed: dict[Var, Expr] = {var: Var(var.type, var.name, var.span) for var in variables}
    for var, copy in renamed.items():
        cx.program.stand_ins.note_copy(var, copy)
        cx.program.stand_ins.note_copy(copy, var)
    entry: list[Stmt] = [Assign(renamed[param], arg) for param, arg in zip(function.params, args)]
    return entry + [substitute(statement, renamed) for statement in function.body]

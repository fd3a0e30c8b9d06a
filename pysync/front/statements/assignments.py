"""The statements of plain functions that give names values: `=`, `+=`, `def` and `del`."""

from __future__ import annotations

import ast

from pysync.front.core.env import Bound, LocalFunction
from pysync.front.expressions.access import index_value
from pysync.front.expressions.arithmetic import OPERATORS, binary, own_method
from pysync.front.expressions.closures import hidden_default
from pysync.front.hints.unsupported import unsupported
from pysync.front.iteration.iterables import collect, iteration_of, makes_items
from pysync.front.ownership.mutation import extend, pop
from pysync.front.ownership.tracking import note_stored, require_unfrozen
from pysync.front.statements.blocks import BodyChecker, statement
from pysync.front.statements.targets import assign, assign_name, immutable
from pysync.front.syntax.queries import assigned_names, checked, defaults, free_reads, pair_up
from pysync.ir import build
from pysync.ir.code import Stmt
from pysync.ir.types import ListType
from pysync.language.source import FunctionSyntax


def _define_function(cx: BodyChecker, name: str, syntax: FunctionSyntax, out: list[Stmt]) -> None:
    require_unfrozen(cx, name, syntax)
    for parameter, default in defaults(syntax).items():
        assign_name(cx, hidden_default(syntax, parameter), cx.value(default), default, out)
    cx.env.names[name] = LocalFunction(syntax)


@statement(ast.FunctionDef)
def _def(cx: BodyChecker, syntax: ast.FunctionDef, out: list[Stmt]) -> bool:
    _define_function(cx, syntax.name, syntax, out)
    return True


@statement(ast.Assign)
def _assign(cx: BodyChecker, syntax: ast.Assign, out: list[Stmt]) -> bool:
    match syntax:
        case ast.Assign(targets=[ast.Name(id=name)], value=ast.Lambda() as function):
            _define_function(cx, name, function, out)
        case ast.Assign(targets=[ast.Tuple(elts=targets)], value=ast.Tuple(elts=values)) if pair_up(targets, values):
            _assign_pairs(cx, targets, values, out)
        case ast.Assign(targets=[ast.Tuple() | ast.List() as target], value=source) if makes_items(cx, source):
            assign(cx, target, collect(cx, iteration_of(cx, source), source), out)
        case ast.Assign(targets=[target]):
            assign(cx, target, cx.value(syntax.value), out)
        case _:
            value = build.save(cx.value(syntax.value), out)
            for target in syntax.targets:
                assign(cx, target, value, out)
    return True


def _assign_pairs(cx: BodyChecker, targets: list[ast.expr], values: list[ast.expr], out: list[Stmt]) -> None:
    names = [getattr(target, "id", None) for target in targets]
    read = [name for value in values for name, _ in free_reads(value)]
    in_turn = None not in names and not any(
        name.id in names[:index] or isinstance(cx.env.names.get(name.id), LocalFunction)
        for index, value in enumerate(values)
        for name, _ in free_reads(value)
    )
    waiting = []
    for target, written in zip(targets, values):
        cx.reads = []
        value = cx.value(written)
        if in_turn:
            assign(cx, target, value, out)
            continue
        saved = cx.like(build.save(value, out), value)
        name = getattr(written, "id", "")
        binding = cx.env.names.get(name)
        if isinstance(binding, Bound) and name in names and [each.id for each in read].count(name) == 1:
            cx.fresh[saved] = binding.owned  # a swap moves a list, and gives it no second name
        else:
            note_stored(cx, value, written)
        waiting.append((target, saved))
    cx.reads = []
    for target, saved in waiting:
        assign(cx, target, saved, out)


@statement(ast.AnnAssign)
def _annotated(cx: BodyChecker, syntax: ast.AnnAssign, out: list[Stmt]) -> bool:
    if syntax.value:
        value, declared = cx.value(syntax.value), cx.callee.annotated(syntax.annotation)
        what = f"`{ast.unparse(syntax.target)}`"
        assign(cx, syntax.target, cx.coerce(value, declared, syntax.value, what) if declared else value, out)
    return True


def _with_indices_saved(cx: BodyChecker, target: ast.expr, out: list[Stmt]) -> ast.expr:
    if not isinstance(target, ast.Subscript) or isinstance(target.slice, ast.Slice):
        return target
    base = _with_indices_saved(cx, target.value, out)
    index = checked(build.save(cx.value(target.slice), out, "index"), target.slice)
    return ast.copy_location(ast.Subscript(base, index, ast.Load()), target)


@statement(ast.AugAssign)
def _augmented(cx: BodyChecker, syntax: ast.AugAssign, out: list[Stmt]) -> bool:
    if isinstance(syntax.target, ast.Attribute):
        raise immutable(cx, syntax.target)
    target = _with_indices_saved(cx, syntax.target, out)
    old = cx.value(target)
    if method := own_method(old.type, f"__i{OPERATORS[type(syntax.op)][2]}__"):
        assign(cx, target, cx.call(method, [old, cx.value(syntax.value)], syntax), out)
    elif not isinstance(old.type, ListType):
        old = build.save(old, out) if assigned_names([syntax.value]) else old
        assign(cx, target, binary(cx, type(syntax.op), old, cx.value(syntax.value), syntax), out)
    elif isinstance(syntax.op, ast.Add):
        cx.reads = []
        out += build.evaluate(extend(cx, ast.copy_location(ast.Call(target, [syntax.value], []), syntax), target))
    else:
        raise cx.error(syntax, "only `+=` changes a list in place", "write it out, as in `xs = xs * n`")
    return True


@statement(ast.Delete)
def _delete(cx: BodyChecker, syntax: ast.Delete, out: list[Stmt]) -> bool:
    for target in syntax.targets:
        if not isinstance(target, ast.Subscript) or isinstance(target.slice, ast.Slice):
            raise cx.error(syntax, *unsupported(syntax))
        out += build.evaluate(pop(cx, target.value, index_value(cx, target.slice), target))
    return True

"""The statements of plain functions that give names values: `=`, `+=`, `def` and `del`."""

from __future__ import annotations

import ast

from pysync.front.context.env import Bound, LocalFunction
from pysync.front.core.conversion import coerce
from pysync.front.expressions.access import index_value
from pysync.front.expressions.closures import hidden_default
from pysync.front.expressions.list_changes import list_extend, pop
from pysync.front.expressions.targets import assign, assign_name, immutable_error
from pysync.front.hints.unsupported import unsupported
from pysync.front.iteration.iterables import collect, iteration_of, makes_items
from pysync.front.operations.arithmetic import OPERATORS, binary, own_method
from pysync.front.statements.functions import FunctionChecker
from pysync.front.syntax.queries import assigned_names, checked, defaults, free_reads, pair_up
from pysync.ir import build
from pysync.ir.code import Stmt
from pysync.ir.types import ListType
from pysync.language.source import FunctionSyntax


def _define_function(cx: FunctionChecker, name: str, syntax: FunctionSyntax, out: list[Stmt]) -> None:
    cx.lists.note_assigned(name, build.NOTHING, syntax)
    for parameter, default in defaults(syntax).items():
        assign_name(cx, hidden_default(syntax, parameter), cx.value(default), default, out)
    cx.env.names[name] = LocalFunction(syntax)


def check_def(cx: FunctionChecker, syntax: ast.FunctionDef, out: list[Stmt]) -> bool:
    _define_function(cx, syntax.name, syntax, out)
    return True


def check_assignment(cx: FunctionChecker, syntax: ast.Assign, out: list[Stmt]) -> bool:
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


def _assign_pairs(cx: FunctionChecker, targets: list[ast.expr], values: list[ast.expr], out: list[Stmt]) -> None:
    """`a, b = x, y`. The targets are assigned in turn, unless a later value may read an earlier target."""
    names = [getattr(target, "id", None) for target in targets]
    read = [name for value in values for name, _ in free_reads(value)]
    in_turn = None not in names and not any(
        name.id in names[:index] or isinstance(cx.env.names.get(name.id), LocalFunction)
        for index, value in enumerate(values)
        for name, _ in free_reads(value)
    )
    waiting = []
    for target, written in zip(targets, values):
        cx.lists.reads = []
        value = cx.value(written)
        if in_turn:
            assign(cx, target, value, out)
            continue
        saved = cx.lists.inherit(build.save(value, out), value)
        name = getattr(written, "id", "")
        binding = cx.env.names.get(name)
        if isinstance(binding, Bound) and name in names and [each.id for each in read].count(name) == 1:
            cx.lists.mark_fresh(saved, binding.owned)  # a swap adds no name
        else:
            cx.lists.note_stored(value, written)
        waiting.append((target, saved))
    cx.lists.reads = []
    for target, saved in waiting:
        assign(cx, target, saved, out)


def check_annotated_assignment(cx: FunctionChecker, syntax: ast.AnnAssign, out: list[Stmt]) -> bool:
    if syntax.value:
        value, declared = cx.value(syntax.value), cx.callee.annotated(syntax.annotation)
        what = f"`{ast.unparse(syntax.target)}`"
        assign(cx, syntax.target, coerce(cx, value, declared, syntax.value, what) if declared else value, out)
    return True


def _with_indices_saved(cx: FunctionChecker, target: ast.expr, out: list[Stmt]) -> ast.expr:
    if not isinstance(target, ast.Subscript) or isinstance(target.slice, ast.Slice):
        return target
    base = _with_indices_saved(cx, target.value, out)
    index = checked(build.save(cx.value(target.slice), out, "index"), target.slice)
    return ast.copy_location(ast.Subscript(base, index, ast.Load()), target)


def check_augmented_assignment(cx: FunctionChecker, syntax: ast.AugAssign, out: list[Stmt]) -> bool:
    if isinstance(syntax.target, ast.Attribute):
        raise immutable_error(cx, syntax.target)
    target = _with_indices_saved(cx, syntax.target, out)
    old = cx.value(target)
    if method := own_method(old.type, f"__i{OPERATORS[type(syntax.op)][2]}__"):
        assign(cx, target, cx.call(method, [old, cx.value(syntax.value)], syntax), out)
    elif not isinstance(old.type, ListType):
        old = build.save(old, out) if assigned_names([syntax.value]) else old
        assign(cx, target, binary(cx, type(syntax.op), old, cx.value(syntax.value), syntax), out)
    elif isinstance(syntax.op, ast.Add):
        cx.lists.reads = []
        out += build.evaluate(list_extend(cx, ast.copy_location(ast.Call(target, [syntax.value], []), syntax), target))
    else:
        raise cx.error(syntax, "only `+=` changes a list in place", "write it out, as in `xs = xs * n`")
    return True


def check_del(cx: FunctionChecker, syntax: ast.Delete, out: list[Stmt]) -> bool:
    for target in syntax.targets:
        if not isinstance(target, ast.Subscript) or isinstance(target.slice, ast.Slice):
            raise cx.error(syntax, *unsupported(syntax))
        out += build.evaluate(pop(cx, target.value, index_value(cx, target.slice), target))
    return True

"""Brings functions into the form that GLSL can spell."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

from pysync.ir import code
from pysync.ir.effects import Effect, effects_of
from pysync.ir.hoist import hoist
from pysync.ir.types import INT
from pysync.ir.walk import map_children, map_list, substitute, walk
from pysync.optimise import Options, optimise
from pysync.optimise.dead_code import drop_dead_code
from shaderc.glsl.builtins import FUNCTION_TEMPLATES
from shaderc.glsl.exits import sink_exits
from shaderc.glsl.norms import compare_squares
from shaderc.glsl.samplers import slots_of
from shaderc.glsl.types import has_data, is_array, is_struct

# Drivers inline every call themselves, and the source reads better with the user's functions left in it.
OPTIONS = Options(inline=False)
_MOST_UNROLLED = 64
# Nothing raises on the GPU.
_OBSERVABLE = Effect.DISCARDS | Effect.REMEMBERS

Body = list[code.Stmt]


def prepare(function: code.Function) -> code.Function:
    """The function with no `Do`, `Fail` or `CopyItems`, in which a call that has effects is a statement of its own."""
    function = optimise(rewrite(function, _supported), OPTIONS, keep=frozenset(FUNCTION_TEMPLATES))
    return hoist(rewrite(function, lambda tree: _isolated(compare_squares(tree))))


def polish(function: code.Function) -> code.Function:
    """A prepared function as it is written. This comes last, as it lets a loop's counter outlive the loop."""
    return rewrite(function, sink_exits, without_dead_code)


def rewrite(root: code.Function, rule: Callable[[Any], Any], finish: Callable[[Body], Body] = list) -> code.Function:
    """Applies `rule` to every form, inner ones first, and `finish` to the body: of the function and all it calls."""
    done: dict[code.Function, code.Function] = {}

    def change(tree: Any) -> Any:
        tree = map_children(tree, change)
        if isinstance(tree, code.Call):
            tree.function = rewritten(tree.function)
        return rule(tree)

    def rewritten(function: code.Function) -> code.Function:
        if function not in done:
            done[function] = dataclasses.replace(function, body=finish(map_list(function.body, change)))
        return done[function]

    return rewritten(root)


def has_effects(expr: code.Expr) -> bool:
    """Whether it is a call that may discard the fragment or change state."""
    return isinstance(expr, code.Call) and bool(effects_of(expr.function) & _OBSERVABLE)


def without_dead_code(body: Body) -> Body:
    """The statements that the picture or the state depends on."""
    return drop_dead_code(body, _OBSERVABLE)


def _supported(tree: Any) -> Any:
    match tree:
        case code.Fail():
            return []
        case code.For(counter, code.Const(value=int(start)), code.Const(value=int(stop)), step, body):
            rounds = range(start, stop, step)
            if _is_unrolled(tree, len(rounds)):
                return [substitute(statement, {counter: code.Const(INT, at)}) for at in rounds for statement in body]
        case code.CopyItems(target, at, source, start, count):
            offset, element = code.Var(INT, "offset"), target.type.inner[0]
            into, out_of = (_shifted(offset, by) for by in (at, start))
            copy = code.Assign(code.Item(element, target, into), code.Item(element, source, out_of))
            return code.For(offset, code.Const(INT, 0), count, 1, [copy])
    return tree


def _is_unrolled(loop: code.For, rounds: int) -> bool:
    """Whether no round ends early, and there is only one or each may name another texture, which must be known."""
    forms = list(walk(loop.body))
    if rounds > _MOST_UNROLLED or any(isinstance(form, code.Break | code.Continue) for form in forms):
        return False
    return rounds <= 1 or any(isinstance(form, code.Item | code.Cond) and slots_of(form.type) for form in forms)


def _shifted(index: code.Expr, by: code.Expr) -> code.Expr:
    return index if isinstance(by, code.Const) and by.value == 0 else code.Prim(INT, "add", [by, index])


def _isolated(tree: Any) -> Any:
    match tree:
        case code.Call() if has_effects(tree):
            result = code.Var(tree.type, "result")
            return code.Do(tree.type, [code.Assign(result, tree)], result)
        case code.Cond(type_, test, then, otherwise) if has_data(type_) and (is_struct(type_) or is_array(type_)):
            # WebGL has no `?:` on these.
            chosen = code.Var(type_, "chosen")
            return code.Do(
                type_, [code.If(test, [code.Assign(chosen, then)], [code.Assign(chosen, otherwise)])], chosen
            )
        case code.Assign(code.Var() as var, code.Do(body=[code.Assign(result, code.Call() as call)], result=given)):
            return code.Assign(var, call) if result is given else tree
        case code.Evaluate(code.Do(body=[code.Assign(_, code.Call() as call)])):
            return code.Evaluate(call)
    return tree

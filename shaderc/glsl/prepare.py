"""Rewrites functions into the subset of the IR that GLSL can express."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

from pysync.ir import code
from pysync.ir.effects import Effect, effects_of
from pysync.ir.hoist import hoist
from pysync.ir.types import INT
from pysync.ir.verify import Phase, verified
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
_MAX_UNROLLED = 64
# The effects that must be kept. Raising is not among them, since nothing raises on the GPU.
_OBSERVABLE = Effect.DISCARDS | Effect.REMEMBERS

Body = list[code.Stmt]


def prepare(function: code.Function) -> code.Function:
    """Optimises the function, removes `Do`, `Fail` and `CopyItems`, and makes each call with effects a statement."""
    function = verified("lower_unsupported", rewrite(function, _lower_unsupported), Phase.LOWERED, gpu=True)
    function = optimise(function, OPTIONS, keep=frozenset(FUNCTION_TEMPLATES))
    function = rewrite(function, lambda tree: _as_statements(compare_squares(tree)))
    function = hoist(verified("as_statements", function, Phase.LOWERED, gpu=True))
    return verified("prepare", function, Phase.GLSL, gpu=True)


def finalise(function: code.Function) -> code.Function:
    """The final rewrite. No other may follow, since this one can let a loop's counter outlive the loop."""
    return verified("finalise", rewrite(function, sink_exits, without_dead_code), Phase.GLSL, gpu=True)


def rewrite(root: code.Function, rule: Callable[[Any], Any], finish: Callable[[Body], Body] = list) -> code.Function:
    """Rewrites a function and all that it calls: `rule` changes each form, inner ones first, and `finish` each body."""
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
    """Whether the expression is a call that may discard the fragment or change state."""
    return isinstance(expr, code.Call) and bool(effects_of(expr.function) & _OBSERVABLE)


def without_dead_code(body: Body) -> Body:
    """Keeps only the statements that the picture or the state depends on."""
    return drop_dead_code(body, _OBSERVABLE)


def _lower_unsupported(tree: Any) -> Any:
    match tree:
        case code.Fail():
            return []
        case code.For(counter, code.Const(value=int(start)), code.Const(value=int(stop)), step, body):
            iterations = range(start, stop, step)
            if _should_unroll(tree, len(iterations)):
                return [
                    substitute(statement, {counter: code.Const(INT, at)}) for at in iterations for statement in body
                ]
        case code.CopyItems(target, at, source, start, count):
            offset, element = code.Var(INT, "offset"), target.type.inner[0]
            into, out_of = (_shifted(offset, by) for by in (at, start))
            copy = code.Assign(code.Item(element, target, into), code.Item(element, source, out_of))
            return code.For(offset, code.Const(INT, 0), count, 1, [copy])
    return tree


def _should_unroll(loop: code.For, iterations: int) -> bool:
    """Whether a loop is short, has no `break` or `continue`, and either runs at most once or picks among textures.

    GLSL must know at compile time which texture is read, so a loop over textures works only when it is unrolled.
    """
    forms = list(walk(loop.body))
    if iterations > _MAX_UNROLLED or any(isinstance(form, code.Break | code.Continue) for form in forms):
        return False
    return iterations <= 1 or any(isinstance(form, code.Item | code.Cond) and slots_of(form.type) for form in forms)


def _shifted(index: code.Expr, by: code.Expr) -> code.Expr:
    return index if isinstance(by, code.Const) and by.value == 0 else code.Prim(INT, "add", [by, index])


def _as_statements(tree: Any) -> Any:
    match tree:
        case code.Call() if has_effects(tree):
            result = code.Var(tree.type, "result")
            return code.Do(tree.type, [code.Assign(result, tree)], result)
        case code.Cond(type_, test, then, otherwise) if has_data(type_) and (is_struct(type_) or is_array(type_)):
            # WebGL has no `?:` on these.
            chosen = code.Var(type_, "chosen")
            branch = code.If(test, [code.Assign(chosen, then)], [code.Assign(chosen, otherwise)])
            return code.Do(type_, [branch], chosen)
        case code.Assign(code.Var() as var, code.Do(body=[code.Assign(result, code.Call() as call)], result=given)):
            return code.Assign(var, call) if result is given else tree
        case code.Evaluate(code.Do(body=[code.Assign(_, code.Call() as call)])):
            return code.Evaluate(call)
    return tree

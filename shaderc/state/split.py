"""Splits a shader that calls nodes in two: one half steps them, and the other shows what they gave.

So memory steps once however often and however large it is shown, and the driver drops from each half the work
that only the other needs.
"""

from __future__ import annotations

import dataclasses
from typing import Any

from pysync.ir.code import Assign, Cond, Const, Discard, Do, Evaluate, Function, Get, If, Return, Stmt, Var
from pysync.ir.effects import Effect, effects_of
from pysync.ir.streams import Each, NodeCall
from pysync.ir.types import NONE, RecordType
from pysync.ir.walk import map_children, map_list, walk
from pysync.optimise import inline_calls
from pysync.structs import struct
from shaderc.state.checks import check_outputs


@struct(frozen=True, slots=True)
class Halves:
    """Each has the shader's parameters and then `outputs`, which `step` sets and `show` reads.

    Unless `always_steps`, some pixels may skip a node on some ticks.
    """

    step: Function
    show: Function
    outputs: RecordType
    always_steps: bool


def split(shader: Function) -> Halves:
    """The two halves."""
    # With every `discard` in the shader's own body, the stepping half can return in its place.
    body = inline_calls(shader.body, lambda function: Effect.DISCARDS in effects_of(function))
    calls = _outermost(body)
    check_outputs((call.type, call.span) for call in calls if isinstance(call, NodeCall))
    type_ = RecordType("Outputs", tuple((call.name, call.type) for call in calls), origin="outputs")
    written, read = Var(type_, "outputs", by_reference=True), Var(type_, "outputs")
    positions = {call: position for position, call in enumerate(calls)}
    leave = Return(Const(NONE, None))

    def stepping(tree: Any) -> Any:
        changed = map_children(tree, stepping)
        if tree in positions:
            output = Var(tree.type, tree.node.name)
            keep = Assign(Get(tree.type, written, positions[tree]), output)
            return Do(tree.type, [Assign(output, changed), keep], output)
        if isinstance(changed, Return):
            return [Evaluate(changed.value), leave]
        return leave if isinstance(changed, Discard) else changed

    def showing(tree: Any) -> Any:
        return Get(tree.type, read, positions[tree]) if tree in positions else map_children(tree, showing)

    return Halves(
        Function(f"step_{shader.name}", [*shader.params, written], NONE, map_list(body, stepping), shader.span),
        dataclasses.replace(shader, params=[*shader.params, read], body=map_list(body, showing)),
        type_,
        _always_steps(body),
    )


def _outermost(body: list[Stmt]) -> list[NodeCall | Each]:
    calls = [tree for tree in walk(body) if isinstance(tree, NodeCall | Each)]
    arguments = {tree for call in calls for tree in walk(call) if tree is not call}
    return [call for call in calls if call not in arguments]


def _always_steps(body: list[Stmt]) -> bool:
    may_have_left = False
    for statement in body:
        forms = list(walk(statement))
        guarded = [statement] if may_have_left else [form for form in forms if isinstance(form, If | Cond)]
        if any(isinstance(form, NodeCall) for form in walk(guarded)):
            return False
        may_have_left |= any(isinstance(form, Return | Discard) for form in forms)
    return True

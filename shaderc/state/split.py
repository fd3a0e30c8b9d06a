"""Splits a shader that calls nodes into two functions: one steps the nodes, and the other displays their outputs.

The memory then steps once per tick, however often and at whatever size it is displayed. The driver removes from each
function the work that only the other needs.
"""

from __future__ import annotations

import dataclasses
from typing import Any

from pysync.ir.code import Assign, Cond, Const, Discard, Do, Evaluate, Function, Get, If, Return, Stmt, Var
from pysync.ir.effects import Effect, effects_of
from pysync.ir.streams import Each, NodeCall
from pysync.ir.types import NONE, RecordType
from pysync.ir.verify import Phase, verified
from pysync.ir.walk import map_children, map_list, walk
from pysync.optimise import inline_calls
from pysync.structs import struct
from shaderc.state.checks import check_outputs


@struct(frozen=True, slots=True)
class SplitShader:
    """The two functions. Each takes the shader's parameters and then a record of type `outputs`.

    `step` writes that record and `display` reads it. `always_steps` is false if a pixel may skip a node on some tick.
    """

    step: Function
    display: Function
    outputs: RecordType
    always_steps: bool


def split(shader: Function) -> SplitShader:
    """Splits a shader that calls nodes."""
    # Inlining puts every `discard` in the shader's own body, where the step function can replace it with a `return`.
    body = inline_calls(shader.body, lambda function: Effect.DISCARDS in effects_of(function))
    calls = _outermost(body)
    check_outputs((call.type, call.span) for call in calls if isinstance(call, NodeCall))
    type_ = RecordType("Outputs", tuple((call.name, call.type) for call in calls), origin="outputs")
    written, read = Var(type_, "outputs", by_reference=True), Var(type_, "outputs")
    positions = {call: position for position, call in enumerate(calls)}
    leave = Return(Const(NONE, None))

    def for_step(tree: Any) -> Any:
        changed = map_children(tree, for_step)
        if tree in positions:
            output = Var(tree.type, tree.node.name)
            keep = Assign(Get(tree.type, written, positions[tree]), output)
            return Do(tree.type, [Assign(output, changed), keep], output)
        if isinstance(changed, Return):
            return [Evaluate(changed.value), leave]
        return leave if isinstance(changed, Discard) else changed

    def for_display(tree: Any) -> Any:
        return Get(tree.type, read, positions[tree]) if tree in positions else map_children(tree, for_display)

    step = Function(f"step_{shader.name}", [*shader.params, written], NONE, map_list(body, for_step), shader.span)
    display = dataclasses.replace(shader, params=[*shader.params, read], body=map_list(body, for_display))
    verified("split", step, Phase.SHADER, gpu=True)
    verified("split", display, Phase.HOISTED, gpu=True)
    return SplitShader(step, display, type_, _always_steps(body))


def _outermost(body: list[Stmt]) -> list[NodeCall | Each]:
    calls = [tree for tree in walk(body) if isinstance(tree, NodeCall | Each)]
    arguments = {tree for call in calls for tree in walk(call) if tree is not call}
    return [call for call in calls if call not in arguments]


def _always_steps(body: list[Stmt]) -> bool:
    may_have_returned = False
    for statement in body:
        forms = list(walk(statement))
        guarded = [statement] if may_have_returned else [form for form in forms if isinstance(form, If | Cond)]
        if any(isinstance(form, NodeCall) for form in walk(guarded)):
            return False
        may_have_returned |= any(isinstance(form, Return | Discard) for form in forms)
    return True

"""Makes a machine from a shader, which is imperative code that may call nodes."""

from __future__ import annotations

import dataclasses
from typing import Any

from pysync import limits
from pysync.flow.clocks.infer import require_one_clock
from pysync.flow.emit import with_state
from pysync.flow.node_info import node_info
from pysync.flow.normalise.each import step_each
from pysync.flow.normalise.nearby import within
from pysync.flow.pipeline import machine_of, run_passes
from pysync.ir.code import Call, Do, Function, Var
from pysync.ir.machine import Machine
from pysync.ir.streams import Each, NodeCall
from pysync.ir.types import Type
from pysync.ir.verify import Phase, verified
from pysync.ir.walk import map_children, map_list
from pysync.optimise import Options


def thread_state(function: Function, options: Options = Options(), *, priming: bool = False) -> Machine:
    """The machine whose step is the function. Each call of a node gets a field of the state, and steps it.

    The back end must `optimise` it. For `priming`, see `pysync.flow.normalise.nearby`.
    """
    places: dict[NodeCall | Each, Var] = {}

    def place(call: NodeCall | Each, type_: Type) -> Var:
        return places.setdefault(call, Var(type_, call.name, by_reference=True))

    def change(tree: Any) -> Any:
        lowered = map_children(tree, change)
        if not isinstance(tree, NodeCall | Each):
            return lowered
        require_one_clock(tree)
        machine = machine_of(tree.node, options)
        if isinstance(tree, Each):
            outputs = Var(tree.type, tree.node.name)
            return Do(tree.type, step_each(lowered, machine, outputs, lambda type_: place(tree, type_))[1], outputs)
        step = machine.step
        if node_info(tree.node).reads_nearby:
            step = within(tree.name, run_passes(tree.node, options, priming=True).machine.step if priming else step)
        return Call(tree.type, step, [place(tree, machine.state), *lowered.args], tree.span)

    with limits.deep_recursion():
        threaded = dataclasses.replace(function, body=map_list(function.body, change))
        return verified("thread_state", with_state(threaded, dict.fromkeys(places.values(), ())), Phase.LOWERED)

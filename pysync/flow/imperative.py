"""Makes a machine from a shader, which is imperative code that may call nodes.

In those nodes, `nearby` becomes a `NearbyCell`: a read of one cell in another pixel's state. A neighbour's `last(x)` is
what its cell holds, except on a tick where the cell starts afresh. It is then the initial value, which only that pixel
can compute. So there is a second, *priming* machine with the same state type, which writes `last(x)` into the cell of
each remembered `x`.

On a frame that needs priming, the runtime steps the priming machine into scratch storage. It then steps the real
machine from the unchanged state, with `NearbyCell` reading the scratch. An initial value may itself use `nearby`, so
priming is repeated, and each round reads the scratch of the round before.
"""

from __future__ import annotations

import dataclasses
from typing import Any

from pysync import limits
from pysync.flow.clocks.infer import require_one_clock
from pysync.flow.emit import with_state
from pysync.flow.node_info import node_info
from pysync.flow.normalise.each import step_each
from pysync.flow.pipeline import machine_of, run_passes
from pysync.ir.code import Call, Do, Function, Var
from pysync.ir.machine import Machine, NearbyCell
from pysync.ir.streams import Each, NodeCall
from pysync.ir.types import Type
from pysync.ir.verify import Phase, verified
from pysync.ir.walk import map_children, map_list
from pysync.optimise import Options


def thread_state(function: Function, options: Options = Options(), *, priming: bool = False) -> Machine:
    """The machine whose step is the function. Each call of a node gets a field of the state, and steps it.

    The back end must `optimise` it. With `priming`, it is the priming machine.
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
            step = _within(tree.name, run_passes(tree.node, options, priming=True).machine.step if priming else step)
        return Call(tree.type, step, [place(tree, machine.state), *lowered.args], tree.span)

    with limits.deep_recursion():
        threaded = dataclasses.replace(function, body=map_list(function.body, change))
        return verified("thread_state", with_state(threaded, dict.fromkeys(places.values(), ())), Phase.LOWERED)


def _within(field: str, step: Function) -> Function:
    """The step with `field` put in front of each `NearbyCell` path, for an instance whose state is in that field."""

    def change(tree: Any) -> Any:
        tree = map_children(tree, change)
        if isinstance(tree, NearbyCell):
            tree.path = (field, *tree.path)
        return tree

    return dataclasses.replace(step, body=map_list(step.body, change))

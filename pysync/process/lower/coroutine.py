"""Runs the passes that prepare one kind of process to be suspended and resumed."""

from __future__ import annotations

import dataclasses
from typing import Any

from pysync.flow.clocks.infer import require_one_clock
from pysync.flow.pipeline import machine_of
from pysync.ir import build
from pysync.ir.code import Assign, Call, Stmt, Var, Zero
from pysync.ir.processes import Kind, LabelledBlock
from pysync.ir.streams import NodeCall
from pysync.ir.verify import Phase, verified
from pysync.ir.walk import map_children, map_list, walk
from pysync.optimise import Options
from pysync.optimise.variables import variables_in
from pysync.process.lower.control_flow import ControlFlowGraph
from pysync.process.lower.exceptions import ExceptionLowering
from pysync.process.lower.liveness import changed_lists, live_variables
from pysync.process.lower.shorthand import local
from pysync.process.lower.world import CLOSE

# A table has one shape under all options, so that a snapshot fits them all.
_NODE_OPTIONS = Options(share_delays=False)


class Coroutine:
    """One kind of process as a control-flow graph, with the `variables` that its frame must hold.

    `memories` stand for the states of the nodes that it calls. `mode` is the parameter that says why it is resumed.
    """

    def __init__(self, kind: Kind) -> None:
        self.kind = kind
        self.mode = local("mode")
        self.memories: dict[str, Var] = {}
        body = ExceptionLowering(kind).block(map_list(kind.body, self._with_steps))
        params = [*kind.params, *self.memories.values()]
        verified("lower_exceptions", dataclasses.replace(kind, params=params, body=body), Phase.PROCESS, gpu=False)
        self.graph = ControlFlowGraph(kind, body, self.mode.equals(CLOSE).expr)
        self.live = live_variables(self.graph)
        self.changed = changed_lists(self.graph)
        kept = {var for point, variables in self.live.items() if point for var in variables}
        self.variables = list(dict.fromkeys([*kind.params, *(var for var in variables_in(kind.body) if var in kept)]))

    def _with_steps(self, form: Any) -> Any:
        """The form with each call of a node replaced by a call of its step function."""
        lowered = map_children(form, self._with_steps)
        if isinstance(form, NodeCall):
            require_one_clock(form)
            machine, out = machine_of(form.node, _NODE_OPTIONS), list[Stmt]()
            memory = self.memories.setdefault(form.name, Var(machine.state, form.name, by_reference=True))
            args = [build.save(arg, out, "argument") for arg in lowered.args]  # a `spawn` in one may move the memory
            return build.do(out, Call(form.type, machine.step, [memory, *args], form.span))
        if isinstance(form, LabelledBlock) and form.sub_process:
            inside = dict.fromkeys(self.memories[call.name] for call in walk(form.body) if isinstance(call, NodeCall))
            return [*(Assign(memory, Zero(memory.type)) for memory in inside), lowered]
        return lowered

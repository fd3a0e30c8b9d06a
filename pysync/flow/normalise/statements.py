"""Normalises statements: branches, resets and automata become guards on a flat list of rules."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence

from pysync.flow.clocks.clock import Clocks
from pysync.flow.normalise.automata import lower_automaton
from pysync.flow.normalise.builder import Instantiation, RuleBuilder, read_cell
from pysync.flow.normalise.expressions import define, lower
from pysync.flow.normalise.outputs import outputs
from pysync.flow.normalise.split_step import SplitStep
from pysync.flow.rules import CallPath, CycleRole, FlatNode
from pysync.ir.code import Evaluate, Var
from pysync.ir.machine import Machine
from pysync.ir.streams import Automaton, Branch, CheckedNode, Equation, Remember, Reset, SideEffect, Statement

_BRANCH = CycleRole("the condition", "is defined under", "test the previous tick's value, as in `fby(..., {name})`")
_RESET = CycleRole("the reset", "may be restarted by", "reset on the next tick instead: `reset(fby(False, ...))`")
_INITIALLY = CycleRole(
    "the first value", "needs", "`last` gives this value on the first tick: start from one without `{name}`"
)


class Normaliser:
    """Normalises a node. Between attempts, the pipeline adds the calls on a cycle to `inlined` or `split`.

    `pysync.flow.imperative` explains `priming`.
    """

    def __init__(self, machine_of: Callable[[CheckedNode], Machine], priming: bool) -> None:
        self.machine_of, self.priming = machine_of, priming
        self.inlined: set[CallPath] = set()
        self.split: dict[tuple[CallPath, str], SplitStep] = {}

    def node(self, node: CheckedNode, clocks: Clocks, watch: Sequence[str] = ()) -> FlatNode:
        params = [Var(param.type, param.name, param.span) for param in node.params]
        flat = FlatNode(node.name, node.span, params, node.result)
        builder = RuleBuilder(flat, Instantiation(node, clocks), node.span)
        for position, param in enumerate(node.params):
            if whole := builder.instance.leaves(param).get(()):
                flat.params[position] = whole
            else:
                define(param, flat.params[position], builder)
        self.block(node.body, builder)
        flat.result = outputs(builder, watch)
        return flat

    def block(self, body: list[Statement], builder: RuleBuilder) -> None:
        info = builder.instance.info
        branch_copies = {s.var: inner for s in body if isinstance(s, Equation) and (inner := info.inner_copy(s))}
        if branch_copies:
            builder = dataclasses.replace(builder, branch_copies={**builder.branch_copies, **branch_copies})
        for statement in body:
            self._statement(statement, builder.at(statement.span))

    def _statement(self, statement: Statement, builder: RuleBuilder) -> None:
        clock = builder.instance.clocks.of(statement)
        match statement:
            case Equation(var=var, value=value):
                define(var, lower(value, builder, self), builder)
            case Remember(var=var, first=first):
                first, builder = lower(first, builder, self), builder.on(clock)
                cell, last = builder.instance.remembered(var)
                builder.assign(last, read_cell(builder.add_memory(cell), first))
                builder.flat.roles[last] = _INITIALLY
                if not builder.instance.calls:
                    builder.flat.declared.add(var.name)
                if var not in builder.instance.info.equations:
                    define(var, last, builder)
                builder.store(cell, last if self.priming else builder.instance.value(var), last)
            case SideEffect(value=value):
                value = lower(value, builder, self)
                builder.on(clock).add([Evaluate(value)], [], [value])
            case Reset():
                self._reset(statement, builder)
            case Branch():
                self._branch(statement, builder)
            case Automaton():
                lower_automaton(statement, builder, self)

    def _reset(self, reset: Reset, builder: RuleBuilder) -> None:
        # Clearing the memory itself, rather than marking each delay, also reaches branches that are not running.
        tested = builder.on(builder.instance.clocks.of(reset))
        fires = tested.compute(lower(reset.test, builder, self), "condition", _RESET)
        inside = builder.resettable(before_use=True)
        assert inside.region.cleared
        clear = tested.under((fires, True)).add([], [inside.region.cleared])
        self.block(reset.body, inside)
        clear.body = inside.region.clear_statements()

    def _branch(self, branch: Branch, builder: RuleBuilder) -> None:
        clock = builder.instance.clocks.of(branch)
        for position, arm in enumerate(branch.arms):
            if arm.test is None:
                self.block(arm.body, builder)
                return
            builder = builder.at(arm.span)
            # Memory in the first test keeps its own clock, which may be faster than the test's.
            test = lower(arm.test, builder, self)
            builder = builder if position else builder.on(clock)
            holds = builder.compute(test, "condition", _BRANCH)
            self.block(arm.body, builder.under((holds, True)))
            builder = builder.under((holds, False))

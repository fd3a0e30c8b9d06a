"""Normalises statements: branches, resets and automata become guards on a flat list of rules."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence

from pysync.flow.clocks.clock import Clocks
from pysync.flow.normalise.automata import lower_automaton
from pysync.flow.normalise.cells import content, store
from pysync.flow.normalise.expressions import define, lower
from pysync.flow.normalise.outputs import outputs
from pysync.flow.normalise.scope import Frame, Scope
from pysync.flow.normalise.split_step import Halves
from pysync.flow.rules import CallPath, Flat, Role
from pysync.ir.code import Evaluate, Var
from pysync.ir.machine import Machine
from pysync.ir.streams import Automaton, Branch, CheckedNode, Effect, Equation, Remember, Reset, Statement

_BRANCH = Role("the condition", "is defined under", "test the previous tick's value, as in `fby(..., {name})`")
_RESET = Role("the reset", "may be restarted by", "reset on the next tick instead: `reset(fby(False, ...))`")
_INITIALLY = Role(
    "the first value", "needs", "`last` gives this value on the first tick: start from one without `{name}`"
)


class Normaliser:
    """Normalises one node, as often as it takes to settle which calls are taken apart. For `priming`, see `nearby`."""

    def __init__(self, machine_of: Callable[[CheckedNode], Machine], priming: bool) -> None:
        self.machine_of, self.priming = machine_of, priming
        self.inlined: set[CallPath] = set()
        self.halved: dict[tuple[CallPath, str], Halves] = {}

    def node(self, node: CheckedNode, clocks: Clocks, watch: Sequence[str] = ()) -> Flat:
        """The node in normal form."""
        params = [Var(param.type, param.name, param.span) for param in node.params]
        flat = Flat(node.name, node.span, params, node.result)
        scope = Scope(flat, Frame(node, clocks), node.span)
        for position, param in enumerate(node.params):
            if whole := scope.frame.leaves(param).get(()):
                flat.params[position] = whole
            else:
                define(param, flat.params[position], scope)
        self.block(node.body, scope)
        flat.result = outputs(scope, watch)
        return flat

    def block(self, body: list[Statement], scope: Scope) -> None:
        """Adds the rules of these statements."""
        layout = scope.frame.layout
        own = {s.var: inner for s in body if isinstance(s, Equation) and (inner := layout.inner_copy(s))}
        if own:
            scope = dataclasses.replace(scope, own={**scope.own, **own})
        for statement in body:
            self._statement(statement, scope.at(statement.span))

    def _statement(self, statement: Statement, scope: Scope) -> None:
        clock = scope.frame.clocks.of(statement)
        match statement:
            case Equation(var=var, value=value):
                define(var, lower(value, scope, self), scope)
            case Remember(var=var, first=first):
                first, scope = lower(first, scope, self), scope.on(clock)
                cell, last = scope.frame.remembered(var)
                scope.assign(last, content(scope.keep(cell), first))
                scope.flat.roles[last] = _INITIALLY
                if not scope.frame.calls:
                    scope.flat.declared.add(var.name)
                if var not in scope.frame.layout.equations:
                    define(var, last, scope)
                store(scope, cell, last if self.priming else scope.frame.value(var), last)
            case Effect(value=value):
                value = lower(value, scope, self)
                scope.on(clock).add([Evaluate(value)], [], [value])
            case Reset():
                self._reset(statement, scope)
            case Branch():
                self._branch(statement, scope)
            case Automaton():
                lower_automaton(statement, scope, self)

    def _reset(self, reset: Reset, scope: Scope) -> None:
        # Clearing the memory itself, rather than marking each delay, also reaches branches that are not running.
        tested = scope.on(scope.frame.clocks.of(reset))
        fires = tested.condition(lower(reset.test, scope, self), _RESET)
        inside = scope.resettable(before_use=True)
        assert inside.region.cleared
        clear = tested.under((fires, True)).add([], [inside.region.cleared])
        self.block(reset.body, inside)
        clear.body = inside.region.clearing()

    def _branch(self, branch: Branch, scope: Scope) -> None:
        clock = scope.frame.clocks.of(branch)
        for position, arm in enumerate(branch.arms):
            if arm.test is None:
                self.block(arm.body, scope)
                return
            scope = scope.at(arm.span)
            # Memory in the first test keeps its own clock, which may be faster than the test's.
            test = lower(arm.test, scope, self)
            scope = scope if position else scope.on(clock)
            holds = scope.condition(test, _BRANCH)
            self.block(arm.body, scope.under((holds, True)))
            scope = scope.under((holds, False))

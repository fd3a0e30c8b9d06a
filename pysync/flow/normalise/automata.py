"""Normalises an automaton into a remembered mode, guards on the index of its state, and resets.

A transition clears its target on the tick that it fires, so no reset is carried over to the next tick. An `unless`
clears the target's body before that runs. All else is cleared at the end of the tick, after the writes to memory.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence

from pysync.flow.normalise.builder import RuleBuilder, read_cell
from pysync.flow.normalise.expressions import Lowering, define, lower
from pysync.flow.rules import CycleRole, Rule, equals, first_case
from pysync.ir.build import all_of, integer
from pysync.ir.code import Assign, Const, Expr, Holds, Stmt, Unwrap, Var
from pysync.ir.machine import Cell, cell_type
from pysync.ir.streams import Automaton, Last, State, Transition
from pysync.ir.types import BOOL, INT, STR, EnumType, UnionType
from pysync.ir.walk import walk
from pysync.structs import struct

_UNLESS = CycleRole("the guard", "is defined in the state chosen by", "switch on the next tick, with `until`")
_FIRST = CycleRole("the automaton", "is defined by", "choose its first state without `{name}`")
_NO_STATE = -1


@struct(frozen=True, slots=True)
class ModeCell(Cell):
    """The `origin` of an automaton's cell. It lists the states, so that a reload can tell when one is removed."""

    states: tuple[str, ...] = ()


def lower_automaton(automaton: Automaton, builder: RuleBuilder, lowering: Lowering) -> None:
    """Adds the rules of an automaton and of all its states."""
    first = lower(automaton.first, builder, lowering)
    builder = builder.on(builder.instance.clocks.of(automaton))
    states, mode_type = automaton.states, automaton.entered.type
    origin = ModeCell(states=tuple(state.label for state in states))
    cell = builder.new_memory(automaton.name, dataclasses.replace(cell_type(mode_type), origin=origin))
    entered = builder.compute(read_cell(cell, first), "entered", _FIRST)
    define(automaton.entered, entered, builder)
    entered_state = running_state = builder.compute(_index_of(entered, states), "state")
    unless, until = _Choice(states, entered, "running"), _Choice(states, entered, "next")
    # Each state has a reset region, with one inside it for its `unless` guards and one for its body.
    wholes = [builder.resettable(before_use=False) for _ in states]
    guards = [whole.resettable(before_use=False) for whole in wholes]

    if any(state.unless for state in states):
        for index, state in enumerate(states):
            unless.decide(state.unless, guards[index].under((entered_state, index)), lowering, _UNLESS)
        until.current = unless.mode
        running_state = builder.compute(_index_of(unless.mode, states), "state")
    define(automaton.running, until.current, builder)

    restarted_now = _restarted(guard for state in states for guard in state.unless)
    restarted_next = _restarted(guard for state in states for guard in state.until)
    for index, state in enumerate(states):
        body = wholes[index].resettable(before_use=index in restarted_now)
        running = body.under((running_state, index))
        lowering.block(state.body, running)
        until.decide(state.until, running, lowering)
        if body.region.cleared:
            restarting = builder.under((running_state, index), (unless.restarts, index))
            restarting.add(body.region.clear_statements(), [body.region.cleared])
            restarting.add(guards[index].region.clear_statements(), at_end=True)
        if index in restarted_next:
            builder.under((until.restarts, index)).add(wholes[index].region.clear_statements(), at_end=True)
    builder.store(cell, until.mode, entered)


def _restarted(guards: Iterable[Transition]) -> set[int]:
    return {index for guard in guards if not guard.resume for index in guard.reaches}


class _Choice:
    """The outcome of the `unless` or the `until` guards: the `mode` after `current`, and which state `restarts`."""

    def __init__(self, states: list[State], current: Var, name: str) -> None:
        self.states, self.current = states, current
        self.mode, self.restarts = Var(current.type, name), Var(INT, "restarted")

    def decide(
        self, guards: list[Transition], builder: RuleBuilder, lowering: Lowering, role: CycleRole | None = None
    ) -> None:
        """Adds the rules that try one state's guards."""
        instance = builder.instance
        early = dict.fromkeys(form.var for form in walk(guards) if isinstance(form, Last) and form.unset)
        for var in early:
            instance.cell_copies[var] = builder.compute(instance.remembered(var)[0], "before")
        # Every guard's memory advances, whichever fires, so all are lowered before any is tested.
        lowered = [[lower(part, builder.at(g.span), lowering) for part in (g.test, g.target)] for g in guards]
        for guard, (test, target) in zip(guards, lowered):
            builder = builder.at(guard.span)
            fires = builder.compute(test, "fires", role)
            taken = builder.under((fires, True))
            if role and not isinstance(target, Const):
                target = taken.compute(target, "target", role)
            restarts = integer(_NO_STATE) if guard.resume else _index_of(self.mode, self.states, guard.reaches)
            self._add_outcome(taken, target, restarts)
            builder = builder.under((fires, False))
        stay = self._add_outcome(builder, self.current, integer(_NO_STATE))
        # The copies must be taken before any state runs, even if only a delay in a guard reads them.
        stay.needs += [instance.cell_copies[var] for var in early]

    def _add_outcome(self, builder: RuleBuilder, mode: Expr, restarts: Expr) -> Rule:
        body: list[Stmt] = [Assign(self.mode, mode), Assign(self.restarts, restarts)]
        return builder.add(body, [self.mode, self.restarts], [mode])


def _index_of(mode: Var, states: list[State], among: Sequence[int] = ()) -> Expr:
    """The index of the state that the mode names."""
    among = among or range(len(states))
    return first_case([_is_mode_of(mode, states[index]) for index in among], [integer(index) for index in among])


def _is_mode_of(mode: Expr, state: State) -> Expr:
    tests: list[Expr] = []
    if isinstance(mode.type, UnionType):
        tests.append(Holds(BOOL, mode, state.member))
        mode = Unwrap(state.member, mode)
    if state.member is STR or isinstance(state.member, EnumType):
        tests.append(equals(mode, state.value))
    return all_of(tests)

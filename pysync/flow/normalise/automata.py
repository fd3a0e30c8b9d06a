"""Normalises an automaton into a remembered mode, guards on the index of its state, and resets.

No reset is ever left pending. A transition clears its target on the tick that it fires: an `unless` clears
the body before it runs, and everything else is cleared at the very end, when this tick's writes are done.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from pysync.flow.normalise.cells import content, store
from pysync.flow.normalise.expressions import Lowering, define, lower
from pysync.flow.normalise.scope import Scope
from pysync.flow.rules import Role, Rule, all_of, equals, first_case
from pysync.ir.code import Assign, Const, Expr, Holds, Stmt, Unwrap, Var
from pysync.ir.machine import Cell, cell_type
from pysync.ir.streams import Automaton, Last, State, Transition
from pysync.ir.types import BOOL, INT, STR, EnumType, RecordType, Type, UnionType
from pysync.ir.walk import walk
from pysync.structs import struct

_UNLESS = Role("the guard", "is defined in the state chosen by", "switch on the next tick, with `until`")
_FIRST = Role("the automaton", "is defined by", "choose its first state without `{name}`")
_NO_STATE = -1


@struct(frozen=True, slots=True)
class ModeCell(Cell):
    """Marks the cell of an automaton with the labels of its states, so that a reload can tell when one has gone."""

    states: tuple[str, ...] = ()


def _cell_of(mode: Type, origin: ModeCell) -> RecordType:
    plain = cell_type(mode)
    return RecordType(plain.name, plain.fields, origin=origin)


def lower_automaton(automaton: Automaton, scope: Scope, lowering: Lowering) -> None:
    """Adds the rules of an automaton and of all its states."""
    first = lower(automaton.first, scope, lowering)
    scope = scope.on(scope.frame.clocks.of(automaton))
    states, mode_type = automaton.states, automaton.entered.type
    origin = ModeCell(states=tuple(state.label for state in states))
    cell = scope.keep(scope.frame.place(automaton.name, _cell_of(mode_type, origin)))
    entered = scope.compute(content(cell, first), "entered", _FIRST)
    define(automaton.entered, entered, scope)
    entered_state = running_state = scope.compute(_index_of(entered, states), "state")
    strong, weak = _Choice(states, entered, "running"), _Choice(states, entered, "next")
    wholes = [scope.resettable(before_use=False) for _ in states]
    guards = [whole.resettable(before_use=False) for whole in wholes]

    if any(state.unless for state in states):
        for index, state in enumerate(states):
            strong.decide(state.unless, guards[index].under((entered_state, index)), lowering, _UNLESS)
        weak.current = strong.mode
        running_state = scope.compute(_index_of(strong.mode, states), "state")
    define(automaton.running, weak.current, scope)

    restarted_now = _restarted(guard for state in states for guard in state.unless)
    restarted_next = _restarted(guard for state in states for guard in state.until)
    for index, state in enumerate(states):
        body = wholes[index].resettable(before_use=index in restarted_now)
        running = body.under((running_state, index))
        lowering.block(state.body, running)
        weak.decide(state.until, running, lowering)
        if body.region.cleared:
            restarting = scope.under((running_state, index), (strong.restarts, index))
            restarting.add(body.region.clearing(), [body.region.cleared])
            restarting.add(guards[index].region.clearing(), late=True)
        if index in restarted_next:
            scope.under((weak.restarts, index)).add(wholes[index].region.clearing(), late=True)
    store(scope, cell, weak.mode, entered)


def _restarted(guards: Iterable[Transition]) -> set[int]:
    return {index for guard in guards if not guard.resume for index in guard.reaches}


class _Choice:
    """The `mode` that follows `current` by one kind of guard, and the index of the state that this `restarts`."""

    def __init__(self, states: list[State], current: Var, name: str) -> None:
        self.states, self.current = states, current
        self.mode, self.restarts = Var(current.type, name), Var(INT, "restarted")

    def decide(self, guards: list[Transition], scope: Scope, lowering: Lowering, role: Role | None = None) -> None:
        """Adds the rules by which one state's guards are tried."""
        frame = scope.frame
        early = dict.fromkeys(form.var for form in walk(guards) if isinstance(form, Last) and form.unset)
        for var in early:
            frame.peeked[var] = scope.compute(frame.remembered(var)[0], "before")
        # Every guard's memory advances, so all of it is placed before the scope narrows.
        lowered = [[lower(part, scope.at(g.span), lowering) for part in (g.test, g.target)] for g in guards]
        for guard, (test, target) in zip(guards, lowered):
            scope = scope.at(guard.span)
            fires = scope.compute(test, "fires", role)
            taken = scope.under((fires, True))
            if role and not isinstance(target, Const):
                target = taken.compute(target, "target", role)
            restarts = Const(INT, _NO_STATE) if guard.resume else _index_of(self.mode, self.states, guard.reaches)
            self._give(taken, target, restarts)
            scope = scope.under((fires, False))
        # The copies must be taken before any state runs, even if only a delay in a guard reads them.
        self._give(scope, self.current, Const(INT, _NO_STATE)).needs += [frame.peeked[var] for var in early]

    def _give(self, scope: Scope, mode: Expr, restarts: Expr) -> Rule:
        body: list[Stmt] = [Assign(self.mode, mode), Assign(self.restarts, restarts)]
        return scope.add(body, [self.mode, self.restarts], [mode])


def _index_of(mode: Var, states: list[State], among: Sequence[int] = ()) -> Expr:
    """The index of the state that the mode names."""
    among = among or range(len(states))
    return first_case([_names(mode, states[index]) for index in among], [Const(INT, index) for index in among])


def _names(mode: Expr, state: State) -> Expr:
    tests: list[Expr] = []
    if isinstance(mode.type, UnionType):
        tests.append(Holds(BOOL, mode, state.member))
        mode = Unwrap(state.member, mode)
    if state.member is STR or isinstance(state.member, EnumType):
        tests.append(equals(mode, state.value))
    return all_of(tests)

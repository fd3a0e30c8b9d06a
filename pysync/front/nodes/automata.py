"""Checks an automaton: its states, and its guards (`until` and `unless`). A *mode* is a value that names a state."""

from __future__ import annotations

import ast
import enum
from dataclasses import replace
from typing import Any

from pysync.errors import Diagnostic, Label, did_you_mean
from pysync.front.context.env import Bound
from pysync.front.expressions.arguments import arguments
from pysync.front.expressions.classes import classes_in
from pysync.front.expressions.conditions import condition
from pysync.front.nodes.blocks import check_arm, inside
from pysync.front.nodes.checker import NodeChecker, UnlessContext
from pysync.front.nodes.plan import PlannedAutomaton, PlannedBlock, PlannedDeclaration, PlannedReset, PlannedStatement
from pysync.front.statements.coverage import missing_cases
from pysync.front.statements.patterns import Captures, match_pattern
from pysync.ir import build
from pysync.ir.annotations import ValueMismatch, is_record_class, type_of_class
from pysync.ir.code import Cond, Const, Do, Expr, Fail, If, Var, Wrap, Zero
from pysync.ir.convert import convert, holds, unwrap
from pysync.ir.streams import Automaton, State, Transition
from pysync.ir.types import BOOL, STR, EnumType, RecordType, Type, members_of
from pysync.ir.values import type_of
from pysync.language import forms

_KINDS = "a state is a string, a member of an Enum, or a record such as `Flying(height)`"


def check_automaton(cx: NodeChecker, planned: PlannedAutomaton) -> None:
    running = planned.running
    with cx.attempt(running):
        states = [_state(cx, block, running) for block in planned.arms]
        for index, state in enumerate(states):
            if any(earlier.value == state.value and earlier.member is state.member for earlier in states[:index]):
                raise cx.error(planned.arms[index].head.pattern, f"the state `{state.label}` is listed twice")
            cx.widen(running, state.member, planned.arms[index].head.pattern)
        cx.modes[running] = [state.value for state in states]
        first, starts = _target(cx, planned.first, states, running)
        entered = Var(running.type, "entered")
        for state, block in zip(states, planned.arms):
            _check_state(cx, planned, state, block, entered, states)
        cx.place.out.append(Automaton(cx.span(planned.syntax.subject), first, entered, running, states))
        cx.round.warnings += _unreachable(states, starts)


def _state(cx: NodeChecker, block: PlannedBlock, running: Var) -> State:
    pattern, span = block.head.pattern, cx.span(block.head.pattern)
    if block.head.guard:
        raise cx.error(block.head.guard, "a state cannot have an `if`", "leave the state with `unless` or `until`")
    while isinstance(pattern, ast.MatchAs) and pattern.pattern:
        pattern = pattern.pattern
    if isinstance(pattern, ast.MatchValue):
        value = build.constant(cx.value(pattern.value))
        if isinstance(value, enum.Enum | str):
            return State(value.name if isinstance(value, enum.Enum) else value, type_of(value), value, [], [], [], span)
    elif isinstance(pattern, ast.MatchClass) and is_record_class(cls := classes_in(cx, pattern.cls)[0]):
        try:
            known = [member for member in members_of(running.type) if getattr(member, "cls", None) is cls]
            member = known[0] if known else type_of_class(cls)
        except ValueMismatch as mismatch:
            raise mismatch.at(cx.span(pattern)) from None
        if member is None:
            raise cx.error(pattern, f"the fields of the state `{cls.__name__}` need full types, such as `list[int]`")
        return State(cls.__name__, member, None, [], [], [], span)
    raise cx.error(pattern, "each `case` of an automaton names one state", _KINDS)


def _captures(cx: NodeChecker, block: PlannedBlock, state: State, mode: Var) -> Captures:
    matched = match_pattern(cx, block.head.pattern, unwrap(mode, state.member))
    if state.value is None and missing_cases(state.member, [matched.shape]):
        title = "the pattern of a state can only name its parameters"
        raise cx.error(block.head.pattern, title, "test them inside the state")
    return matched.captures


def _check_state(
    cx: NodeChecker, planned: PlannedAutomaton, state: State, block: PlannedBlock, entered: Var, states: list[State]
) -> None:
    def guards(kind: object) -> list[Transition]:
        found: list[Transition] = []
        for call in block.guards:
            if cx.called(call) is kind:
                with cx.attempt():
                    found.append(_transition(cx, call, states, planned.running))
        return found

    early = cx.place.env.copy()
    early.names |= {name: Bound(value) for name, (value, _) in _captures(cx, block, state, entered).items()}
    unless = UnlessContext(block.scope, _defined_by(planned), _first_values(block.items))
    with cx.moved_to(replace(cx.place, env=early, unless=unless)):
        state.unless = guards(forms.unless)
    with inside(cx, block, cx.place.env.knowing((planned.running,), state.member)) as state.body:
        with cx.moved_to(replace(cx.place, states_around=(*cx.place.states_around, *(each.label for each in states)))):
            check_arm(cx, planned, block, _captures(cx, block, state, planned.running))
        state.until = guards(forms.until)


def _defined_by(planned: PlannedAutomaton) -> frozenset[str]:
    """The names that the automaton defines, which have no value until a state has run."""
    names = {variable.name for variable in planned.fork.exports}
    for arm in planned.fork.arms:
        names.update(name for name, sites in arm.sites.items() if not all(site.captured for site in sites))
    if planned.running.span is not None:  # the user has named the mode
        names.add(planned.running.name)
    return frozenset(names)


def _first_values(items: list[PlannedStatement]) -> dict[Var, ast.expr]:
    found = {item.variable: item.first for item in items if isinstance(item, PlannedDeclaration)}
    for item in items:
        found |= _first_values(item.body.items) if isinstance(item, PlannedReset) else {}
    return found


def _transition(cx: NodeChecker, call: ast.Call, states: list[State], running: Var) -> Transition:
    test, written, resume = arguments(cx, call, "condition, target, /, *, resume=False")
    resumes = cx.value(resume) if resume else build.FALSE
    if not isinstance(resumes, Const) or resumes.type is not BOOL:
        raise cx.error(resume, "`resume` must be the constant True or False")
    outcome = condition(cx, test)
    if outcome.if_true is None:  # the target may rely on a narrowing that cannot happen, so only a literal is checked
        reaches = _reaches(cx, cx.value(written), states, written)[0] if isinstance(written, ast.Constant) else []
        return Transition(outcome.test, Zero(running.type), True, cx.span(test), tuple(reaches))
    cx.env = outcome.if_true
    with cx.position.conditional():
        target, reaches = _target(cx, written, states, running)
    return Transition(outcome.test, target, bool(resumes.value), cx.span(test), tuple(reaches))


def _target(cx: NodeChecker, written: ast.expr, states: list[State], running: Var) -> tuple[Expr, list[int]]:
    """The mode that an expression gives, checked at run time if need be, and the states that it may name."""
    value = cx.value(written)
    reaches, certain = _reaches(cx, value, states, written)
    target = convert(value, running.type)
    if certain:
        return target, reaches

    def checked(mode: Expr) -> Expr:
        known = build.any_of(_is_in_state(state, mode) for state in states)
        failure = Fail(ValueError, "this is not a state of the automaton", cx.span(written))
        return build.do([If(build.not_(known), [failure])], mode)

    return build.with_shared([target], checked), reaches


def _is_in_state(state: State, mode: Expr) -> Expr:
    test = holds(mode, [state.member])
    if state.value is None:
        return test
    return build.all_of([test, build.prim("eq", unwrap(mode, state.member), Const(state.member, state.value))])


def _reaches(cx: NodeChecker, value: Expr, states: list[State], at: Any) -> tuple[list[int], bool]:
    """The indices of the states that the value may name, and whether it is sure to name one of them."""
    match value:
        case Do(result=inner) | Wrap(value=inner):
            return _reaches(cx, inner, states, at)
        case Cond(then=then, otherwise=otherwise):
            (one, sure), (other, also_sure) = _reaches(cx, then, states, at), _reaches(cx, otherwise, states, at)
            return sorted({*one, *other}), sure and also_sure
    found: list[int] = []
    certain = True
    for member in members_of(value.type):
        constant = value.value if isinstance(value, Const) and not isinstance(member, RecordType) else None
        matching = [i for i, state in enumerate(states) if state.member is member and constant in (None, state.value)]
        if not matching:
            raise _unknown(cx, member, constant, states, at)
        found += matching
        is_whole_enum = isinstance(member, EnumType) and len(member.members) == len(matching)
        certain &= constant is not None or isinstance(member, RecordType) or is_whole_enum
    return sorted(found), certain


def _unknown(cx: NodeChecker, member: Type, constant: object, states: list[State], at: Any) -> Exception:
    labels = [state.label for state in states]
    if not (member is STR or isinstance(member, EnumType) or getattr(member, "cls", None)):
        help = f"make the state, as in `{member}()`" if str(member) in labels else _KINDS
        help = 'the condition comes first, as in `until(done, "idle")`' if member is BOOL else help
        return cx.error(at, f"`{member}` is not a state", help)
    name = str(getattr(constant, "name", constant) if constant is not None else member)
    close = None if name in labels else did_you_mean(name, labels)
    help = close or f"its states are `{'`, `'.join(labels)}`"
    if name in cx.place.states_around and name not in labels:
        help = f"`{name}` belongs to an automaton around this one: move the guard out, into the state that holds this"
    return cx.error(at, f"this automaton has no state `{name}`", help)


def _unreachable(states: list[State], starts: list[int]) -> list[Diagnostic]:
    reached = list(starts)
    for index in reached:
        targets = {target for guard in states[index].unless + states[index].until for target in guard.reaches}
        reached += sorted(targets.difference(reached))
    help = "lead to it with `until` or `unless`, or remove it"
    return [
        Diagnostic(f"the state `{state.label}` is never reached", (Label(state.span),), help, severity="warning")
        for index, state in enumerate(states)
        if index not in reached
    ]


def misspelt_states(cx: NodeChecker) -> list[Diagnostic]:
    """A warning for each comparison of an automaton's state with a string that it can never be."""
    found = []
    for mode, text, span in cx.round.compared:
        names = [state for state in cx.modes.get(mode, ()) if isinstance(state, str)]
        if names and text not in names:
            help = did_you_mean(text, names) or f"its states are `{'`, `'.join(names)}`"
            found.append(Diagnostic(f"this automaton has no state `{text}`", (Label(span),), help, severity="warning"))
    return found

"""The values of one instance's streams on one tick.

Nothing is scheduled. Asking for a variable asks which of its equations is in force, which asks whether that block
runs, and so on back to the inputs and the old memory. Each answer is kept for the rest of the tick.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import field
from typing import Any, Concatenate, ParamSpec, TypeVar

from pysync.flow import clocks_of
from pysync.flow.clocks.clock import Clock, Clocks, Path
from pysync.ir import code
from pysync.ir.streams import (
    Automaton,
    Branch,
    CheckedNode,
    Fby,
    Last,
    Merge,
    NodeCall,
    Remember,
    Reset,
    Transition,
    When,
)
from pysync.ir.types import TupleType, Type, UnionType
from pysync.reference.blocks import ClockedBlock, Outlines
from pysync.reference.imperative import Constants, Interpreter
from pysync.reference.memory import Cells, Changes
from pysync.reference.terms import Term, term_at
from pysync.structs import struct

P = ParamSpec("P")
R = TypeVar("R")
S = TypeVar("S", bound="Streams")
_UNDER_WAY = object()
_QUESTIONS_PER_STACK = 64


@struct(slots=True)
class Context:
    """What all the instances that share one memory have in common during a tick."""

    outlines: Outlines
    constants: Constants
    cells: Cells
    changes: Changes = field(default_factory=Changes)
    depth: int = 0  # how many questions are waiting for another's answer

    def answer(self, method: Callable[..., R], *args: Any) -> R:
        """Calls the method. A chain of equations can be longer than one stack, so it goes on in a new thread."""
        self.depth += 1
        try:
            if self.depth % _QUESTIONS_PER_STACK:
                return method(*args)
            with ThreadPoolExecutor(1) as thread:
                return thread.submit(method, *args).result()
        finally:
            self.depth -= 1


def once(method: Callable[Concatenate[S, P], R]) -> Callable[Concatenate[S, P], R]:
    """Keeps a method's answer for the rest of the tick."""

    @functools.wraps(method)
    def remembering(self: Any, *args: Any) -> Any:
        question = (method, *args)
        if question not in self.answers:
            self.answers[question] = _UNDER_WAY
            self.answers[question] = self.context.answer(method, self, *args)
        answer = self.answers[question]
        assert answer is not _UNDER_WAY, f"the causality check let through a cycle in `{self.outline.node.name}`"
        return answer

    return remembering  # type: ignore[return-value]


class Streams(Interpreter):
    """`argument(index, path)` gives a part of a parameter. `restarted()` says if the caller resets the instance."""

    def __init__(
        self,
        node: CheckedNode,
        context: Context,
        argument: Callable[[int, Path], Term],
        prefix: str = "",
        restarted: Callable[[], bool] = bool,
        clocks: Clocks | None = None,
    ) -> None:
        super().__init__(context.constants)
        self.context = context
        self.outline = context.outlines[node]
        self.clocks = clocks or clocks_of(node)
        self.argument = argument
        self.prefix = prefix
        self.restarted = restarted
        self.answers: dict[Hashable, Any] = {}

    def holds(self, clock: Clock) -> bool:
        """Whether a stream on this clock is present."""
        for sample in clock:
            owner = self
            for call in sample.carrier.calls:
                owner = owner.instance(call)
            if owner.value(sample.carrier.var, sample.carrier.path) != sample.case:
                return False
        return True

    @once
    def runs(self, block: ClockedBlock) -> bool:
        """Whether the block runs on this tick."""
        if block.parent is None:
            return True
        if not self.runs(block.parent):
            return False
        match block.owner:
            case Branch(arms=arms) as branch:
                if not self.holds(self.clocks.of(branch)):
                    return False
                for arm in arms[: block.index]:
                    if arm.test is None or self.whole(arm.test):
                        return False
                test = arms[block.index].test
                return block.role == "test" or test is None or bool(self.whole(test))
            case Automaton() as automaton:
                mode = automaton.entered if block.role == "unless" else automaton.running
                return (
                    self.holds(self.clocks.of(automaton))
                    and state_named(automaton, self.value(mode, ())) == block.index
                )
        return True

    @once
    def restarts(self, block: ClockedBlock) -> bool:
        """Whether a block that runs starts afresh on this tick, for its own reason or that of a block around it."""
        if block.parent is None:
            return self.restarted()
        match block.owner:
            case Reset(test=test) as reset if self.holds(self.clocks.of(reset)) and self.whole(test):
                return True
            case Automaton() as automaton if block.role == "state":
                switch = self.switch_now(automaton)
                if switch is not None and not switch.resume:
                    return True
        return self.restarts(block.parent)

    @once
    def switch_now(self, automaton: Automaton) -> Transition | None:
        """The `unless` transition that fires."""
        return self.first_to_fire(automaton.states[state_named(automaton, self.value(automaton.entered, ()))].unless)

    def first_to_fire(self, transitions: list[Transition]) -> Transition | None:
        """The first transition whose guard holds."""
        for transition in transitions:
            if self.whole(transition.test):
                return transition
        return None

    def recall(self, memory: Fby | Remember | Automaton) -> Term:
        """What a cell holds: the value from its last tick, or else its first one."""
        path = self.prefix + memory.name
        if path not in self.context.cells or self.restarts(self.outline.home[memory]):
            return self.whole(memory.first)
        return self.context.cells[path]

    @once
    def instance(self: S, call: NodeCall) -> S:
        """The streams of a called node. It reads each argument only when it needs it, so feedback works."""
        return type(self)(
            call.node,
            self.context,
            lambda index, path: self.part(call.args[index], path),
            f"{self.prefix}{call.name}.",
            lambda: self.restarts(self.outline.home[call]),
        )

    @once
    def value(self, var: code.Var, path: Path) -> Term:
        """The part of a variable that `path` leads to. Each part of a tuple is a stream of its own."""
        type_ = _type_at(var.type, path)
        if isinstance(type_, TupleType) and type_.items:
            return tuple([self.value(var, (*path, index)) for index in range(len(type_.items))])
        assert self.holds(self.clocks.of_var(var, path)), f"the clock check let `{var.name}` be read while absent"
        if var not in self.outline.definitions:
            return self.argument(self.outline.node.params.index(var), path)
        for definition in self.outline.definitions[var]:
            if isinstance(definition, Automaton):
                switch = self.switch_now(definition) if var is definition.running else None
                return self.recall(definition) if switch is None else self.whole(switch.target)
            if self.runs(self.outline.home[definition]):
                return self.part(definition.value, path)
        raise AssertionError(f"`{var.name}` has no equation on this tick")

    def part(self, expr: code.Expr, path: Path) -> Term:
        """A part of an equation's or argument's value, which needs only what that part reads."""
        match expr:
            case code.Var():
                return self.value(expr, path)
            case NodeCall():
                return self.instance(expr).value(expr.node.result, path)
            case code.Make(parts=parts) if path:
                return self.part(parts[path[0]], path[1:])
            case code.Get(base=base, index=index) if self._is_part_of_a_stream(expr):
                return self.part(base, (index, *path))
        return term_at(self.whole(expr), path)

    @once
    def whole(self, expr: code.Expr) -> Term:
        """The value of an expression that is evaluated at most once a tick."""
        return self.evaluate(expr)

    def _is_part_of_a_stream(self, expr: code.Expr) -> bool:
        while isinstance(expr, code.Get) and isinstance(expr.base.type, TupleType):
            expr = expr.base
        return isinstance(expr, NodeCall) or (isinstance(expr, code.Var) and expr not in self.variables)

    def on_Var(self, var: code.Var) -> Term:
        return self.variables[var] if var in self.variables else self.value(var, ())

    def on_Get(self, get: code.Get) -> Term:
        return self.part(get, ()) if self._is_part_of_a_stream(get) else super().on_Get(get)

    def on_NodeCall(self, call: NodeCall) -> Term:
        return self.part(call, ())

    def on_Fby(self, fby: Fby) -> Term:
        return self.recall(fby)

    def on_Last(self, last: Last) -> Term:
        declaration = self.outline.declarations[last.var]
        if last.unset is None:
            return self.recall(declaration)
        # A guard reads this before its state is entered, so only a reset from outside the automaton counts.
        block = self.outline.home[declaration]
        while block.role != "state":
            assert block.parent is not None
            block = block.parent
        assert block.parent is not None
        path = self.prefix + declaration.name
        if path not in self.context.cells or self.restarts(block.parent):
            return self.evaluate(last.unset)
        return self.context.cells[path]

    def on_When(self, when: When) -> Term:
        assert self.evaluate(when.on) == when.case, "the clock check let a sampled stream be read while absent"
        return self.evaluate(when.value)

    def on_Merge(self, merge: Merge) -> Term:
        return self.evaluate(merge.arms[merge.cases.index(self.evaluate(merge.on))])


def state_named(automaton: Automaton, mode: Term) -> int:
    """The index of the state that a mode names."""
    member, value = mode if isinstance(automaton.entered.type, UnionType) else (automaton.entered.type, mode)
    for index, state in enumerate(automaton.states):
        if state.member is member and (isinstance(value, tuple) or state.value == value):
            return index
    raise AssertionError(f"{value!r} names no state")


def _type_at(type_: Type, path: Path) -> Type:
    for index in path:
        type_ = type_.parts[index]
    return type_

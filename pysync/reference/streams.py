"""Evaluates the streams of one instance on one tick, on demand.

Nothing is scheduled. To get a variable, the evaluator finds which of its equations is active, which needs the
conditions of the blocks around them, and so on back to the inputs and the old memory. Results are kept for the tick.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import field
from typing import Any, Concatenate, ParamSpec, TypeVar

from pysync.flow import clocks_of
from pysync.flow.clocks.clock import Clock, Clocks, Path
from pysync.ir import code, streams
from pysync.ir.streams import Automaton, CheckedNode, Fby, Last, NodeCall, Remember, Transition
from pysync.ir.types import TupleType, UnionType
from pysync.reference.blocks import BlockIndexes, ClockedBlock
from pysync.reference.imperative import Constants, Interpreter
from pysync.reference.memory import Cells, Changes
from pysync.reference.values import Value, part_at
from pysync.structs import struct

P = ParamSpec("P")
R = TypeVar("R")
S = TypeVar("S", bound="StreamEvaluator")
_IN_PROGRESS = object()
_CALLS_PER_THREAD = 64


@struct(slots=True)
class TickContext:
    """The data of one tick, shared by an instance and the instances that it calls."""

    indexes: BlockIndexes
    constants: Constants
    cells: Cells
    changes: Changes = field(default_factory=Changes)
    depth: int = 0  # how many calls of `call` are in progress

    def call(self, method: Callable[..., R], *args: Any) -> R:
        """Calls the method, now and then in a new thread: a chain of equations can be too long for one stack."""
        self.depth += 1
        try:
            if self.depth % _CALLS_PER_THREAD:
                return method(*args)
            with ThreadPoolExecutor(1) as thread:
                return thread.submit(method, *args).result()
        finally:
            self.depth -= 1


def once_per_tick(method: Callable[Concatenate[S, P], R]) -> Callable[Concatenate[S, P], R]:
    """Caches a method's results for the rest of the tick."""

    @functools.wraps(method)
    def cached(self: Any, *args: Any) -> Any:
        key = (method, *args)
        if key not in self.results:
            self.results[key] = _IN_PROGRESS
            self.results[key] = self.context.call(method, self, *args)
        result = self.results[key]
        assert result is not _IN_PROGRESS, f"the causality check let through a cycle in `{self.index.node.name}`"
        return result

    return cached  # type: ignore[return-value]


class StreamEvaluator(Interpreter):
    """Gives the value of any stream of one instance on this tick.

    `argument(index, path)` gives a part of an argument, and `restarted()` says whether the caller resets the instance.
    `prefix` starts the paths of the instance's cells.
    """

    def __init__(
        self,
        node: CheckedNode,
        context: TickContext,
        argument: Callable[[int, Path], Value],
        prefix: str = "",
        restarted: Callable[[], bool] = bool,
        clocks: Clocks | None = None,
    ) -> None:
        super().__init__(context.constants)
        self.context = context
        self.index = context.indexes[node]
        self.clocks = clocks or clocks_of(node)
        self.argument = argument
        self.prefix = prefix
        self.restarted = restarted
        self.results: dict[Hashable, Any] = {}

    def holds(self, clock: Clock) -> bool:
        """Whether a stream on this clock has a value on this tick."""
        for sample in clock:
            owner = self
            for call in sample.carrier.calls:
                owner = owner.instance(call)
            if owner.value(sample.carrier.var, sample.carrier.path) != sample.case:
                return False
        return True

    @once_per_tick
    def runs(self, block: ClockedBlock) -> bool:
        """Whether the block runs on this tick."""
        if block.parent is None:
            return True
        if not self.runs(block.parent):
            return False
        match block.owner:
            case streams.Branch(arms=arms) as branch:
                if not self.holds(self.clocks.of(branch)):
                    return False
                for arm in arms[: block.index]:
                    if arm.test is None or self.evaluate_once(arm.test):
                        return False
                test = arms[block.index].test
                return block.role == "test" or test is None or bool(self.evaluate_once(test))
            case Automaton() as automaton:
                mode = automaton.entered if block.role == "unless" else automaton.running
                is_present = self.holds(self.clocks.of(automaton))
                return is_present and state_named(automaton, self.value(mode, ())) == block.index
        return True

    @once_per_tick
    def restarts(self, block: ClockedBlock) -> bool:
        """Whether the memory of a running block is reset on this tick, alone or with a block around it."""
        if block.parent is None:
            return self.restarted()
        match block.owner:
            case streams.Reset(test=test) as reset if self.holds(self.clocks.of(reset)) and self.evaluate_once(test):
                return True
            case Automaton() as automaton if block.role == "state":
                transition = self.unless_transition(automaton)
                if transition is not None and not transition.resume:
                    return True
        return self.restarts(block.parent)

    @once_per_tick
    def unless_transition(self, automaton: Automaton) -> Transition | None:
        """The `unless` transition that fires on this tick, if any."""
        return self.first_to_fire(automaton.states[state_named(automaton, self.value(automaton.entered, ()))].unless)

    def first_to_fire(self, transitions: list[Transition]) -> Transition | None:
        for transition in transitions:
            if self.evaluate_once(transition.test):
                return transition
        return None

    def remembered(self, memory: Fby | Remember | Automaton) -> Value:
        """The value that a cell kept from its last tick, or its initial value if it is unset or is being reset."""
        path = self.prefix + memory.name
        if path not in self.context.cells or self.restarts(self.index.block_of[memory]):
            return self.evaluate_once(memory.first)
        return self.context.cells[path]

    @once_per_tick
    def instance(self: S, call: NodeCall) -> S:
        """The evaluator of a called node. It reads each argument only when it needs it, so feedback works."""
        return type(self)(
            call.node,
            self.context,
            lambda index, path: self.part(call.args[index], path),
            f"{self.prefix}{call.name}.",
            lambda: self.restarts(self.index.block_of[call]),
        )

    @once_per_tick
    def value(self, var: code.Var, path: Path) -> Value:
        """The part of a variable that `path` leads to. Each part of a tuple is a stream of its own."""
        type_ = var.type
        for index in path:
            type_ = type_.parts[index]
        if isinstance(type_, TupleType) and type_.items:
            return tuple([self.value(var, (*path, index)) for index in range(len(type_.items))])
        assert self.holds(self.clocks.of_var(var, path)), f"the clock check let `{var.name}` be read while absent"
        if var not in self.index.definitions:
            return self.argument(self.index.node.params.index(var), path)
        for definition in self.index.definitions[var]:
            if isinstance(definition, Automaton):
                transition = self.unless_transition(definition) if var is definition.running else None
                return self.remembered(definition) if transition is None else self.evaluate_once(transition.target)
            if self.runs(self.index.block_of[definition]):
                return self.part(definition.value, path)
        raise AssertionError(f"`{var.name}` has no equation on this tick")

    def part(self, expr: code.Expr, path: Path) -> Value:
        """One part of an expression's value. Only the streams that this part reads are evaluated."""
        match expr:
            case code.Var():
                return self.value(expr, path)
            case NodeCall():
                return self.instance(expr).value(expr.node.result, path)
            case code.Make(parts=parts) if path:
                return self.part(parts[path[0]], path[1:])
            case code.Get(base=base, index=index) if self._is_part_of_a_stream(expr):
                return self.part(base, (index, *path))
        return part_at(self.evaluate_once(expr), path)

    @once_per_tick
    def evaluate_once(self, expr: code.Expr) -> Value:
        """The value of an expression that is evaluated at most once a tick."""
        return self.evaluate(expr)

    def _is_part_of_a_stream(self, expr: code.Expr) -> bool:
        while isinstance(expr, code.Get) and isinstance(expr.base.type, TupleType):
            expr = expr.base
        return isinstance(expr, NodeCall) or (isinstance(expr, code.Var) and expr not in self.variables)

    def evaluate(self, expr: code.Expr) -> Value:
        match expr:
            case code.Var():
                return self.variables[expr] if expr in self.variables else self.value(expr, ())
            case code.Get() | NodeCall() if self._is_part_of_a_stream(expr):
                return self.part(expr, ())
            case Fby():
                return self.remembered(expr)
            case Last():
                return self._last(expr)
            case streams.When():
                assert self.evaluate(expr.on) == expr.case, "the clock check let a sampled stream be read while absent"
                return self.evaluate(expr.value)
            case streams.Merge():
                return self.evaluate(expr.arms[expr.cases.index(self.evaluate(expr.on))])
        return super().evaluate(expr)

    def _last(self, last: Last) -> Value:
        declaration = self.index.declarations[last.var]
        if last.unset is None:
            return self.remembered(declaration)
        # A guard reads this before its state is entered, so only a reset from outside the automaton counts.
        block = self.index.block_of[declaration]
        while block.role != "state":
            assert block.parent is not None
            block = block.parent
        assert block.parent is not None
        path = self.prefix + declaration.name
        if path not in self.context.cells or self.restarts(block.parent):
            return self.evaluate(last.unset)
        return self.context.cells[path]


def state_named(automaton: Automaton, mode: Value) -> int:
    """The index of the state that `mode`, the automaton's current value, stands for."""
    member, value = mode if isinstance(automaton.entered.type, UnionType) else (automaton.entered.type, mode)
    for index, state in enumerate(automaton.states):
        if state.member is member and (isinstance(value, tuple) or state.value == value):
            return index
    raise AssertionError(f"{value!r} names no state")

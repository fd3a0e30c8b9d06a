"""`NodeChecker`: how the names in a node are looked up, and how its variables get their types."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import field, replace
from typing import Any

from pysync.errors import CompileError, Diagnostic, Span, did_you_mean
from pysync.front.context.env import Env
from pysync.front.core.checker import Checker, NoValue
from pysync.front.core.conversion import coerce
from pysync.front.core.program import ProgramContext
from pysync.front.nodes.scopes import BlockScope
from pysync.front.syntax.callee import Callee
from pysync.ir import build
from pysync.ir.code import Const, Expr, Var, Zero
from pysync.ir.convert import convert
from pysync.ir.effects import Effect, effects_of
from pysync.ir.join import join
from pysync.ir.streams import Equation, Last, NodeCall, Statement
from pysync.ir.types import NEVER, STR, TupleType, Type
from pysync.structs import struct

_BOTH_SIDES = (
    "memory advances on both sides of a conditional expression, so this is evaluated on every tick: "
    "use an `if` statement to run one side only"
)


class NeedsInstances(CompileError):
    """Raised for memory inside a loop. If the loop is a comprehension, it is rechecked with an instance per item."""


@struct(frozen=True, slots=True)
class UntypedRead:
    """Records that the equation of `owners` read the variable `needed` before that had a type."""

    owners: Sequence[Var]
    needed: Var


@struct(frozen=True, slots=True)
class UnlessContext:
    """What the `unless` guards of one state can see. They run before the state does."""

    scope: BlockScope
    too_early: frozenset[str]  # the names that the automaton defines, which have no value yet
    first_values: dict[Var, ast.expr]  # the argument of each `initially` in the state


@struct(frozen=True, slots=True)
class PlaceInNode:
    """Where in a node the checker is."""

    scope: BlockScope
    env: Env  # what the tests of the enclosing statements have proved; each equation starts from a copy
    out: list[Statement]  # receives the IR
    owners: Sequence[Var] = ()  # the variables that the present equation defines
    states_around: tuple[str, ...] = ()  # the states of the automata around this point
    unless: UnlessContext | None = None  # set while an `unless` guard is checked


@struct(slots=True)
class TypingRound:
    """The findings of one pass over a node's equations. Only those of the last pass are reported."""

    relied_on: set[Var] = field(default_factory=set)  # the variables whose present types have been used
    unsettled: bool = False  # whether one of those has widened since, so that another round is needed
    untyped_reads: list[UntypedRead] = field(default_factory=list)
    valueless: list[Var] = field(default_factory=list)  # the variables whose equations always fail
    compared: list[tuple[Expr, str, Span]] = field(default_factory=list)  # each comparison with a constant string
    errors: list[CompileError] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)


class NodeChecker(Checker):
    """Checks the equations of a node. A variable starts with the type NEVER, which its equations then widen."""

    def __init__(self, program: ProgramContext, callee: Callee, called_at: Span | None) -> None:
        super().__init__(program, callee, called_at, "node")
        self.place = PlaceInNode(BlockScope(self, at=callee.syntax), Env(), [])
        self.round = TypingRound()
        self.modes: dict[Expr, list[object]] = {}  # for the mode variable of each automaton, the constants it can be

    def is_local(self, name: str) -> bool:
        return super().is_local(name) or self.place.scope.knows(name)

    def note_equality(self, a: Expr, b: Expr, at: Any) -> None:
        for value, other in (a, b), (b, a):
            if isinstance(other, Const) and other.type is STR:
                self.round.compared.append((value, str(other.value), self.span(at)))

    @contextmanager
    def moved_to(self, place: PlaceInNode) -> Iterator[list[Statement]]:
        """Checks a block at another place, and yields the list that receives its IR."""
        before, self.place = self.place, place
        try:
            yield place.out
        finally:
            self.place = before

    def lookup(self, name: str, at: Any) -> Expr:
        if name in self.env.names:
            return super().lookup(name, at)
        if self.place.unless and name in self.place.unless.too_early:
            title = f"`unless` is tried before the state runs, so it cannot read `{name}`, which this automaton defines"
            raise self.error(at, title, f"read `last({name})`, or switch on the next tick with `until`")
        variable = self.place.scope.resolve(name, at)
        return super().lookup(name, at) if variable is None else self.read(variable)

    def read(self, variable: Var, value: Expr | None = None) -> Expr:
        """Reads a variable, or a `value` of the same type such as its `Last`. Raises NoValue if it has no type yet."""
        self.round.relied_on.add(variable)
        if variable.type is NEVER:
            self.round.untyped_reads.append(UntypedRead(self.place.owners, variable))
            raise NoValue
        narrowed = self.locals.narrowed(value or variable, self.env)
        return Zero(variable.type) if build.is_unit(variable.type) else narrowed

    def remembered(self, name: str) -> Var | None:
        scope = self.place.unless.scope if self.place.unless else self.place.scope
        return None if name in self.env.names else scope.remembered(name)

    def previous(self, name: str, at: Any) -> Expr | None:
        variable = self.remembered(name)
        if variable is None:
            return self.lookup(f"last({name})", at) if self.place.scope.knows(f"last({name})") else None
        unset = None
        if self.place.unless and variable in self.place.unless.first_values and variable.type is not NEVER:
            first = self.place.unless.first_values[variable]
            unset = coerce(self, self.value(first), variable.type, first, f"the first value of `{name}`")
            if Effect.REMEMBERS in effects_of(unset):
                title = f"`unless` cannot read `last({name})`, because its first value has memory of its own"
                raise self.error(at, title)
        return self.read(variable, Last(variable.type, variable, self.span(at), unset))

    def not_remembered(self, name: str, at: Any) -> CompileError:
        declared = [known for scope in self.place.scope.chain() for known in scope.declared]
        help = f"declare `{name} = initially(...)` in this block or around it, or write `fby(first, {name})`"
        suggestion = None if self.is_local(name) else did_you_mean(name, declared)
        return self.error(at, f"`{name}` is not declared with `initially`, so it has no last value", suggestion or help)

    def widen(self, variable: Var, type_: Type, at: Any) -> None:
        joined = join(variable.type, type_)
        if joined is None and self.gpu and variable.type.holds_list and type_.holds_list:
            help = "keep a list that grows in a node on the CPU, and pass it in"
            raise self.error(at, f"`{variable.name}` is a list whose length changes, which the GPU cannot do", help)
        if joined is None:
            title = f"`{variable.name}` is `{type_}` here, but `{variable.type}` elsewhere"
            raise self.error(at, title, "give it one type on every tick, such as `vec2(0)` in place of `0`")
        self.round.unsettled |= joined is not variable.type and variable in self.round.relied_on
        variable.type = joined
        self.round.relied_on.add(variable)

    def define(self, variable: Var, value: Expr, at: Any) -> None:
        """Adds the equation `variable = value`."""
        self.widen(variable, value.type, at)
        value = convert(self.before_conversion(value, variable.type, at), variable.type)
        self.place.out.append(Equation(self.span(at), variable, value))

    def before_conversion(self, value: Expr, target: Type, at: Any) -> Expr:
        """Gives a node's tuple an equation of its own, so that each part keeps its own clock and dependencies."""
        is_converted = isinstance(value, NodeCall) and isinstance(value.type, TupleType) and value.type is not target
        return self.auxiliary(value, at) if is_converted and self.place.owners else value

    def auxiliary(self, value: Expr, at: Any, name: str | None = None) -> Expr:
        """Makes a value cheap to read again, by giving it an equation of its own if need be."""
        if build.is_cheap(value):
            return value
        variable = Var(value.type, name or "_".join(owner.name for owner in self.place.owners) or "value")
        self.place.out.append(Equation(self.span(at), variable, value))
        return variable

    @contextmanager
    def attempt(self, *owners: Var) -> Iterator[None]:
        """Checks one statement that defines `owners`. An error is saved, since it may go away once types widen."""
        before, place = len(self.round.untyped_reads), replace(self.place, owners=owners)
        try:
            with self.moved_to(place), self.using(place.env.copy()), self.lists.equation():
                yield
        except NoValue:
            self.round.valueless += owners if len(self.round.untyped_reads) == before else ()
        except CompileError as error:
            self.round.errors.append(error)

    @contextmanager
    def operands(self, at: Any, what: str) -> Iterator[None]:
        """Enters the operands of an operator with memory. They run on every tick, even in a conditional expression."""
        if self.position.in_loop:
            error = self.error(at, f"{what} has memory, so it cannot be used here", "use it in a comprehension")
            raise NeedsInstances(error.diagnostic)
        hint = _BOTH_SIDES if self.position.is_conditional else None
        with self.using(self.place.env.copy()), self.report.hinting(hint), self.position.conditional(False):
            yield

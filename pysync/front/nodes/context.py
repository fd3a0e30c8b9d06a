"""The state of checking a node: how its names are looked up, and how its variables get their types."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from pysync.errors import CompileError, Diagnostic, Span, did_you_mean
from pysync.front.core.checker import Checker, NoValue
from pysync.front.core.env import Env, Unusable
from pysync.front.core.session import Session
from pysync.front.nodes.scopes import Scope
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
    """Memory was met inside a loop. If that is a comprehension, it is checked again with an instance per item."""


@struct(frozen=True, slots=True)
class Wait:
    """While `owners` were being defined, a variable with no type yet was read."""

    owners: Sequence[Var]
    needed: Var


@struct(frozen=True, slots=True)
class Guarding:
    """The state whose `unless` guards are being checked, and the names that they come too early for."""

    scope: Scope
    too_early: frozenset[str]
    first_values: dict[Var, ast.expr]


class NodeContext(Checker):
    has_equations = True

    def __init__(self, session: Session, callee: Callee, called_at: Span | None) -> None:
        super().__init__(session, callee, called_at)
        self.scope = Scope(self, at=callee.syntax)
        self.block_env = Env()  # what the tests of the enclosing statements have proved
        self.out: list[Statement] = []
        self.owners: Sequence[Var] = ()
        self.modes: dict[Expr, list[object]] = {}  # the constants that an automaton's mode can be
        self.states_around: tuple[str, ...] = ()  # of the automata around this point
        self.guarding: Guarding | None = None
        self.begin_round()

    def begin_round(self) -> None:
        self.relied_on: set[Var] = set()
        self.unsettled = False
        self.waits: list[Wait] = []
        self.errors: list[CompileError] = []
        self.valueless: list[Var] = []
        self.warnings: list[Diagnostic] = []
        self.compared: list[tuple[Expr, str, Span]] = []  # what is compared with a string, and where

    def is_local(self, name: str) -> bool:
        return super().is_local(name) or self.scope.knows(name)

    def visible_names(self) -> list[str]:
        return [*self.callee.local_names, *super().visible_names()]

    def part(self, syntax: ast.expr) -> Expr:
        return self.value_or_hole(syntax)

    def note_equality(self, a: Expr, b: Expr, at: Any) -> None:
        for value, other in (a, b), (b, a):
            if isinstance(other, Const) and other.type is STR:
                self.compared.append((value, str(other.value), self.span(at)))

    def only_when_matched(self, captures: Iterable[str]) -> AbstractContextManager[None]:
        hidden = Unusable("exists only when the pattern matches, but memory advances anyway", "test it inside the case")
        env = self.block_env.copy()
        env.names |= dict.fromkeys(captures, hidden)
        return self.setting(block_env=env)

    def lookup(self, name: str, at: Any) -> Expr:
        if name in self.env.names:
            return super().lookup(name, at)
        if self.guarding and name in self.guarding.too_early:
            title = f"`unless` is tried before the state runs, so it cannot read `{name}`, which this automaton defines"
            raise self.error(at, title, f"read `last({name})`, or switch on the next tick with `until`")
        variable = self.scope.resolve(name, at)
        return super().lookup(name, at) if variable is None else self.read(variable)

    def read(self, variable: Var, value: Expr | None = None) -> Expr:
        """The variable, or `value` that stands for it, once it has a type."""
        self.relied_on.add(variable)
        if variable.type is NEVER:
            self.waits.append(Wait(self.owners, variable))
            raise NoValue
        return Zero(variable.type) if build.is_unit(variable.type) else self.narrowed(value or variable)

    def remembered(self, name: str) -> Var | None:
        scope = self.guarding.scope if self.guarding else self.scope
        return None if name in self.env.names else scope.remembered(name)

    def previous(self, name: str, at: Any) -> Expr | None:
        variable = self.remembered(name)
        if variable is None:
            return self.lookup(f"last({name})", at) if self.scope.knows(f"last({name})") else None
        unset = None
        if self.guarding and variable in self.guarding.first_values and variable.type is not NEVER:
            first = self.guarding.first_values[variable]
            unset = self.coerce(self.value(first), variable.type, first, f"the first value of `{name}`")
            if Effect.REMEMBERS in effects_of(unset):
                raise self.error(
                    at, f"`unless` cannot read `last({name})`, because its first value has memory of its own"
                )
        return self.read(variable, Last(variable.type, variable, self.span(at), unset))

    def not_remembered(self, name: str, at: Any) -> CompileError:
        declared = [known for scope in self.scope.chain() for known in scope.declared]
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
        self.unsettled |= joined is not variable.type and variable in self.relied_on
        variable.type = joined
        self.relied_on.add(variable)

    def define(self, variable: Var, value: Expr, at: Any) -> None:
        """Adds an equation."""
        self.widen(variable, value.type, at)
        value = convert(self._in_parts(value, variable.type, at), variable.type)
        self.out.append(Equation(self.span(at), variable, value))

    def coerce(self, value: Expr, declared: Type, at: Any, what: str) -> Expr:
        return super().coerce(self._in_parts(value, declared, at), declared, at, what)

    def _in_parts(self, value: Expr, target: Type, at: Any) -> Expr:
        """A node's tuple gets an equation before it is converted, so that each part keeps its own clock and needs."""
        is_converted = isinstance(value, NodeCall) and isinstance(value.type, TupleType) and value.type is not target
        return self.auxiliary(value, at) if is_converted and self.owners else value

    def auxiliary(self, value: Expr, at: Any, name: str | None = None) -> Expr:
        """The value in a cheap form, through an equation of its own."""
        if build.is_cheap(value):
            return value
        variable = Var(value.type, name or "_".join(owner.name for owner in self.owners) or "value")
        self.out.append(Equation(self.span(at), variable, value))
        return variable

    @contextmanager
    def attempt(self, *owners: Var) -> Iterator[None]:
        """Checks one statement. An error is kept for later: it may go away when the types have widened."""
        waits = len(self.waits)
        try:
            with self.setting(owners=owners, env=self.block_env.copy(), reads=[], captured={}):
                yield
        except NoValue:
            self.valueless += owners if len(self.waits) == waits else ()
        except CompileError as error:
            self.errors.append(error)

    @contextmanager
    def operands(self, at: Any, what: str) -> Iterator[None]:
        """Checks the operands of an operator with memory, which no conditional expression guards."""
        if self.loops:
            error = self.error(at, f"{what} has memory, so it cannot be used here", "use it in a comprehension")
            raise NeedsInstances(error.diagnostic)
        with self.setting(
            env=self.block_env.copy(), hint=_BOTH_SIDES if self.conditional else self.hint, conditional=0
        ):
            yield

"""The first pass over a node, which needs no types: sorts its statements by kind, and gives each block its scope."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from dataclasses import field
from typing import Any

from pysync import limits
from pysync.front.core.checker import Checker
from pysync.front.expressions.arguments import arguments
from pysync.front.expressions.targets import immutable_error
from pysync.front.hints.unsupported import unsupported
from pysync.front.nodes.scopes import BlockScope, Fork
from pysync.front.syntax.queries import assigned_names, branches_of, pair_up
from pysync.ir.code import Var
from pysync.ir.types import NEVER
from pysync.language import forms
from pysync.structs import struct

_RETURNED = "return"  # no variable of the user's can have this name


@struct(eq=False)
class PlannedStatement:
    """One statement of a node. `syntax` is the whole statement, for finding the names that it reads and defines."""

    syntax: Any


@struct(eq=False)
class PlannedEquation(PlannedStatement):
    target: ast.expr
    value: Any
    annotation: ast.expr | None = None


@struct(eq=False)
class PlannedDeclaration(PlannedStatement):
    variable: Var
    first: ast.expr
    annotation: ast.expr | None


@struct(eq=False)
class PlannedEffect(PlannedStatement):
    """An `assert`, a `raise`, or a call that is made for its effect."""


@struct(eq=False)
class PlannedBlock:
    scope: BlockScope
    items: list[PlannedStatement]
    head: Any = None  # the `if` or the `case` that leads into it
    guards: list[ast.Call] = field(default_factory=list)
    order: list[PlannedStatement] | None = None


@struct(eq=False)
class PlannedBranch(PlannedStatement):
    """An `if` or a `match`."""

    fork: Fork
    arms: list[PlannedBlock]


@struct(eq=False)
class PlannedAutomaton(PlannedBranch):
    """A `match automaton(first)`. `running` holds the state that runs on this tick."""

    first: ast.expr
    running: Var


@struct(eq=False)
class PlannedReset(PlannedStatement):
    test: ast.expr
    body: PlannedBlock


class NodePlanner:
    """Turns the statements of one node into `PlannedStatement`s, and refuses those that a node cannot have."""

    def __init__(self, cx: Checker) -> None:
        self.cx = cx
        self.count = 0

    def block(self, scope: BlockScope, statements: Sequence[ast.stmt], head: Any = None) -> PlannedBlock:
        self._declare(scope, statements)
        for name, at in assigned_names([head.pattern] if isinstance(head, ast.match_case) else []).items():
            scope.define(name, at, captured=True)
        block = PlannedBlock(scope, self._items(scope, statements), head)
        scope.close()
        return block

    def _arm(
        self, outer: BlockScope, at: Any, description: str, body: Sequence[ast.stmt], head: Any = None
    ) -> PlannedBlock:
        return self.block(BlockScope(self.cx, outer, at, description), body, head)

    def _declaration(self, statement: ast.stmt) -> ast.Name | None:
        if not isinstance(statement, ast.Assign | ast.AnnAssign):
            return None
        if self.cx.called(statement.value) is not forms.initially:
            return None
        targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
        if len(targets) > 1 or not isinstance(targets[0], ast.Name):
            raise self.cx.error(targets[-1], "`initially` declares one name", "give each name its own `initially`")
        return targets[0]

    def _declare(self, scope: BlockScope, statements: Sequence[ast.stmt]) -> None:
        for statement in _split(statements):
            if isinstance(statement, ast.With):
                self._declare(scope, statement.body)
            elif name := self._declaration(statement):
                scope.declare(name.id, name)

    def _items(self, scope: BlockScope, statements: Sequence[ast.stmt]) -> list[PlannedStatement]:
        items = []
        for statement in _split(statements):
            self.count += 1
            if self.count > limits.EQUATIONS:
                title = f"this node has too many equations: the limit is {limits.EQUATIONS}"
                raise self.cx.error(statement, title, "move some into a node of their own")
            if item := self._item(scope, statement):
                items.append(item)
        return items

    def _item(self, scope: BlockScope, statement: ast.stmt) -> PlannedStatement | None:
        cx = self.cx
        if name := self._declaration(statement):
            (first,) = arguments(cx, statement.value, "first, /")  # type: ignore[attr-defined]
            return PlannedDeclaration(statement, scope.declared[name.id], first, getattr(statement, "annotation", None))
        match statement:
            case ast.Pass() | ast.Expr(value=ast.Constant()) | ast.AnnAssign(value=None):
                return None
            case ast.Assign(targets=[target]) | ast.AnnAssign(target=target):
                self._define(scope, target)
                return PlannedEquation(statement, target, statement.value, getattr(statement, "annotation", None))
            case ast.FunctionDef(name=function):
                scope.define(function, statement)
                target = ast.copy_location(ast.Name(function, ast.Store()), statement)
                return PlannedEquation(statement, target, statement)
            case ast.Assert() | ast.Raise() | ast.Expr():
                return PlannedEffect(statement)
            case ast.If():
                chain, otherwise = branches_of(statement)
                arms = [self._arm(scope, arm.test, "this branch", arm.body, arm) for arm in chain]
                at, what = (otherwise[0], "the `else`") if otherwise else (chain[-1].test, "with no `else`, this")
                return self._branch(scope, statement, [*arms, self._arm(scope, at, what, otherwise)])
            case ast.Match():
                return self._match(scope, statement)
            case ast.With([ast.withitem(ast.Call() as call, None)], body) if cx.called(call) is forms.reset:
                (test,) = arguments(cx, call, "condition, /")
                return PlannedReset(statement, test, PlannedBlock(scope, self._items(scope, body)))
        raise self._refusal(scope, statement)

    def _refusal(self, scope: BlockScope, statement: ast.stmt) -> Exception:
        match statement:
            case ast.AugAssign(target=ast.Name(id=name), op=op, value=value):
                new = ast.unparse(ast.BinOp(ast.Name(f"last({name})"), op, value))
                title = f"`{name}` has one value per tick, so it cannot be updated"
                declare = "" if scope.remembered(name) else f"declare `{name} = initially(...)` and "
                return self.cx.error(statement, title, f"{declare}write `{name} = {new}`")
            case ast.AugAssign(target=target):
                return self._not_a_name(target)
            case ast.Assign():
                title = "an equation defines one name, or unpacks into several"
                return self.cx.error(statement, title, "write one for each")
            case ast.For() | ast.While():
                help = "move it into a plain function, or write a comprehension"
                return self.cx.error(statement, "a node has equations, and no loops", help)
            case ast.Return():
                help = "define a name in each branch, and return that at the end"
                return self.cx.error(statement, "a node has one `return`, as its last statement", help)
        return self.cx.error(statement, *unsupported(statement))

    def _not_a_name(self, target: ast.expr) -> Exception:
        if isinstance(target, ast.Attribute):
            return immutable_error(self.cx, target)
        return self.cx.error(target, "a node cannot change an item of a list", "build the new list in a plain function")

    def _define(self, scope: BlockScope, target: ast.expr) -> None:
        match target:
            case ast.Name(id="_"):
                pass
            case ast.Name(id=name):
                scope.define(name, target)
            case ast.Tuple(elts=parts) | ast.List(elts=parts):
                for part in parts:
                    self._define(scope, part.value if isinstance(part, ast.Starred) else part)
            case _:
                raise self._not_a_name(target)

    def _branch(self, scope: BlockScope, statement: ast.stmt, arms: list[PlannedBlock]) -> PlannedBranch:
        fork = Fork([arm.scope for arm in arms])
        scope.offer(fork)
        return PlannedBranch(statement, fork, arms)

    def _match(self, scope: BlockScope, statement: ast.Match) -> PlannedBranch:
        cx, subject = self.cx, statement.subject
        call = subject.value if isinstance(subject, ast.NamedExpr) else subject
        if not isinstance(call, ast.Call) or cx.called(call) is not forms.automaton:
            arms = [self._arm(scope, case.pattern, "this case", case.body, case) for case in statement.cases]
            return self._branch(scope, statement, arms)
        states = []
        cases = [one for case in statement.cases for one in _alternatives(case)]
        if len(cases) > limits.BRANCHES:
            raise cx.error(subject, f"this automaton has too many states: the limit is {limits.BRANCHES}")
        for case in cases:
            guards = {inner: guard for inner in case.body if (guard := _guard_in(cx, inner))}
            body = [inner for inner in case.body if inner not in guards]
            states.append(self._arm(scope, case.pattern, "this state", body, case))
            states[-1].guards = list(guards.values())
        named = subject.target if isinstance(subject, ast.NamedExpr) else None
        running = scope.define(named.id, named) if named else Var(NEVER, "mode")
        fork = self._branch(scope, statement, states).fork
        return PlannedAutomaton(statement, fork, states, arguments(cx, call, "first, /")[0], running)


def _guard_in(cx: Checker, statement: ast.stmt) -> ast.Call | None:
    """The statement's call of `until` or `unless`, or None if it is another kind of statement."""
    if not isinstance(statement, ast.Expr) or not isinstance(statement.value, ast.Call):
        return None
    function = cx.called(statement.value)
    return statement.value if function is forms.until or function is forms.unless else None


def _alternatives(case: ast.match_case) -> list[ast.match_case]:
    """Splits `case "won" | "lost":` into two states with the same body."""
    patterns = case.pattern.patterns if isinstance(case.pattern, ast.MatchOr) else [case.pattern]
    return [ast.match_case(pattern, case.guard, case.body) for pattern in patterns]


def with_return_outside(statements: Sequence[ast.stmt]) -> list[ast.stmt]:
    """Moves a `return` out of a final `with` block. Its value stays inside, as an equation."""
    *before, final = statements
    if not isinstance(final, ast.With):
        return list(statements)
    *inner, last = with_return_outside(final.body)
    if not isinstance(last, ast.Return) or last.value is None:
        return list(statements)
    if not isinstance(last.value, ast.Name):
        target, result = (ast.copy_location(ast.Name(_RETURNED, use), last.value) for use in (ast.Store(), ast.Load()))
        inner.append(ast.copy_location(ast.Assign([target], last.value), last))
        last = ast.copy_location(ast.Return(result), last)
    return [*before, ast.copy_location(ast.With(final.items, inner), final), last]


def _split(statements: Sequence[ast.stmt]) -> list[ast.stmt]:
    """Splits `a, b = x, y` into two equations, since one may depend on the other."""
    result: list[ast.stmt] = []
    for statement in statements:
        match statement:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if pair_up(targets, values):
                for target, value in zip(targets, values):
                    result += _split([ast.copy_location(ast.Assign([target], value), statement)])
            case _:
                result.append(statement)
    return result

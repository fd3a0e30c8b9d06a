"""Blocks of imperative code, and the simple statements in them."""

from __future__ import annotations

import ast
import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import field
from typing import Any

from pysync.errors import Span
from pysync.front.builtins.printing import message_text
from pysync.front.core.checker import Checker, NoValue, R, rule_for
from pysync.front.core.env import Edge, meet
from pysync.front.core.session import Session
from pysync.front.expressions.conditions import condition
from pysync.front.hints.unsupported import unsupported
from pysync.front.iteration.iterables import iteration_of
from pysync.front.iteration.splice import Yield
from pysync.front.ownership.tracking import note_stored, returned_freshness
from pysync.front.syntax.callee import Callee
from pysync.front.syntax.queries import final_jump
from pysync.ir import build
from pysync.ir.code import Assign, Expr, Fail, If, Return, Stmt, Var
from pysync.structs import struct

# A rule adds to the block, and says whether the code after the statement can be reached.
STATEMENTS: dict[type, Callable[[Any, Any, list[Stmt]], bool]] = {}


def statement(*kinds: type) -> Callable[[R], R]:
    """Registers the rule for a kind of statement."""
    return rule_for(STATEMENTS, *kinds)


@struct(slots=True)
class Jumps:
    """The `break`s and `continue`s of one loop."""

    breaks: list[Edge] = field(default_factory=list)
    continues: list[Edge] = field(default_factory=list)
    iterated: list[tuple[str, int]] = field(default_factory=list)  # by the loops around this one


@struct(slots=True)
class Exit:
    """A `return` or `yield`, whose value is converted once all of them are known."""

    statement: Return | Yield
    at: Any
    freshness: int


class BodyChecker(Checker):
    """Checks imperative code."""

    def __init__(self, session: Session, callee: Callee, called_at: Span | None) -> None:
        super().__init__(session, callee, called_at)
        self.jumps = Jumps()
        self.copies = 1  # how many times unrolled loops repeat this point
        self.exits: list[Exit] = []

    def block(self, statements: Iterable[ast.stmt], out: list[Stmt]) -> bool:
        """Checks statements into `out`, and says whether their end can be reached."""
        statements = list(statements)
        # A loop never sees the changes that are made on the way out of it. In a process, an exception might stay in it.
        leaving, jump = final_jump([] if self.callee.is_generator else statements)
        remaining = self.iterated if jump is None else self.jumps.iterated if isinstance(jump, ast.Break) else []
        for index, syntax in enumerate(statements):
            self.reads, self.captured = [], {}
            try:
                with self.setting(iterated=remaining if index >= leaving else self.iterated):
                    if not self.statement(syntax, out):
                        return False
            except NoValue as missing:
                out += missing.instead
                return False
        return True

    def statement(self, syntax: ast.stmt, out: list[Stmt]) -> bool:
        if type(syntax) not in STATEMENTS:
            raise self.error(syntax, *unsupported(syntax))
        return STATEMENTS[type(syntax)](self, syntax, out)

    def converge(self, edges: Sequence[Edge]) -> bool:
        """Goes on from where these paths meet, if there are any."""
        if edges:
            self.env = meet([edge.env for edge in edges], self.variable)
        for edge in edges:
            edge.lead_to(self.env)
        return bool(edges)

    def here(self, out: list[Stmt]) -> Edge:
        return Edge(self.env, out, len(out))


@statement(ast.Pass)
def _pass(cx: BodyChecker, syntax: ast.Pass, out: list[Stmt]) -> bool:
    return True


@statement(ast.Expr)
def _expression(cx: BodyChecker, syntax: ast.Expr, out: list[Stmt]) -> bool:
    def emit(value: Expr) -> list[Stmt]:
        note_stored(cx, value, syntax)
        cx.exits.append(Exit(Yield(value), syntax, 0))
        return [cx.exits[-1].statement]

    match syntax.value:
        case ast.Constant():
            pass
        case ast.Yield(value=value):
            out += emit(cx.value(value) if value else build.NOTHING)
        case ast.YieldFrom(value=source):
            items = iteration_of(cx, source)
            relay = Var(items.type, "item")
            out += items.loop(lambda item: [Assign(relay, item), *emit(relay)])
        case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, ast.UnaryOp(again, name)) if type(sign) is type(again):
            step = "+" if isinstance(sign, ast.UAdd) else "-"
            raise cx.error(syntax, f"`{step * 2}` changes nothing in Python", f"write `{ast.unparse(name)} {step}= 1`")
        case ast.Call(func=function) if inspect.isgeneratorfunction(cx.outer_object(function)):
            named = ast.unparse(function)
            help = f"write `yield from {named}(...)`" if cx.callee.is_generator else "loop over it with `for`"
            raise cx.error(syntax, f"`{named}` is a generator, so a call alone does not run it", help)
        case other:
            result = cx.value(other)
            if isinstance(other, ast.Name | ast.Attribute) and callable(build.static_thing(result)):
                named = ast.unparse(other)
                raise cx.error(syntax, f"`{named}` is not called here, so it does nothing", f"write `{named}()`")
            out += build.evaluate(result)
    return True


@statement(ast.Return)
def _return(cx: BodyChecker, syntax: ast.Return, out: list[Stmt]) -> bool:
    value = cx.value(syntax.value) if syntax.value else build.NOTHING
    out.append(done := Return(value))
    cx.exits.append(Exit(done, syntax.value or syntax, returned_freshness(cx, value, syntax.value)))
    return False


def assertion(cx: Checker, syntax: ast.Assert) -> list[Stmt]:
    """The check that an `assert` makes, leaving in `cx.env` what it proves."""
    outcome = condition(cx, syntax.test)
    cx.env = outcome.if_false or cx.env
    failure = Fail(AssertionError, message_text(cx, syntax.msg) if syntax.msg else "", cx.span(syntax))
    if outcome.if_true is None:
        raise NoValue([*build.evaluate(outcome.test), failure])
    cx.env = outcome.if_true
    return [If(build.not_(outcome.test), [failure])] if outcome.if_false else build.evaluate(outcome.test)


@statement(ast.Assert)
def _assert(cx: BodyChecker, syntax: ast.Assert, out: list[Stmt]) -> bool:
    out += assertion(cx, syntax)
    return True


def failure_of(cx: Checker, syntax: ast.Raise) -> Fail:
    """What a `raise` raises."""
    call = syntax.exc if isinstance(syntax.exc, ast.Call) else None
    written = call.func if call else syntax.exc
    cls = build.static_thing(cx.value(written)) if written else None
    if not isinstance(cls, type) or not issubclass(cls, BaseException):
        raise cx.error(syntax, "`raise` takes an exception class, or a call of one")
    return Fail(cls, ", ".join(message_text(cx, arg) for arg in (call.args if call else ())), cx.span(syntax))


@statement(ast.Raise)
def _raise(cx: BodyChecker, syntax: ast.Raise, out: list[Stmt]) -> bool:
    out.append(failure_of(cx, syntax))
    return False

"""`FunctionChecker`, and the check of a whole function for one set of argument types."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import field
from typing import Any

from pysync.errors import Span
from pysync.front.context.env import Bound, Edge, meet
from pysync.front.core.checker import BodyKind, Checker, NoValue
from pysync.front.core.conversion import coerce, common_type
from pysync.front.core.program import ProgramContext
from pysync.front.hints.unsupported import unsupported
from pysync.front.iteration.splice import Yield
from pysync.front.syntax.callee import Callee
from pysync.front.syntax.queries import body_of, final_jump, parameters
from pysync.ir import build
from pysync.ir.code import Expr, Function, Return, Stmt, Var, Zero
from pysync.ir.convert import convert
from pysync.ir.effects import Effect, effects_of
from pysync.ir.join import fits
from pysync.ir.types import NEVER, NONE, Type
from pysync.structs import struct
from pysync.values.marks import BUILTINS


@struct(slots=True)
class Jumps:
    """The `break`s and `continue`s of one loop."""

    breaks: list[Edge] = field(default_factory=list)
    continues: list[Edge] = field(default_factory=list)


@struct(slots=True)
class Exit:
    """A `return` or `yield`. Its value is converted later, when the types of all of them are known."""

    statement: Return | Yield
    at: Any
    freshness: int


@struct(frozen=True, slots=True)
class Specialised:
    """A checked function. `freshness` says how many levels of list in its result the caller may change."""

    function: Function
    freshness: int


class FunctionChecker(Checker):
    """Checks imperative code: the statements of a plain function, a shader or a process."""

    def __init__(self, program: ProgramContext, callee: Callee, called_at: Span | None, kind: BodyKind) -> None:
        super().__init__(program, callee, called_at, kind)
        self.jumps = Jumps()  # of the innermost loop
        self.exits: list[Exit] = []

    def block(self, statements: Iterable[ast.stmt], out: list[Stmt]) -> bool:
        """Checks statements into `out`, and returns whether their end can be reached."""
        statements = list(statements)
        # In a process, a caught exception may stop the final jump from being reached.
        start, jump = final_jump([] if self.callee.is_generator else statements)
        for index, syntax in enumerate(statements):
            try:
                with self.lists.statement(jump if index >= start else None):
                    if not self.statement(syntax, out):
                        return False
            except NoValue as missing:
                out += missing.instead
                return False
        return True

    def statement(self, syntax: ast.stmt, out: list[Stmt]) -> bool:
        if rule := self.program.rules.statements.get(type(syntax)):
            return rule(self, syntax, out)
        raise self.error(syntax, *unsupported(syntax))

    @contextmanager
    def loop_body(self) -> Iterator[Jumps]:
        """Enters the body of a loop, and collects the jumps in it."""
        before, self.jumps = self.jumps, Jumps()
        try:
            with self.position.loop():
                yield self.jumps
        finally:
            self.jumps = before

    def here(self, out: list[Stmt]) -> Edge:
        """The path that has reached the end of `out`."""
        return Edge(self.env, out, len(out))

    def converge(self, edges: Sequence[Edge]) -> bool:
        """Continues from the point where these paths meet. Returns False if there are none."""
        if edges:
            self.env = meet([edge.env for edge in edges], self.locals.variable)
        for edge in edges:
            edge.lead_to(self.env)
        return bool(edges)

    def add_return(self, value: Expr, at: Any, out: list[Stmt]) -> None:
        out.append(statement := Return(value))
        self.exits.append(Exit(statement, at, self.lists.freshness(value, returned=at)))


def declare_parameters(cx: Checker, types: Mapping[str, Type]) -> list[Var]:
    """Makes a variable for each parameter, and binds its name."""
    written = {arg.arg: arg for arg in parameters(cx.callee.syntax)}
    params = [cx.locals.variable(name, type_, written.get(name)) for name, type_ in types.items()]
    cx.env.names = {param.name: Bound(Zero(param.type) if build.is_unit(param.type) else param) for param in params}
    return params


def unify_exits(cx: Checker, exits: list[Exit], declared: Type | None) -> Type:
    """Converts the values of the exits to one type, and returns that type."""
    result: Type = NEVER
    name = cx.callee.name
    for exit in exits:
        if declared:
            exit.statement.value = coerce(cx, exit.statement.value, declared, exit.at, f"the result of `{name}`")
        result = common_type(cx, [Zero(result), exit.statement.value], exit.at, f"the results of `{name}`")
    for exit in exits:
        exit.statement.value = convert(exit.statement.value, result)
    return result


def check_function_body(cx: FunctionChecker, types: Mapping[str, Type]) -> Specialised:
    """Checks a plain function or a shader. A generator's result type is the type of the items that it yields."""
    callee, params = cx.callee, declare_parameters(cx, types)
    body: list[Stmt] = []
    declared = None if callee.is_generator else callee.declared("return")
    if cx.block(body_of(callee.syntax), body) and not callee.is_generator:
        if declared and not fits(NONE, declared):
            title = f"`{callee.name}` must return `{declared}`, but can reach its end without a `return`"
            raise cx.error(body_of(callee.syntax)[-1], title, "add a `return`, or a case for what is left")
        cx.add_return(build.NOTHING, callee.syntax, body)
    exits = [exit for exit in cx.exits if isinstance(exit.statement, Yield) == callee.is_generator]
    builtin = callee.name if not callee.nested and callee.function in BUILTINS else None
    function = Function(callee.name, params, unify_exits(cx, exits, declared), body, cx.report.function_span, builtin)
    return Specialised(function, min((exit.freshness for exit in exits), default=0))


def specialise_function(
    program: ProgramContext, callee: Callee, types: Mapping[str, Type], called_at: Span | None
) -> Specialised:
    def check() -> Specialised:
        return check_function_body(FunctionChecker(program, callee, called_at, "function"), types)

    done = program.specialise(callee, list(types.values()), called_at, check)
    if callee.source.is_library and done.function.span != called_at and Effect.RAISES in effects_of(done.function):
        # Its faults name the user's call, so each call needs its own.
        return program.specialise(callee, list(types.values()), called_at, check, variant=called_at)
    return done

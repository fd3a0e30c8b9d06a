"""Checks a plain function or a shader for one set of argument types."""

from __future__ import annotations

import ast
from collections.abc import Mapping

from pysync.errors import Span
from pysync.front.core.env import Bound
from pysync.front.core.session import Session
from pysync.front.iteration.splice import Yield
from pysync.front.ownership.tracking import EVERY_LEVEL
from pysync.front.statements.blocks import BodyChecker, Exit
from pysync.front.syntax.callee import Callee
from pysync.front.syntax.queries import body_of, parameters
from pysync.ir import build
from pysync.ir.code import Expr, Function, Return, Stmt, Var, Zero
from pysync.ir.convert import convert
from pysync.ir.effects import Effect, effects_of
from pysync.ir.join import fits
from pysync.ir.types import NEVER, NONE, Type
from pysync.language.definitions import NodeDefinition
from pysync.structs import struct
from pysync.values.marks import BUILTINS


@struct(frozen=True, slots=True)
class Specialised:
    """`freshness` says how many levels of list in the result the caller may change."""

    function: Function
    freshness: int


class FunctionChecker(BodyChecker):
    """Checks a whole function. A generator's result type is that of what it yields."""

    def call_node(self, definition: NodeDefinition, syntax: ast.Call) -> Expr:
        if self.callee.source.is_library:
            title = f"the node `{definition.__name__}` has memory, but a plain function is needed"
            raise self.error(syntax.func, title, "to step a node once for each event, use `dispatch`")
        callee = self.callee
        inside = "a lambda" if isinstance(callee.syntax, ast.Lambda) else f"the plain function `{callee.name}`"
        help = "call it in a node, and pass its value in" if callee.nested else f"make `{callee.name}` a `@node`"
        raise self.error(syntax.func, f"the node `{definition.__name__}` has memory, so {inside} cannot call it", help)

    def declare(self, types: Mapping[str, Type]) -> list[Var]:
        """The parameters, which are made known by name."""
        written = {arg.arg: arg for arg in parameters(self.callee.syntax)}
        params = [self.variable(name, type_, written.get(name)) for name, type_ in types.items()]
        self.env.names = {
            param.name: Bound(Zero(param.type) if build.is_unit(param.type) else param) for param in params
        }
        return params

    def check(self, types: Mapping[str, Type]) -> Specialised:
        callee = self.callee
        params = self.declare(types)
        body: list[Stmt] = []
        declared = None if callee.is_generator else callee.declared("return")
        if self.block(body_of(callee.syntax), body) and not callee.is_generator:
            if declared and not fits(NONE, declared):
                title = f"`{callee.name}` must return `{declared}`, but can reach its end without a `return`"
                raise self.error(body_of(callee.syntax)[-1], title, "add a `return`, or a case for what is left")
            body.append(end := Return(build.NOTHING))
            self.exits.append(Exit(end, callee.syntax, EVERY_LEVEL))
        exits = [exit for exit in self.exits if isinstance(exit.statement, Yield) == callee.is_generator]
        mark = None if callee.nested else BUILTINS.get(callee.function)
        function = Function(
            callee.name,
            params,
            self.settle(exits, declared),
            body,
            self.blame or callee.span,
            callee.name if mark else None,
        )
        return Specialised(function, min((exit.freshness for exit in exits), default=0))

    def settle(self, exits: list[Exit], declared: Type | None) -> Type:
        """Converts the values of the exits to one type, and gives that."""
        result: Type = NEVER
        name = self.callee.name
        for exit in exits:
            if declared:
                exit.statement.value = self.coerce(exit.statement.value, declared, exit.at, f"the result of `{name}`")
            result = self.common_type([Zero(result), exit.statement.value], exit.at, f"the results of `{name}`")
        for exit in exits:
            exit.statement.value = convert(exit.statement.value, result)
        return result


def specialise_function(
    session: Session, callee: Callee, types: Mapping[str, Type], called_at: Span | None
) -> Specialised:
    def check() -> Specialised:
        return FunctionChecker(session, callee, called_at).check(types)

    done = session.specialise(callee, list(types.values()), called_at, check)
    if callee.source.is_library and done.function.span != called_at and Effect.RAISES in effects_of(done.function):
        # Its faults name the user's call, so each call needs its own.
        return session.specialise(callee, list(types.values()), called_at, check, variant=called_at)
    return done

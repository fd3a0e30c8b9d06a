"""The IR variables of one function, and the other facts about its names that hold on every path."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pysync.front.context.env import Binding, Env, Path, path_of
from pysync.front.context.reporter import Reporter
from pysync.ir.code import Expr, Var
from pysync.ir.convert import narrow
from pysync.ir.types import Type, UnionType


class Locals:
    """A function's variables. A Python name gets one for each type that it has: `x = 0; x += 0.5` makes two."""

    def __init__(self, report: Reporter) -> None:
        self._report = report
        self._variables: dict[tuple[str, Type], Var] = {}
        self._unions: dict[Expr, Expr] = {}  # for a union that was narrowed to a smaller one, the original
        self.shadowed: dict[str, Binding | None] = {}  # the bindings that the targets of comprehensions hide
        self.open_functions: list[ast.AST] = []  # the nested functions whose captures are being looked up

    def new_variable(self, name: str, type_: Type, at: Any) -> Var:
        return Var(type_, name, None if self._report.callee.source.is_library else self._report.span(at))

    def variable(self, name: str, type_: Type, at: Any = None) -> Var:
        """The variable that holds a name's value while the value has this type."""
        if (name, type_) not in self._variables:
            self._variables[name, type_] = self.new_variable(name, type_, at or self._report.callee.syntax)
        return self._variables[name, type_]

    @contextmanager
    def comprehension(self, shadowed: dict[str, Binding | None]) -> Iterator[None]:
        """Enters a comprehension, which has variables of its own. Its targets hide the `shadowed` bindings."""
        before = self._variables, self.shadowed
        self._variables, self.shadowed = {}, shadowed | self.shadowed
        try:
            yield
        finally:
            self._variables, self.shadowed = before

    def narrowed(self, value: Expr, env: Env) -> Expr:
        """The value with the type that earlier tests leave: an `int | None` is an `int` after `is not None`."""
        if not isinstance(value.type, UnionType):
            return value
        result = narrow(value, env.type_of(value))
        if result is not value and isinstance(result.type, UnionType):
            self._unions[result] = value
        return result

    def unnarrowed(self, value: Expr) -> Expr:
        """The whole union, if `narrowed` made the value from one; otherwise the value itself."""
        return self._unions.get(value, value)

    def path(self, value: Expr) -> Path | None:
        """The key of this value in `Env.facts`."""
        return path_of(self.unnarrowed(value))

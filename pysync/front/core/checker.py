"""`Checker`, the context that every rule receives as `cx`."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal

from pysync import limits
from pysync.errors import Span, did_you_mean
from pysync.front.context.env import Bound, Env, LocalFunction, Unusable
from pysync.front.context.locals import Locals
from pysync.front.context.position import Position
from pysync.front.context.reporter import Reporter
from pysync.front.core.constants import TOO_DEEP, TOO_WIDE
from pysync.front.core.program import ProgramContext
from pysync.front.hints.foreign_names import name_help
from pysync.front.hints.unsupported import unsupported
from pysync.front.ownership.tracking import Ownership
from pysync.front.syntax.callee import MISSING, Callee
from pysync.front.syntax.queries import Checked, call_of, checked
from pysync.ir import build
from pysync.ir.code import Expr, Stmt, Zero
from pysync.ir.types import NEVER, Type

BodyKind = Literal["function", "shader", "node", "process"]


class NoValue(Exception):
    """Raised for an expression that gives no value: it always fails or, in a node, its type is not known yet.

    `instead` is the code to run in its place, such as the `Fail` of an index into a list that is always empty.
    """

    def __init__(self, instead: Sequence[Stmt] = ()) -> None:
        self.instead = list(instead)


class Checker:
    """Checks the expressions of one function, for one set of argument types.

    `FunctionChecker` adds statements, and `NodeChecker` equations. A parameter called `at`, here and in the rules, is
    the syntax that errors point at.
    """

    def __init__(self, program: ProgramContext, callee: Callee, called_at: Span | None, kind: BodyKind) -> None:
        self.program = program
        self.callee = callee
        self.kind = kind
        self.gpu = program.gpu
        self.env = Env()
        self.report = Reporter(callee, called_at)
        self.span, self.error = self.report.span, self.report.error
        self.locals = Locals(self.report)
        self.position = Position()
        self.lists = Ownership(self)

    def require_cpu(self, at: Any, what: str, help: str | None = None) -> None:
        if self.gpu:
            raise self.error(at, f"{what} cannot run on the GPU", help)

    def value(self, syntax: ast.expr) -> Expr:
        """Checks an expression by its rule, and returns its typed IR."""
        if isinstance(syntax, Checked):
            result = syntax.expr
        elif rule := self.program.rules.expressions.get(type(syntax)):
            result = rule(self, syntax)
        else:
            raise self.error(syntax, *unsupported(syntax))
        if result.type is NEVER:
            raise NoValue(build.evaluate(result))
        if result.type.depth > limits.TYPE_DEPTH:
            raise self.error(syntax, TOO_DEEP)
        if result.type.breadth > limits.VALUE_WIDTH:
            raise self.error(syntax, *TOO_WIDE)
        if syntax not in self.callee.clobbered:
            return result
        # A later operand assigns a name that this one reads, as in `x + (x := 2)`, so its value is saved first.
        self.lists.require_unchanged_operand(result, syntax)
        out: list[Stmt] = []
        return self.lists.inherit(build.do(out, build.save(result, out, "operand")), result)

    def value_or_hole(self, syntax: ast.expr) -> Expr:
        """Like `value`, but in place of raising NoValue it returns a hole: a placeholder of type NEVER."""
        try:
            return self.value(syntax)
        except NoValue as missing:
            return build.do(missing.instead, Zero(NEVER))

    def call(self, function: Expr | Callable[..., Any], args: Sequence[Expr], at: Any) -> Expr:
        """Checks a call whose arguments are already checked."""
        return self.value(call_of(function, [checked(arg, at) for arg in args], at))

    def constant(self, value: Any, at: Any, name: str | None = None) -> Expr:
        """The IR for a Python object that is read at compile time."""
        return self.program.constants.convert(value, self.report, at, name)

    def is_local(self, name: str) -> bool:
        return name in self.env.names or name in self.callee.local_names

    def lookup(self, name: str, at: Any) -> Expr:
        """The value of a name. A global, or any other name from outside the function, is a constant."""
        match self.env.names.get(name):
            case Bound(value=value):
                self.lists.note_read(name, value)
                return self.locals.narrowed(value, self.env)
            case LocalFunction() as function:
                return self.program.rules.local_function(self, function, at)
            case Unusable(reason=reason, help=help):
                raise self.error(at, f"`{name}` {reason}", help)
        if name in self.callee.local_names:
            raise self.error(at, f"`{name}` is read before it is given a value")
        found = self.callee.outer_value(name)
        if found is MISSING:
            equations = self.callee.local_names if self.kind == "node" else ()
            hint = name_help(name) or did_you_mean(name, [*equations, *self.env.names, *self.callee.outer_names()])
            raise self.error(at, f"`{name}` is not defined", hint)
        return self.constant(found, at, name)

    def previous(self, name: str, at: Any) -> Expr | None:
        """The value of `last(name)`, or None. Outside a node it exists only where a closure has captured it."""
        return self.lookup(f"last({name})", at) if f"last({name})" in self.env.names else None

    def outer_object(self, syntax: ast.expr) -> Any:
        """The Python object that a global or a dotted name such as `math.sin` refers to; otherwise MISSING."""
        if isinstance(syntax, ast.Name):
            return MISSING if self.is_local(syntax.id) else self.callee.outer_value(syntax.id)
        if isinstance(syntax, ast.Attribute) and (base := self.outer_object(syntax.value)) is not MISSING:
            try:
                return getattr(base, syntax.attr)
            except Exception:  # a property may raise anything; checking it as code gives the message
                return MISSING
        return MISSING

    def called(self, syntax: ast.AST | None) -> Any:
        """The `outer_object` that the syntax calls. MISSING if it is not a call of one."""
        return self.outer_object(syntax.func) if isinstance(syntax, ast.Call) else MISSING

    @contextmanager
    def using(self, env: Env) -> Iterator[None]:
        """Checks a block in another environment, then goes back to the present one."""
        before, self.env = self.env, env
        try:
            yield
        finally:
            self.env = before

    def before_conversion(self, value: Expr, target: Type, at: Any) -> Expr:
        """A hook for nodes: prepares a value that is about to be converted to `target`."""
        return value

    def note_equality(self, a: Expr, b: Expr, at: Any) -> None:
        """A hook for nodes: called with the operands of each `==` and `!=`."""

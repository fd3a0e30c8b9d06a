"""What checking any body needs. The rules for each kind of syntax register themselves in the tables here."""

from __future__ import annotations

import ast
import dataclasses
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, TypeVar

from pysync import limits
from pysync.errors import CompileError, Span, did_you_mean, error_at
from pysync.front.core.constant_scan import TOO_DEEP, TOO_WIDE, survey
from pysync.front.core.env import Binding, Bound, Env, LocalFunction, Path, Unusable, path_of
from pysync.front.core.session import Session
from pysync.front.hints.conversions import conversion_help
from pysync.front.hints.foreign_names import name_help
from pysync.front.hints.unsupported import unsupported
from pysync.front.syntax.callee import MISSING, Callee, holds_captures
from pysync.front.syntax.queries import Checked, call_of, checked
from pysync.ir import build
from pysync.ir.code import Const, Expr, Stmt, Var, Zero
from pysync.ir.convert import convert, narrow, sized_type, with_sizes
from pysync.ir.join import fits, join
from pysync.ir.types import (
    INT,
    NEVER,
    TEXTURE,
    UINT,
    ListType,
    Type,
    UnionType,
)
from pysync.ir.values import ValueMismatch, conform, type_of
from pysync.language.definitions import NodeDefinition

Rule = Callable[[Any, Any], Expr]
T = TypeVar("T")
R = TypeVar("R", bound=Callable[..., Any])

EXPRESSIONS: dict[type, Rule] = {}
FORMS: dict[int, Rule] = {}


def rule_for(table: dict[Any, Any], *keys: object) -> Callable[[R], R]:
    def register(rule: R) -> R:
        table.update(dict.fromkeys(keys, rule))
        return rule

    return register


def expression(*kinds: type) -> Callable[[R], R]:
    """Registers the rule for a kind of expression."""
    return rule_for(EXPRESSIONS, *kinds)


def form(*functions: object) -> Callable[[R], R]:
    """Registers the rule for calls of these objects, however they are spelt."""
    return rule_for(FORMS, *map(id, functions))


class NoValue(Exception):
    """The expression gives nothing: it always fails, or in a node, its type is not known yet."""

    def __init__(self, instead: Sequence[Stmt] = ()) -> None:
        self.instead = list(instead)


class Checker:
    """The state of checking one specialisation of one body."""

    has_equations = False
    memory_help: str | None = None  # in place of the usual help, where a node's operator is used here

    def __init__(self, session: Session, callee: Callee, called_at: Span | None) -> None:
        self.session = session
        self.callee = callee
        self.gpu = session.gpu
        # Users cannot mend the library's code, so all that happens in it is reported at their call.
        self.blame = called_at if callee.source.is_library else None
        self.hint: str | None = None
        self.env = Env()
        self.variables: dict[tuple[str, Type], Var] = {}
        self.loops = 0  # loops and comprehensions around this point
        self.conditional = 0  # sides of conditional expressions around this point
        self.reads: list[str] = []  # the names with lists that this statement has read
        self.fresh: dict[Expr, int] = {}  # how many levels of a new list have no name yet
        self.changes = 0  # counts changes to lists
        self.iterated: list[tuple[str, int]] = []  # the lists that loops are going over, by name and level
        self.gathered: dict[ast.expr, bool] = {}  # the sources of items that are values, and whether each is new
        self.changing: Collection[str] = ()  # what the body of the `for` whose items are being checked changes
        self.live: Collection[Expr] = ()  # the lists among those that the loop must see change
        self.captured: dict[str, Span] = {}  # what this statement's closures have captured
        self.frozen: dict[str, Span] = {}  # what closures that were stored have captured
        self.capturing: tuple[ast.AST, ...] = ()  # the nested functions whose captures are being gathered
        self.shadowed: dict[str, Binding | None] = {}  # what the targets of comprehensions hide here
        self.wholes: dict[Expr, Expr] = {}  # the union that a narrowed value was read from

    def span(self, syntax: Any) -> Span:
        span = self.blame or self.callee.source.span(syntax)
        return dataclasses.replace(span, hint=self.hint) if self.hint else span

    def error(self, syntax: Any, title: str, help: str | None = None, label: str = "") -> CompileError:
        return error_at(self.span(syntax), title, label, help)

    def new_variable(self, name: str, type_: Type, at: Any) -> Var:
        return Var(type_, name, None if self.callee.source.is_library else self.span(at))

    def variable(self, name: str, type_: Type, at: Any = None) -> Var:
        """The variable that holds a name's value while that has this type."""
        if (name, type_) not in self.variables:
            self.variables[name, type_] = self.new_variable(name, type_, at or self.callee.syntax)
        return self.variables[name, type_]

    def value(self, syntax: ast.expr) -> Expr:
        """The checked expression."""
        if isinstance(syntax, Checked):
            result = syntax.expr
        elif rule := EXPRESSIONS.get(type(syntax)):
            result = rule(self, syntax)
        else:
            raise self.error(syntax, *unsupported(syntax))
        if result.type is NEVER:
            raise NoValue(build.evaluate(result))
        if result.type.depth > limits.TYPE_DEPTH:
            raise self.error(syntax, TOO_DEEP)
        if result.type.breadth > limits.VALUE_WIDTH:
            raise self.error(syntax, *TOO_WIDE)
        return self._held(result, syntax) if syntax in self.callee.overtaken else result

    def _held(self, operand: Expr, syntax: ast.expr) -> Expr:
        """An operand, kept safe from what the later operands of its expression assign."""
        later = self.callee.overtaken[syntax]
        is_shared = operand.type.holds_list and not self.fresh.get(operand)
        seen = later.assigned | later.changed if holds_captures(operand.type) else later.changed if is_shared else ()
        if seen:
            title = f"`{min(seen)}` is changed while this expression holds it"
            raise self.error(syntax, title, "make the change in a statement of its own")
        out: list[Stmt] = []
        return self.like(build.do(out, build.save(operand, out, "operand")), operand)

    def value_or_hole(self, syntax: ast.expr) -> Expr:
        """The checked expression; one of type NEVER if it gives nothing."""
        try:
            return self.value(syntax)
        except NoValue as missing:
            return build.do(missing.instead, Zero(NEVER))

    def part(self, syntax: ast.expr) -> Expr:
        """An element of a tuple display."""
        return self.value(syntax)

    def typed(self, syntax: ast.expr, type_: Type, what: str) -> Expr:
        return self.coerce(self.value(syntax), type_, syntax, what)

    def coerce(self, value: Expr, declared: Type, at: Any, what: str) -> Expr:
        """The value as the declared type. `what` names it in the error."""
        target = with_sizes(declared, value.type)
        if fits(value.type, target):
            return self.like(convert(value, target), value)
        if isinstance(value, Const) and isinstance(target, ListType) and self._is_array(value):
            with suppress(ValueMismatch):  # its rows may spell vectors or tuples, as they may in an input
                return Const(target, conform(value.value, target), value.name)
        raise self.error(
            at, f"{what} must be `{declared}`, but this is `{value.type}`", conversion_help(value.type, target)
        )

    def _is_array(self, constant: Const) -> bool:
        return any(made is constant and hasattr(source, "ndim") for source, made in self.session.constants.values())

    def common_type(self, values: Sequence[Expr], at: Any, what: str) -> Type:
        common: Type = NEVER
        for value in values:
            joined = join(common, value.type)
            if joined is None:
                raise self.error(at, f"{what} have types that do not mix: `{common}` and `{value.type}`")
            common = joined
        return common

    def unify(self, values: Sequence[Expr], at: Any, what: str) -> list[Expr]:
        common = self.common_type(values, at, what)
        return [self.like(convert(value, common), value) for value in values]

    def like(self, result: Expr, original: Expr) -> Expr:
        """`result`, as fresh as the value that it was made from."""
        if original in self.fresh:
            self.fresh[result] = self.fresh[original]
        return result

    def call(self, function: Expr | Callable[..., Any], args: Sequence[Expr], at: Any) -> Expr:
        """A call with arguments that are already checked."""
        return self.value(call_of(function, [checked(arg, at) for arg in args], at))

    def call_node(self, definition: NodeDefinition, syntax: ast.Call) -> Expr:
        raise NotImplementedError

    def comprehension(self, syntax: ast.ListComp | ast.GeneratorExp, plainly: Callable[[], T]) -> T | Expr:
        """Checks a comprehension `plainly`, unless it has instances, which only a node can give it."""
        return plainly()

    def only_when_matched(self, captures: Iterable[str]) -> AbstractContextManager[None]:
        """Around the guard of a case."""
        return nullcontext()

    def note_equality(self, a: Expr, b: Expr, at: Any) -> None:
        """Is told of each `==` and `!=`."""

    def closure(self, function: LocalFunction, at: Any) -> Expr:
        return EXPRESSIONS[LocalFunction](self, (function, at))

    def previous(self, name: str, at: Any) -> Expr | None:
        """`last(name)`, where that has a meaning."""
        return self.lookup(f"last({name})", at) if f"last({name})" in self.env.names else None

    def is_local(self, name: str) -> bool:
        return name in self.env.names or name in self.callee.local_names

    def visible_names(self) -> list[str]:
        return [*self.env.names, *self.callee.outer_names()]

    def lookup(self, name: str, at: Any) -> Expr:
        """The value of a local or outer name."""
        match self.env.names.get(name):
            case Bound(value=value):
                if value.type.holds_list:
                    self.reads.append(name)
                return self.narrowed(value)
            case LocalFunction() as function:
                return self.closure(function, at)
            case Unusable(reason=reason, help=help):
                raise self.error(at, f"`{name}` {reason}", help)
        if name in self.callee.local_names:
            raise self.error(at, f"`{name}` is read before it is given a value")
        found = self.callee.outer_value(name)
        if found is MISSING:
            hint = name_help(name) or did_you_mean(name, self.visible_names())
            raise self.error(at, f"`{name}` is not defined", hint)
        return self.constant(found, at, name)

    def outer_object(self, syntax: ast.expr) -> Any:
        """The Python object that a global, or a chain of attributes from one, stands for; else MISSING."""
        if isinstance(syntax, ast.Name):
            return MISSING if self.is_local(syntax.id) else self.callee.outer_value(syntax.id)
        if isinstance(syntax, ast.Attribute) and (base := self.outer_object(syntax.value)) is not MISSING:
            try:
                return getattr(base, syntax.attr)
            except Exception:  # a property may raise anything; checking it as code gives the message
                return MISSING
        return MISSING

    def constant(self, value: Any, at: Any, name: str | None = None) -> Expr:
        """A Python value that is read at compile time."""
        if isinstance(value, dict | set | frozenset):
            return build.static(value)
        if known := self.session.constants.get(id(value)):
            return known[1]
        if type(value) is int and not -(2**63) <= value < 2**64:
            raise self.error(at, "this int does not fit in 64 bits", "write it as a float")
        try:
            stand_ins = survey(value)
            type_ = type_of(value)
            if self.gpu:
                type_ = sized_type(value, type_)
            result = Zero(type_) if build.is_unit(type_) else Const(type_, conform(value, type_), name, stand_ins)
        except ValueMismatch as mismatch:
            raise mismatch.at(self.span(at)) from None
        if type_ is TEXTURE:
            raise self.error(at, "a texture cannot be a constant", "make it a parameter of the shader, and `bind` it")
        self.session.stand_ins.met |= stand_ins
        if type_.holds_list:
            self.session.constants[id(value)] = (value, result)
        return result

    def known_int(self, expr: Expr) -> int | None:
        value = build.constant(expr, self.env.known) if expr.type in (INT, UINT) else None
        return None if value is None else int(value)

    def narrowed(self, value: Expr) -> Expr:
        """The value, with the type that the tests which led here leave for it."""
        if not isinstance(value.type, UnionType):
            return value
        result = narrow(value, self.env.type_of(value))
        if result is not value and isinstance(result.type, UnionType):
            self.wholes[result] = value
        return result

    def path(self, value: Expr) -> Path | None:
        """Where facts about this value are kept."""
        return path_of(self.wholes.get(value, value))

    def list_type(self, element: Type, size: int | None, at: Any) -> ListType:
        """The type of a new list. Only the GPU needs its length."""
        if holds_captures(element):
            raise self.error(at, "a list cannot hold functions that capture variables", "keep the values in the list")
        if not self.gpu:
            return ListType(element)
        if size is None:
            raise self.error(
                at,
                "in a shader, the length of a list must be known at compile time",
                "loop over the items, or give them straight to `sum`, `min`, `max`, `any` or `all`",
            )
        if size > limits.SHADER_LIST:
            raise self.error(at, f"this list is too long for a shader: the limit is {limits.SHADER_LIST}", "bind it")
        return ListType(element, size)

    def require_cpu(self, at: Any, what: str, help: str | None = None) -> None:
        if self.gpu:
            raise self.error(at, f"{what} cannot run on the GPU", help)

    def require_gpu(self, at: Any, what: str) -> None:
        if not self.gpu:
            raise self.error(at, f"{what} has a meaning only in a shader")

    @contextmanager
    def setting(self, **values: Any) -> Iterator[None]:
        """Sets attributes for the length of a block."""
        before = {name: getattr(self, name) for name in values}
        vars(self).update(values)
        try:
            yield
        finally:
            vars(self).update(before)

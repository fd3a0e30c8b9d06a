"""Imperative code: expressions, statements and functions.

Operands are evaluated left to right. Types match exactly, because the front end writes out every conversion: a test is
a bool, an index or a count is an int, and a value has the type of the place that it is stored in. There is no
recursion.

A variable belongs to its whole function, and is assigned before it is read on every path that can really run. A *place*
is something that can be assigned: a `Var`, or a `Get` or `Item` of a place. A *product* is a value with a fixed number
of parts: a tuple, record, vector, matrix or complex number.
"""

from __future__ import annotations

from dataclasses import field
from typing import Any

from pysync.errors import Span
from pysync.ir.types import Type
from pysync.structs import struct


@struct(eq=False, slots=True)
class Expr:
    """The base of all expressions."""

    type: Type


@struct(eq=False, slots=True)
class Stmt:
    """The base of all imperative statements."""


@struct(eq=False, slots=True)
class Var(Expr):
    """A variable. Variables are told apart by identity, since names may repeat.

    `span` is None if the compiler made it. A `by_reference` parameter is the caller's place itself, not a copy, and is
    how a step reaches its state. Its argument is always a place inside another such parameter or inside a list.
    """

    name: str
    span: Span | None = None
    by_reference: bool = False


@struct(frozen=True, slots=True)
class StandIn:
    """Records that a `cls` is compiled as a `kept_as`, such as a range as a list, under `depth` levels of list."""

    cls: type
    kept_as: type
    depth: int


@struct(eq=False, slots=True)
class Const(Expr):
    """A constant: a Python value of any type, in the form that `values.conform` gives."""

    value: object
    name: str | None = None  # the global that it was read from
    stand_ins: frozenset[StandIn] = frozenset()  # the classes that `conform` converted; only the front end reads it


@struct(eq=False, slots=True)
class Zero(Expr):
    """The value whose storage is all zeros: 0, False, the first member, an empty list."""


@struct(eq=False, slots=True)
class Prim(Expr):
    """A primitive operation, such as "add". `op` is a key of `PRIMITIVES`, whose row gives the operands' types.

    On vectors it works component by component, and a scalar operand is used for every component.
    """

    op: str
    args: list[Expr]
    span: Span | None = None


@struct(eq=False, slots=True)
class Make(Expr):
    """Builds a product from its parts. A vector may also be given smaller vectors, or one scalar to repeat."""

    parts: list[Expr]


@struct(eq=False, slots=True)
class Get(Expr):
    """One part of a product."""

    base: Expr
    index: int


@struct(eq=False, slots=True)
class Swizzle(Expr):
    """A vector made of two or more components of another, as in `v.zx`."""

    base: Expr
    indices: tuple[int, ...]


@struct(eq=False, slots=True)
class Wrap(Expr):
    """A union that holds `value`, whose type is one of its members. The other members' storage is zero."""

    value: Expr


@struct(eq=False, slots=True)
class Holds(Expr):
    """Whether a union holds this member."""

    value: Expr
    member: Type


@struct(eq=False, slots=True)
class Unwrap(Expr):
    """The value inside a union that is known to hold the member `type`."""

    value: Expr


@struct(eq=False, slots=True)
class Cond(Expr):
    """`then if test else otherwise`, with only one side evaluated. `a and b` is `Cond(a, b, False)`."""

    test: Expr
    then: Expr
    otherwise: Expr


@struct(eq=False, slots=True)
class Call(Expr):
    """A call, with one argument for each parameter. It changes only what it is given `by_reference`."""

    function: Function
    args: list[Expr]
    span: Span | None = None

    @property
    def references(self) -> dict[Var, Expr]:
        """The caller's place for each `by_reference` parameter."""
        return {param: arg for param, arg in zip(self.function.params, self.args) if param.by_reference}


@struct(eq=False, slots=True)
class Do(Expr):
    """Statements inside an expression: runs `body`, then gives `result`. No jump leaves it. `hoist` removes it."""

    body: list[Stmt]
    result: Expr


@struct(eq=False, slots=True)
class ListOf(Expr):
    """A new list of these items. On the GPU, its type includes its length."""

    items: list[Expr]
    span: Span | None = None


@struct(eq=False, slots=True)
class NewList(Expr):
    """A new list of `count` items (never negative). Each item must be assigned before it is read."""

    count: Expr
    span: Span | None = None


@struct(eq=False, slots=True)
class Length(Expr):
    """How many items a list has."""

    base: Expr


@struct(eq=False, slots=True)
class Item(Expr):
    """`base[index]`. With a `span`, the index is checked as by the primitive "index". Without, it is in range."""

    base: Expr
    index: Expr
    span: Span | None = None


@struct(eq=False, slots=True)
class Assign(Stmt):
    """Evaluates `value`, then stores it in the place `target`.

    Lists are not copied. That is safe because the front end lets a list be changed only while it has one name.
    """

    target: Expr
    value: Expr


@struct(eq=False, slots=True)
class Evaluate(Stmt):
    """Evaluates an expression for its effects, and drops the value."""

    value: Expr


@struct(eq=False, slots=True)
class If(Stmt):
    """A two-way branch."""

    test: Expr
    then: list[Stmt]
    otherwise: list[Stmt] = field(default_factory=list)


@struct(eq=False, slots=True)
class While(Stmt):
    """`while test: body`."""

    test: Expr
    body: list[Stmt]


@struct(eq=False, slots=True)
class For(Stmt):
    """`for counter in range(start, stop, step)`. `step` is not 0, and the body does not assign `counter`.

    Only the body reads `counter`, unless it is assigned before the loop, as the last pass for GLSL may do.

    The rounds of an `independent` loop may run in any order or in parallel. It counts from 0 by 1, and has no `Break`,
    `Continue` or `Return` of its own. A round changes only item `counter` of outer lists, and variables that neither
    another round nor the code after the loop reads.
    """

    counter: Var
    start: Expr
    stop: Expr
    step: int
    body: list[Stmt]
    independent: bool = False
    span: Span | None = None


@struct(eq=False, slots=True)
class Break(Stmt):
    """Leaves the innermost loop."""


@struct(eq=False, slots=True)
class Continue(Stmt):
    """Starts the innermost loop's next round."""


@struct(eq=False, slots=True)
class Return(Stmt):
    """Returns a value of the function's result type.

    Every path ends in one, or in a `Fail` or a `Discard`. Only once `Fail`s are dropped for the GPU may a path run off
    the end, and it then returns zero.
    """

    value: Expr


@struct(eq=False, slots=True)
class Fail(Stmt):
    """Raises `exception(message)` at the user's line `span`. The GPU cannot raise, so there it does nothing."""

    exception: type[BaseException]
    message: str
    span: Span


@struct(eq=False, slots=True)
class Append(Stmt):
    """Evaluates `value`, then appends it to the list in the place `target`. CPU only."""

    target: Expr
    value: Expr
    span: Span | None = None


@struct(eq=False, slots=True)
class Truncate(Stmt):
    """Shortens the list in the place `target` to `count` items. CPU only."""

    target: Expr
    count: Expr


@struct(eq=False, slots=True)
class CopyItems(Stmt):
    """`target[at : at + count] = source[start : start + count]`. The lists differ, and both slices are in range."""

    target: Expr
    at: Expr
    source: Expr
    start: Expr
    count: Expr


@struct(eq=False, slots=True)
class Print(Stmt):
    """Writes `template.format(*values)` to standard output. CPU only."""

    template: str
    values: list[Expr]


@struct(eq=False, slots=True)
class Discard(Stmt):
    """Drops the fragment. GPU only."""

    span: Span | None = None


@struct(eq=False, slots=True, weakref_slot=True)
class Function:
    """A function, specialised for one set of argument types. Two functions may have the same name.

    If it implements a built-in such as "length", `builtin` is that name, and a back end that has its own version may
    ignore the body. `memos` holds the results that `memo.memoised` caches.
    """

    name: str
    params: list[Var]
    result: Type
    body: list[Stmt] = field(repr=False)
    span: Span | None = None
    builtin: str | None = None
    emulates_goto: bool = False  # a variable picks the block to run, so the nesting does not show the real paths
    memos: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

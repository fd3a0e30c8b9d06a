"""Imperative code: expressions, statements and functions.

Operands are evaluated left to right. Types match exactly, because the front end writes out every
conversion. A variable belongs to its whole function and is assigned before it is read. There is no
recursion. A *place* is a `Var`, or a `Get` or `Item` of a place.
"""

from __future__ import annotations

from dataclasses import field
from typing import Any

from pysync.errors import Span
from pysync.ir.types import Type
from pysync.structs import struct


@struct(eq=False, slots=True)
class Expr:
    """Something that has a value."""

    type: Type


@struct(eq=False, slots=True)
class Stmt:
    """Something that is done."""


@struct(eq=False, slots=True)
class Var(Expr):
    """A variable, told apart by identity: names may repeat. `span` is None for the compiler's own.

    A `by_reference` parameter is the caller's place itself. It is how a step reaches its state, and its
    argument is always a place inside another such parameter or inside a list.
    """

    name: str
    span: Span | None = None
    by_reference: bool = False


@struct(frozen=True, slots=True)
class StandIn:
    """A class whose values are compiled as those of another, such as `range`. `depth` counts their levels of list."""

    cls: type
    kept_as: type
    depth: int


@struct(eq=False, slots=True)
class Const(Expr):
    """A Python value of any type, in the form that `values.conform` gives."""

    value: object
    name: str | None = None  # the global that it was read from
    stand_ins: frozenset[StandIn] = frozenset()  # what `conform` has converted in it, for the front end alone


@struct(eq=False, slots=True)
class Zero(Expr):
    """The value whose storage is all zeros: 0, False, the first member, an empty list."""


@struct(eq=False, slots=True)
class Prim(Expr):
    """A row of `primitives.PRIMITIVES`. A vector result is computed by component; scalar operands spread."""

    op: str
    args: list[Expr]
    span: Span | None = None


@struct(eq=False, slots=True)
class Make(Expr):
    """A product from its parts. A vector may also be given smaller vectors, or one scalar to repeat."""

    parts: list[Expr]


@struct(eq=False, slots=True)
class Get(Expr):
    """One part of a product."""

    base: Expr
    index: int


@struct(eq=False, slots=True)
class Swizzle(Expr):
    """Two or more components of a vector."""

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
    """The member `type` of a union that is known to hold it."""

    value: Expr


@struct(eq=False, slots=True)
class Cond(Expr):
    """Evaluates one side only. `a and b` is `Cond(a, b, False)`; `a or b` is `Cond(a, True, b)`."""

    test: Expr
    then: Expr
    otherwise: Expr


@struct(eq=False, slots=True)
class Call(Expr):
    """A call. The callee changes nothing of the caller's except through `by_reference` parameters."""

    function: Function
    args: list[Expr]
    span: Span | None = None

    @property
    def references(self) -> dict[Var, Expr]:
        """The caller's place for each `by_reference` parameter."""
        return {param: arg for param, arg in zip(self.function.params, self.args) if param.by_reference}


@struct(eq=False, slots=True)
class Do(Expr):
    """Runs statements, then gives `result`. They never jump out of it. `hoist` removes it."""

    body: list[Stmt]
    result: Expr


@struct(eq=False, slots=True)
class ListOf(Expr):
    """A new list of these items."""

    items: list[Expr]
    span: Span | None = None


@struct(eq=False, slots=True)
class NewList(Expr):
    """A new list of `count` items (never negative), each of which is assigned before it is read."""

    count: Expr
    span: Span | None = None


@struct(eq=False, slots=True)
class Length(Expr):
    """How many items a list has."""

    base: Expr


@struct(eq=False, slots=True)
class Item(Expr):
    """An item of a list. With a `span`, the index goes through the `index` primitive; without, it is in range."""

    base: Expr
    index: Expr
    span: Span | None = None


@struct(eq=False, slots=True)
class Assign(Stmt):
    """Evaluates `value`, then stores it in a place. Lists are not copied: a changed one has one name."""

    target: Expr
    value: Expr


@struct(eq=False, slots=True)
class Evaluate(Stmt):
    """Evaluates for the effects alone."""

    value: Expr


@struct(eq=False, slots=True)
class If(Stmt):
    """A two-way branch."""

    test: Expr
    then: list[Stmt]
    otherwise: list[Stmt] = field(default_factory=list)


@struct(eq=False, slots=True)
class While(Stmt):
    """A loop that tests before each round."""

    test: Expr
    body: list[Stmt]


@struct(eq=False, slots=True)
class For(Stmt):
    """`for counter in range(start, stop, step)`. Only the body reads `counter`, and nothing assigns it.

    An `independent` loop goes from 0 by 1 and has no `Break`, `Continue` or `Return` of its own. Its rounds
    share nothing that changes: each assigns only variables of its own and item `counter` of outer lists.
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
    """Leaves the function. Every path through a function ends in one, a `Fail` or a `Discard`."""

    value: Expr


@struct(eq=False, slots=True)
class Fail(Stmt):
    """Raises `exception`, naming the user's line. The GPU cannot raise: there it does nothing."""

    exception: type[BaseException]
    message: str
    span: Span


@struct(eq=False, slots=True)
class Append(Stmt):
    """Evaluates `value`, then adds it to the list in a place. CPU only."""

    target: Expr
    value: Expr
    span: Span | None = None


@struct(eq=False, slots=True)
class Truncate(Stmt):
    """Shortens the list in a place to `count` items. CPU only."""

    target: Expr
    count: Expr


@struct(eq=False, slots=True)
class CopyItems(Stmt):
    """`target[at : at + count] = source[start : start + count]`, in range, between two different lists."""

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
    """One specialisation of a function: every type in it is concrete. Names may repeat.

    `builtin` names the built-in that it is, such as "length". A back end that has its own may ignore the body.
    """

    name: str
    params: list[Var]
    result: Type
    body: list[Stmt] = field(repr=False)
    span: Span | None = None
    builtin: str | None = None
    memos: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

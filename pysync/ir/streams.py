"""A checked node: its equations, typed, in the shape that the user wrote them.

The expressions are those of `code`, plus the stream operators here. An operator with memory advances on
every tick of its block and clock, and has its operands evaluated then, even under the side of a `Cond` that
is not taken. So its operands never read a variable that an enclosing `Do` assigns.

Each piece of memory has a `name`, unique in its node and stable under edits elsewhere. An instance's memory
is named `name.inner`, whether or not it is inlined.
"""

from __future__ import annotations

from dataclasses import field
from typing import Any, Literal

from pysync.errors import Diagnostic, Span
from pysync.ir.code import Expr, Var
from pysync.ir.types import Type
from pysync.structs import struct


@struct(eq=False, slots=True)
class Fby(Expr):
    """`first` (evaluated on the first tick only), then the previous `then`.

    A `settable` delay bears a variable's name, and users may set it: it cannot be shared with an equal one.
    """

    first: Expr
    then: Expr
    span: Span
    name: str = ""
    settable: bool = False


@struct(eq=False, slots=True)
class Last(Expr):
    """The previous value of a variable that a `Remember` declares.

    An `unless` guard runs before its state is entered. When it reads a variable that this state declares,
    `unset` is what it gets while nothing is remembered; such a read changes no memory.
    """

    var: Var
    span: Span
    unset: Expr | None = None


@struct(eq=False, slots=True)
class Nearby(Expr):
    """`Last(var)` at another pixel. It has no memory of its own, so it may stand anywhere. GPU only."""

    var: Var
    dx: Expr
    dy: Expr
    span: Span


@struct(eq=False, slots=True)
class When(Expr):
    """`value`, on the ticks where the bool or enum `on` equals `case`."""

    value: Expr
    on: Var
    case: object
    span: Span


@struct(eq=False, slots=True)
class Merge(Expr):
    """The arm whose case `on` equals. `cases` lists every value of `on`, in step with `arms`."""

    on: Var
    cases: tuple[object, ...]
    arms: list[Expr]
    span: Span


@struct(eq=False, slots=True)
class NodeCall(Expr):
    """An instance. In a shader's or a process's imperative code, it steps each time it is evaluated."""

    node: CheckedNode
    args: list[Expr]
    span: Span
    name: str = ""


@struct(eq=False, slots=True)
class Each(Expr):
    """The list of `node(item, *shared)` for each of `items`, in order.

    `instances` says whose memory a step uses: that of the item's `index`, that of its `key` (in `keys`, a list
    as long as `items`; a repeated key raises ValueError), or that of `one` instance for all. The memory of an
    index or key that is missing on a tick is dropped.
    """

    node: CheckedNode
    items: Expr
    shared: list[Expr]
    instances: Literal["index", "key", "one"]
    span: Span
    keys: Expr | None = None
    name: str = ""


@struct(eq=False, slots=True)
class Statement:
    """One line of a block. The order within a block means nothing."""

    span: Span


@struct(eq=False, slots=True)
class Equation(Statement):
    """Defines `var` on the ticks where its block runs.

    A variable has one equation, or else one in every arm of a `Branch` or state of an `Automaton` (to any
    depth). There it copies the arm's own variable of that name, or is `Last` of itself.
    """

    var: Var
    value: Expr


@struct(eq=False, slots=True)
class Remember(Statement):
    """`var = initially(first)`: keeps `var` after each tick of this block. `first` is evaluated once."""

    var: Var
    first: Expr
    name: str = ""


@struct(eq=False, slots=True)
class Effect(Statement):
    """An `assert` or a `print`: evaluated on each tick of its block and clock."""

    value: Expr


@struct(eq=False, slots=True)
class Arm:
    """A block and its condition, which is None for the last arm of a `Branch`."""

    test: Expr | None
    body: list[Statement]
    span: Span


@struct(eq=False, slots=True)
class Branch(Statement):
    """`if` or `match`: runs the first arm whose test holds. A test, with its memory, runs only if reached."""

    arms: list[Arm]


@struct(eq=False, slots=True)
class Reset(Statement):
    """On a tick where `test` holds, all memory in `body` starts afresh before it runs."""

    test: Expr
    body: list[Statement]


@struct(eq=False, slots=True)
class Transition:
    """A guard. `target` is evaluated only if it fires; `reaches` lists the states it may name, by index.

    Unless it resumes, firing resets all memory in the target state, that of its guards included. Memory in a
    state's guards advances whenever its list of guards is tried, whichever fires.
    """

    test: Expr
    target: Expr
    resume: bool
    span: Span
    reaches: tuple[int, ...] = ()


@struct(eq=False, slots=True)
class State:
    """The state that a mode names when it is of type `member` and, for a string or an enum, equals `value`."""

    label: str
    member: Type
    value: object
    unless: list[Transition]
    body: list[Statement]
    until: list[Transition]
    span: Span


@struct(eq=False, slots=True)
class Automaton(Statement):
    """Defines two modes: `entered`, whose `unless` guards are tried, and `running`, whose body runs.

    Its memory is the mode to enter on the next tick. `first` is evaluated on the first tick only.
    """

    first: Expr
    entered: Var
    running: Var
    states: list[State]
    name: str = ""


@struct(eq=False, slots=True, weakref_slot=True)
class CheckedNode:
    """One specialisation of a node. An equation in `body` defines `result`."""

    name: str
    params: list[Var]
    result: Var
    body: list[Statement] = field(repr=False)
    span: Span
    warnings: list[Diagnostic] = field(default_factory=list)
    memos: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

"""A checked node: its equations, with types, in the shape that the user wrote them.

Each variable of a node is a *stream*: it has a value on each tick. Expressions are those of `code`, plus the stream
operators here. An operator with memory (`Fby`, `NodeCall`, `Each`) evaluates its operands and advances on every tick of
its block and clock, even under the side of a `Cond` that is not taken. So its operands never read a variable that an
enclosing `Do` assigns.

Each piece of memory has a `name`, which is unique in its node and stays the same when other lines are edited. The
memory `inner` of the instance `name` is called `name.inner`, whether or not the instance is inlined.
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
    """A delay ("followed by"): `first` on the first tick, and afterwards the value that `then` had a tick before.

    `first` is evaluated on the first tick only. A `settable` delay is named after a variable, and users may set its
    memory, so it never shares a cell with an equal delay.
    """

    first: Expr
    then: Expr
    span: Span
    name: str = ""
    settable: bool = False


@struct(eq=False, slots=True)
class Last(Expr):
    """The previous value of `var`, which a `Remember` in the same node must declare.

    An `unless` guard runs before its state is entered, so it may read a variable of that state that has no value yet.
    It then gets `unset`, and no memory changes.
    """

    var: Var
    span: Span
    unset: Expr | None = None


@struct(eq=False, slots=True)
class Nearby(Expr):
    """`Last(var)` at the pixel `dx`, `dy` away. It has no memory of its own, so it may stand anywhere. GPU only."""

    var: Var
    dx: Expr
    dy: Expr
    span: Span


@struct(eq=False, slots=True)
class When(Expr):
    """Samples `value`: the result is present only on the ticks where the bool or enum `on` equals `case`."""

    value: Expr
    on: Var
    case: object
    span: Span


@struct(eq=False, slots=True)
class Merge(Expr):
    """Joins sampled streams: gives `arms[i]` when `on` equals `cases[i]`. `cases` lists every value of `on`."""

    on: Var
    cases: tuple[object, ...]
    arms: list[Expr]
    span: Span


@struct(eq=False, slots=True)
class NodeCall(Expr):
    """A call of a node, with its own memory: an *instance*. In a shader or process, each evaluation steps it."""

    node: CheckedNode
    args: list[Expr]
    span: Span
    name: str = ""


@struct(eq=False, slots=True)
class Each(Expr):
    """A comprehension that calls a node: `[node(item, *shared) for item in items]`.

    `instances` says which memory each call uses: that of the item's "index", that of its "key", or "one" memory for
    all. With "key", `keys` is a list as long as `items`, and a repeated key raises ValueError. The memory of an index
    or key that is missing on a tick is dropped.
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
    """The base of the statements in a node. Their order within a block means nothing."""

    span: Span


@struct(eq=False, slots=True)
class Equation(Statement):
    """Defines `var` on the ticks where its block runs. It can be read in that block and in the blocks inside it.

    A variable has one equation, or else one in every arm of a `Branch` or state of an `Automaton` (to any depth). In
    that case the block around can read it too, and each equation copies the arm's own variable of the same name, or
    keeps the `Last` value.
    """

    var: Var
    value: Expr


@struct(eq=False, slots=True)
class Remember(Statement):
    """`var = initially(first)`: stores `var` after each tick of this block, for `Last`. `first` is evaluated once."""

    var: Var
    first: Expr
    name: str = ""


@struct(eq=False, slots=True)
class SideEffect(Statement):
    """An `assert` or a `print`: evaluated on each tick of its block and clock."""

    value: Expr


@struct(eq=False, slots=True)
class Arm:
    """One arm of a `Branch`: a condition and a block. Only the last arm has no `test`."""

    test: Expr | None
    body: list[Statement]
    span: Span


@struct(eq=False, slots=True)
class Branch(Statement):
    """`if` or `match`: runs the first arm whose test holds. Memory in a test advances only if the test is reached."""

    arms: list[Arm]


@struct(eq=False, slots=True)
class Reset(Statement):
    """On a tick where `test` holds, all memory in `body` starts afresh before it runs."""

    test: Expr
    body: list[Statement]


@struct(eq=False, slots=True)
class Transition:
    """One `unless` or `until` of a state, also called a guard. It fires when `test` holds.

    `target` is the next mode, and is evaluated only if the guard fires. `reaches` has the indices of the states that it
    may name. Without `resume`, firing resets all memory in the target state, including that of its guards. Memory in a
    list of guards advances whenever the list is tried, whichever guard fires.
    """

    test: Expr
    target: Expr
    resume: bool
    span: Span
    reaches: tuple[int, ...] = ()


@struct(eq=False, slots=True)
class State:
    """One state of an automaton. A mode names it if it has the type `member` and, for a string or enum, this `value`.

    The `unless` guards are tried before the body, and switch on the same tick. The `until` guards are tried after it,
    and switch on the next.
    """

    label: str
    member: Type
    value: object
    unless: list[Transition]
    body: list[Statement]
    until: list[Transition]
    span: Span


@struct(eq=False, slots=True)
class Automaton(Statement):
    """A state machine. A *mode* is a value that names one of its states, such as "up" or `Falling(speed)`.

    It defines two modes: `entered`, whose `unless` guards are tried, and `running`, whose body runs. Its memory is the
    mode to enter on the next tick. `first` is evaluated on the first tick only.
    """

    first: Expr
    entered: Var
    running: Var
    states: list[State]
    name: str = ""


@struct(eq=False, slots=True, weakref_slot=True)
class CheckedNode:
    """A node, specialised for one set of argument types. An equation in `body` defines `result`."""

    name: str
    params: list[Var]
    result: Var
    body: list[Statement] = field(repr=False)
    span: Span
    warnings: list[Diagnostic] = field(default_factory=list)
    memos: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

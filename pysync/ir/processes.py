"""Checked processes: imperative code that can stop part-way, catch exceptions and act on other processes.

None of these forms reaches a back end, except `Advance`, which is a `Call` to all of them but the reference engine.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import Any, Literal

from pysync.errors import Span
from pysync.ir.code import Call, Expr, Stmt, Var
from pysync.ir.types import Type
from pysync.structs import struct

Verb = Literal[
    "give",  # (value): what this process shows on this tick
    "input",
    "is_copy",  # straight after a `Suspend` for a clone
    "is_closing",  # whether it has been killed, and is cleaning up
    "spawn",  # (arguments...)
    "kill",  # (pid, tree): marks the victims; they clean up at the `Suspend` that follows
    "me",
    "parent",
    "alive",
    "peek",
    "others",
    "send",
    "inbox",
    "freeze",
    "wake",
    "breakpoint",
]


@struct(eq=False, slots=True)
class Operation(Expr):
    """Asks the scheduler. `kinds` are the one that it spawns, or those that it lists, by index."""

    verb: Verb
    args: list[Expr]
    span: Span
    kinds: tuple[Any, ...] = ()


@struct(eq=False, slots=True)
class Suspend(Stmt):
    """Hands over to the scheduler. If the process is killed meanwhile, GeneratorExit is raised here.

    `point` counts from 1 within a kind; 0 is the start. No `Do` or `For` is around it.
    """

    why: Literal["yield", "clone", "kill"]
    span: Span
    point: int = 0


@struct(eq=False, slots=True)
class LabelledBlock(Stmt):
    """Statements that a `Leave` can end. The nodes that a `sub_process` calls start afresh on each entry."""

    label: object
    body: list[Stmt]
    sub_process: str | None = None


@struct(eq=False, slots=True)
class Leave(Stmt):
    """Goes on after the enclosing `LabelledBlock` with this label."""

    label: object


@struct(eq=False, slots=True)
class Fault:
    """One way to fail. While it is being handled, an exception is no more than the `name` of its fault."""

    exception: type[BaseException]
    message: str
    span: Span | None
    name: str = ""


@struct(eq=False, slots=True)
class Raise(Stmt):
    """A `raise`. `carried` are the variables that hold the exception's attributes."""

    fault: Fault
    carried: dict[str, Expr] = field(default_factory=dict)


@struct(eq=False, slots=True)
class Reraise(Stmt):
    """Raises again what a `Try` has caught."""

    caught: Var


@struct(eq=False, slots=True)
class Handler(Stmt):
    """An `except` clause. It stands only in a `Try`."""

    classes: tuple[type[BaseException], ...]
    body: list[Stmt]


@struct(eq=False, slots=True)
class Try(Stmt):
    """`try`, `except` and `else`; a `finally` is written out with these. A handler finds a string in `caught`."""

    caught: Var
    body: list[Stmt]
    handlers: list[Handler]
    otherwise: list[Stmt] = field(default_factory=list)


@struct(eq=False, slots=True, weakref_slot=True)
class Kind:
    """A process for one set of argument types, with its sub-processes written out. Nothing assigns its `params`.

    `labels` name the variables that the user knows. `faults` are all that a `Try` in it can meet.
    """

    name: str
    signature: str
    params: list[Var]
    defaults: Mapping[str, object]
    body: list[Stmt] = field(repr=False)
    span: Span
    labels: dict[Var, str]
    faults: list[Fault]


@struct(eq=False, slots=True)
class System:
    """All that one call of `processes` can run. The first kind is the root. `value` includes None."""

    kinds: list[Kind]
    input: Type
    value: Type
    message: Type


@struct(eq=False, slots=True)
class Advance(Call):
    """One tick of a system: from its table, the input and the limit, to the next table and the outputs."""

    system: System | None = None

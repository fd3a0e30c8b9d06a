"""Checked processes: imperative code that can suspend, catch exceptions and act on other processes.

`pysync.process.lower` removes all these forms but `Advance`, which the back ends treat as an ordinary `Call`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import Any, Literal

from pysync.errors import Span
from pysync.ir.code import Call, Expr, Stmt, Var
from pysync.ir.types import Type
from pysync.structs import struct

# What a process can ask of the scheduler, and with how many arguments. Most are the functions of `process.forms`.
ARITY = {
    "give": 1,  # sets the value that this process yields on this tick
    "input": 0,
    "is_copy": 0,  # straight after the `Suspend` of a `clone()`
    "is_closing": 0,  # whether this process has been killed, and is cleaning up
    "spawn": None,  # as many as the new process takes
    "kill": 2,  # (pid, tree): marks the victims, which clean up at the `Suspend` that follows
    **dict.fromkeys(["me", "parent", "others", "inbox", "breakpoint"], 0),
    **dict.fromkeys(["alive", "peek", "freeze", "wake"], 1),
    "send": 2,
}


@struct(eq=False, slots=True)
class Operation(Expr):
    """A request to the scheduler. `verb` is a key of `ARITY`.

    `kinds` holds indices into `System.kinds`: the kind to start for "spawn", or the kinds to list for "others".
    """

    verb: str
    args: list[Expr]
    span: Span
    kinds: tuple[Any, ...] = ()


@struct(eq=False, slots=True)
class Suspend(Stmt):
    """Hands control to the scheduler. If the process is killed meanwhile, GeneratorExit is raised here.

    `point` numbers the suspensions of a kind from 1; point 0 is its start. No `Do` or `For` encloses a `Suspend`.
    """

    why: Literal["yield", "clone", "kill"]
    span: Span
    point: int = 0


@struct(eq=False, slots=True)
class LabelledBlock(Stmt):
    """A block that a `Leave` can jump out of.

    For an inlined `yield from`, `sub_process` is the callee's name, and the nodes called inside restart on each entry.
    """

    label: object
    body: list[Stmt]
    sub_process: str | None = None


@struct(eq=False, slots=True)
class Leave(Stmt):
    """Jumps to the end of the enclosing `LabelledBlock` that has this label."""

    label: object


@struct(eq=False, slots=True)
class Fault:
    """One way in which code can fail. A caught exception is stored as just the `name` of its fault."""

    exception: type[BaseException]
    message: str
    span: Span | None
    name: str = ""


@struct(eq=False, slots=True)
class Raise(Stmt):
    """A `raise`. `carried` maps each attribute of the exception to the variable that holds it."""

    fault: Fault
    carried: dict[str, Expr] = field(default_factory=dict)


@struct(eq=False, slots=True)
class Reraise(Stmt):
    """Raises again the exception that a `Try` stored in `caught`."""

    caught: Var


@struct(eq=False, slots=True)
class Throw(Stmt):
    """Raises the fault called `name`, which is one of `among`. Lowering turns each catchable failure into one."""

    name: Expr
    among: tuple[Fault, ...]


@struct(eq=False, slots=True)
class Handler(Stmt):
    """An `except` clause. It appears only in `Try.handlers`."""

    classes: tuple[type[BaseException], ...]
    body: list[Stmt]


@struct(eq=False, slots=True)
class Try(Stmt):
    """`try`, `except` and `else`; `finally` is built from these. `caught` receives the name of the fault."""

    caught: Var
    body: list[Stmt]
    handlers: list[Handler]
    otherwise: list[Stmt] = field(default_factory=list)


@struct(eq=False, slots=True, weakref_slot=True)
class Kind:
    """A kind of process: one `@process` function, specialised for its argument types, with `yield from` inlined.

    The body has no `Do`, returns only None, and never assigns `params`. `labels` has the user's names for variables.
    `faults` lists every fault that can occur inside one of its `Try`s.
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
    """All the kinds that one call of `processes` can run, the root first.

    `input`, `value` and `message` are the types that they receive, yield (always including None) and send.
    """

    kinds: list[Kind]
    input: Type
    value: Type
    message: Type


@struct(eq=False, slots=True)
class Advance(Call):
    """A call that runs one tick of `system`: `(table, input, limit)` gives the next table and the outputs."""

    system: System | None = None

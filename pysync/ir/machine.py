"""A compiled node: the type of its state and the function that steps it."""

from __future__ import annotations

from pysync.errors import Span
from pysync.ir.code import Expr, Function
from pysync.ir.types import BOOL, RecordType, Type
from pysync.structs import struct


@struct(frozen=True, slots=True)
class Machine:
    """A node as imperative code. `step(state, *inputs)` changes the by-reference `state`, and returns the output.

    The step has no form of `streams`, and none of `processes` but `Advance`. A fresh state is `Zero(state)`, so any
    part is reset by zeroing it. Each field is named after a piece of memory, and is a cell, the state of an instance,
    or a list of `instance_slot`s. Lists in the state are replaced, never changed in place, so a failed step is undone
    by restoring the state record alone.
    """

    name: str
    state: RecordType
    step: Function


@struct(frozen=True, slots=True)
class Cell:
    """The `origin` of a record that holds one remembered value. `aliases` names the equal delays that share it."""

    aliases: tuple[str, ...] = ()


@struct(eq=False, slots=True)
class NearbyCell(Expr):
    """Reads a cell as it was at the start of the frame, in the state of the pixel `dx`, `dy` away. GPU only.

    `path` is the field names that lead to the cell. The first frame needs priming (see `flow.imperative`). If the
    cell `restarts`, because it is under a reset or in a branch, every frame does.
    """

    path: tuple[str, ...]
    dx: Expr
    dy: Expr
    restarts: bool
    span: Span


def cell_type(value: Type, aliases: tuple[str, ...] = ()) -> RecordType:
    """A remembered value, and whether it has been set. Each cell has its own flag, so that a reload can add one."""
    return RecordType("Cell", (("set", BOOL), ("value", value)), origin=Cell(aliases))


def is_cell(type_: Type) -> bool:
    return isinstance(type_, RecordType) and isinstance(type_.origin, Cell)


def state_type(node_name: str, fields: tuple[tuple[str, Type], ...]) -> RecordType:
    """The type of all the memory of one instance of a node."""
    return RecordType(f"{node_name}_state", fields, origin="state")


def instance_slot(key: Type, state: RecordType) -> RecordType:
    """The type of one instance of a comprehension. `key` is NONE if instances are matched by index."""
    return RecordType("Instance", (("key", key), ("state", state)), origin="instance")

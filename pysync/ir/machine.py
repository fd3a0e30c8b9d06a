"""A compiled node: the type of its state and the function that steps it."""

from __future__ import annotations

from pysync.ir.code import Function
from pysync.ir.types import BOOL, RecordType, Type
from pysync.structs import struct


@struct(frozen=True, slots=True)
class Machine:
    """`step(state, *inputs)` changes the state, its by-reference first parameter, and returns the output.

    A fresh state is `Zero(state)`, so to reset any part is to zero it. Each field bears the name of a piece of
    memory, and is a cell, an instance's own state, or a list of `instance_slot`s. Lists that the state
    reaches are never changed in place: a failed step is undone by putting back the state's own words.
    """

    name: str
    state: RecordType
    step: Function


@struct(frozen=True, slots=True)
class Cell:
    """Marks a record as one remembered value. `aliases` are the equal delays that share it."""

    aliases: tuple[str, ...] = ()


def cell_type(value: Type, aliases: tuple[str, ...] = ()) -> RecordType:
    """A remembered value, and whether it has been set. Each has its own flag, so an edit can add one."""
    return RecordType("Cell", (("set", BOOL), ("value", value)), origin=Cell(aliases))


def is_cell(type_: Type) -> bool:
    """Whether it is a remembered value with its flag."""
    return isinstance(type_, RecordType) and isinstance(type_.origin, Cell)


def state_type(node_name: str, fields: tuple[tuple[str, Type], ...]) -> RecordType:
    """The memory of one instance."""
    return RecordType(f"{node_name}_state", fields, origin="state")


def instance_slot(key: Type, state: RecordType) -> RecordType:
    """One instance of a comprehension. `key` is NONE where instances go by index."""
    return RecordType("Instance", (("key", key), ("state", state)), origin="instance")

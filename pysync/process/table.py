"""How the processes of one `processes(...)` are stored: one value, in one cell, the same on every engine."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pysync.errors import Span
from pysync.ir.code import Var
from pysync.ir.types import INT, RecordType, Type
from pysync.structs import struct

# A process is DOOMED or CLOSING only during a `kill`.
AWAKE, FROZEN, DOOMED, CLOSING, GONE = range(5)
NOBODY = -1


class Entry(NamedTuple):
    """One process. `guardian` is the position of an ancestor with no live one between, `slot` that of its frame."""

    id: int
    parent: int
    guardian: int
    kind: int
    slot: int
    status: int


ENTRY = RecordType("Entry", tuple((name, INT) for name in Entry._fields), Entry)


class ProcessTable(NamedTuple):
    """`entries` are oldest first, and `values` what each last gave. `frames` has a pool for each kind.

    `born` and `breakpoints` count all that there have been. `mail` is the (pid, message) pairs for the next tick.
    `dead` entries stay in a large table until there are enough of them to pay for closing the gaps.
    """

    born: int
    breakpoints: int
    dead: int
    entries: Sequence[Entry]
    values: Sequence[Any]
    mail: Sequence[tuple[int, Any]]
    frames: tuple[Sequence[tuple[Any, ...]], ...]


def living(entries: Iterable[Entry], values: Iterable[Any]) -> Iterator[tuple[Entry, Any]]:
    """The live entries with their values. A `guardian` is then a position among these."""
    moved, count = {NOBODY: NOBODY}, 0
    for position, (entry, value) in enumerate(zip(entries, values)):
        moved[position] = guardian = moved[entry.guardian]
        if entry.status != GONE:
            moved[position], count = count, count + 1
            yield entry._replace(guardian=guardian), value


@struct(frozen=True, slots=True)
class Point:
    """Where a process can wait between ticks. `shape` is what an edit must keep, and `needs` the fields read later."""

    span: Span
    shape: str
    needs: tuple[str, ...]


@struct(frozen=True, eq=False, slots=True)
class Frames:
    """The frames of one kind: the number of a point, then `variables`, then the states of the nodes that it calls.

    The first variables are the `arguments`, which are kept so that a reload can start the process again.
    """

    name: str
    signature: str
    type: RecordType
    variables: dict[str, Var]
    arguments: dict[str, str]  # the field of each parameter
    defaults: Mapping[str, object]
    labels: dict[str, str]  # the user's name for a field
    memories: tuple[str, ...]
    points: tuple[Point, ...]
    faults: frozenset[str]  # what a field can hold while an exception is being handled


@struct(frozen=True, eq=False, slots=True)
class Layout:
    """The origin of a table's type."""

    kinds: tuple[Frames, ...]
    has_breakpoint: bool

    @property
    def identity(self) -> int:
        """What tells it from another."""
        return id(self)


def is_table(type_: Type) -> bool:
    """Whether the values of this type are tables of processes."""
    return isinstance(type_, RecordType) and isinstance(type_.origin, Layout)


def layout_of(table: Type) -> Layout:
    """What the frames of such a table mean."""
    assert isinstance(table, RecordType) and isinstance(table.origin, Layout)
    return table.origin


def part_of(record: Type, name: str) -> Type:
    """The type of a field."""
    assert isinstance(record, RecordType)
    return record.parts[record.positions[name]]

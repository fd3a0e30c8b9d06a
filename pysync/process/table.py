"""The table that stores all the processes of one `processes(...)`. It is one value, the same on every engine."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pysync.errors import Span
from pysync.ir.code import Var
from pysync.ir.types import INT, RecordType, Type
from pysync.structs import struct

# A process's status. During a `kill`, a victim is DOOMED until its turn to clean up, and then CLOSING.
AWAKE, FROZEN, DOOMED, CLOSING, GONE = range(5)
NOBODY = -1  # the position of no process


class Entry(NamedTuple):
    """One process in a table. `slot` is the position of its frame in the pool of its `kind`.

    `guardian` is the position of an ancestor, with no live ancestor between the two. It starts as the parent, and lets
    `kill` find descendants whose parents have died.
    """

    id: int
    parent: int
    guardian: int
    kind: int
    slot: int
    status: int


ENTRY = RecordType("Entry", tuple((name, INT) for name in Entry._fields), Entry)


class ProcessTable(NamedTuple):
    """The state of all processes between ticks.

    `entries` are oldest first, and `values` has what each last yielded. `frames` has a *pool*, a list of frames, for
    each kind. `mail` has the (pid, message) pairs for the next tick. `born` and `breakpoints` are running totals.
    `dead` counts the entries of ended processes, which a large table keeps until there are enough to be worth
    compacting.
    """

    born: int
    breakpoints: int
    dead: int
    entries: Sequence[Entry]
    values: Sequence[Any]
    mail: Sequence[tuple[int, Any]]
    frames: tuple[Sequence[tuple[Any, ...]], ...]


def living(entries: Iterable[Entry], values: Iterable[Any]) -> Iterator[tuple[Entry, Any]]:
    """The live entries with their values. Each `guardian` is renumbered to a position among these."""
    moved, count = {NOBODY: NOBODY}, 0
    for position, (entry, value) in enumerate(zip(entries, values)):
        moved[position] = guardian = moved[entry.guardian]
        if entry.status != GONE:
            moved[position], count = count, count + 1
            yield entry._replace(guardian=guardian), value


@struct(frozen=True, slots=True)
class Point:
    """A place in the code where a process can wait between ticks.

    `shape` describes what encloses it, as in "loop > try > yield", and must be unchanged for a process to survive a
    reload there. `needs` names the fields of the frame that are read afterwards.
    """

    span: Span
    shape: str
    needs: tuple[str, ...]


@struct(frozen=True, eq=False, slots=True)
class Frames:
    """The layout of one kind's frames. A *frame* is the saved state of one process.

    It holds the number of a point, then `variables`, then the `memories` of the nodes that the process calls. The first
    variables are the `arguments`, which are kept so that a reload can restart the process.
    """

    name: str
    signature: str
    type: RecordType
    variables: dict[str, Var]
    arguments: dict[str, str]  # the field that holds each parameter
    defaults: Mapping[str, object]
    labels: dict[str, str]  # the user's name for a field
    memories: tuple[str, ...]
    points: tuple[Point, ...]
    faults: frozenset[str]  # the names that a field can hold while an exception is being handled


@struct(frozen=True, eq=False, slots=True)
class Layout:
    """The `origin` of a table's type, which describes the frames of each kind."""

    kinds: tuple[Frames, ...]
    has_breakpoint: bool

    @property
    def identity(self) -> int:
        """The key by which types with this origin are interned."""
        return id(self)


def is_table(type_: Type) -> bool:
    """Whether the values of this type are tables of processes."""
    return isinstance(type_, RecordType) and isinstance(type_.origin, Layout)


def layout_of(table: Type) -> Layout:
    assert isinstance(table, RecordType) and isinstance(table.origin, Layout)
    return table.origin


def part_of(record: Type, name: str) -> Type:
    """The type of a record's field."""
    assert isinstance(record, RecordType)
    return record.parts[record.positions[name]]

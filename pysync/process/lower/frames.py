"""Lays out the frames of each kind, and the table that holds them."""

from __future__ import annotations

import zlib
from collections import Counter
from collections.abc import Iterator, Sequence

from pysync.ir import build
from pysync.ir.code import Expr, Make, Stmt, Var, While, Zero
from pysync.ir.processes import Handler, LabelledBlock, Operation, Suspend, System, Try
from pysync.ir.types import INT, NEVER, NONE, ListType, RecordType, TupleType, Type
from pysync.ir.walk import children, walk
from pysync.process.lower.coroutine import Coroutine
from pysync.process.table import ENTRY, Frames, Layout, Point, ProcessTable

_NESTING = {While: "loop", Try: "try", Handler: "except"}


def frames_of(coroutine: Coroutine) -> Frames:
    kind, counts = coroutine.kind, Counter[str]()
    fields: dict[Var, str] = {}
    for var in coroutine.variables:
        stem = kind.labels.get(var) or f"({var.name}{' at the start' * (var in kind.params)})"
        counts[stem] += 1
        fields[var] = f"{stem}#{counts[stem]}"

    def needs(point: int) -> tuple[str, ...]:
        return tuple(name for var, name in fields.items() if var in coroutine.live[point])

    points = [Point(kind.span, "start", needs(0))]
    points += [Point(at.span, shape, needs(at.point)) for at, shape in _waits(kind.body, "") if at.why != "kill"]
    # Tables of equal type are taken to be compatible, so the type's name has a hash of all that its fields omit.
    faults = [fault.name for fault in kind.faults]
    digest = zlib.crc32(repr([kind.signature, faults, *((point.shape, point.needs) for point in points)]).encode())
    parts = [(name, _storable(var.type)) for var, name in fields.items()]
    memories = [(name, memory.type) for name, memory in coroutine.memories.items()]
    return Frames(
        kind.name,
        kind.signature,
        RecordType(f"{kind.name}_{digest:08x}", (("point", INT), *parts, *memories)),
        {name: var for var, name in fields.items()},
        {param.name: fields[param] for param in kind.params},
        kind.defaults,
        {name: kind.labels[var] for var, name in fields.items() if var in kind.labels},
        tuple(coroutine.memories),
        tuple(points),
        frozenset(faults),
    )


def _waits(block: Sequence[Stmt], around: str) -> Iterator[tuple[Suspend, str]]:
    """Each `Suspend` in the block, with its `Point.shape`."""
    for statement in block:
        if isinstance(statement, Suspend):
            yield statement, around + statement.why
        layer = statement.sub_process if isinstance(statement, LabelledBlock) else _NESTING.get(type(statement))
        inner = [child for child in children(statement) if isinstance(child, Stmt)]
        yield from _waits(inner, f"{around}{layer} > " if layer else around)


def _storable(type_: Type) -> Type:
    """The type with tuples in place of functions, which cannot be pickled and are new objects after a reload."""
    if isinstance(type_, TupleType) or (isinstance(type_, RecordType) and not type_.cls):
        return TupleType(tuple(map(_storable, type_.parts)))
    return type_


def repacked(value: Expr, type_: Type) -> Expr:
    """Converts a cheap value between its own type and the `_storable` one."""
    if value.type is type_:
        return value
    parts = [repacked(build.get(value, index), part) for index, part in enumerate(type_.parts)]
    return Make(type_, parts) if parts else Zero(type_)


def new_frame(frames: Frames, args: Sequence[Expr]) -> Expr:
    """The frame of a process that has not started. The arguments must be cheap."""
    point, *parts = frames.type.parts
    return Make(frames.type, [Zero(point), *map(repacked, args, parts), *map(Zero, parts[len(args) :])])


def table_type(system: System, kinds: list[Frames]) -> RecordType:
    """The type of a `ProcessTable` of this system."""
    has_breakpoint = any(
        isinstance(form, Operation) and form.verb == "breakpoint" for kind in system.kinds for form in walk(kind.body)
    )
    mail = TupleType((INT, NONE if system.message is NEVER else system.message))
    pools = TupleType(tuple(ListType(frames.type) for frames in kinds))
    parts = (INT, INT, INT, ListType(ENTRY), ListType(system.value), ListType(mail), pools)
    origin = Layout(tuple(kinds), has_breakpoint)
    return RecordType("ProcessTable", tuple(zip(ProcessTable._fields, parts)), ProcessTable, origin)

"""Lists the ways in which checked code can fail, so that a caught exception can be stored as a name."""

from __future__ import annotations

import dataclasses
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from pysync.errors import Span
from pysync.ir.code import Call, Fail, Function, Item, Prim
from pysync.ir.effects import can_raise
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.processes import Fault, Kind, Raise, Suspend
from pysync.ir.streams import CheckedNode, Each, NodeCall
from pysync.ir.types import FLOAT, element_of
from pysync.ir.walk import Tree, walk

KILLED = Fault(GeneratorExit, "", None, "GeneratorExit")
IGNORED_KILL = "the process was killed, so it cannot `yield` again"
TOO_MANY = "too many processes on one tick: stop what keeps making them, or raise `processes(..., limit=...)`"

BadOperand = Literal["index", "zero", "negative", "isnan", "isinf"]
_EXAMPLES: dict[BadOperand, tuple[float, ...]] = {
    "zero": (1, 0),
    "negative": (1, -1),
    "isnan": (math.nan,),
    "isinf": (math.inf,),
}


def faults_of(form: Prim | Item) -> dict[BadOperand, Fault]:
    """The faults that a primitive or an indexing can raise, by what is wrong with its operand."""
    if not (can_raise(form) if isinstance(form, Prim) else form.span):
        return {}
    if isinstance(form, Item) or form.op == "index":
        return {"index": Fault(IndexError, "the index is out of range", form.span)}
    operand, found = element_of(form.args[0].type), dict[BadOperand, Fault]()
    causes: list[BadOperand] = ["zero" if form.op in ("floordiv", "mod") else "negative"]
    if operand is FLOAT:
        causes = ["isnan", "isinf"]
    for cause in causes:
        try:
            PRIMITIVES[form.op].python[operand](*_EXAMPLES[cause])
        except (ArithmeticError, ValueError) as error:
            found[cause] = Fault(type(error), str(error), form.span)
    return found


def faults_within(trees: Iterable[Tree], seen: set[Function | CheckedNode] | None = None) -> Iterator[Fault]:
    """The faults of the code, and of the functions and nodes that it calls."""
    seen = set() if seen is None else seen
    for form in walk(trees):
        match form:
            case Prim() | Item():
                yield from faults_of(form).values()
            case Fail(exception, message, span):
                yield Fault(exception, message, span)
            case Raise(fault):
                yield fault
            case Suspend():
                yield KILLED
            case Each(instances="key"):
                yield Fault(ValueError, "two items of `keyed` have the same key", form.span)
        callee = form.function if isinstance(form, Call) else form.node if isinstance(form, NodeCall | Each) else None
        if callee and callee not in seen:
            seen.add(callee)
            yield from faults_within(callee.body, seen)


def name_faults(faults: Iterable[Fault]) -> list[Fault]:
    """Gives each fault a unique name. The name has no line number, so it survives edits elsewhere."""
    named, counts = [KILLED], Counter[str]()
    for fault in dict.fromkeys(faults):
        if fault is not KILLED:
            stem = f"{fault.exception.__name__}: {fault.message}"
            counts[stem] += 1
            fault.name = f"{stem} #{counts[stem]}"
            named.append(fault)
    return named


def find_fault(faults: Sequence[Fault], exception: type[BaseException], message: str, span: Span | None) -> Fault:
    """Finds the fault for a failure. The messages need not match: a listed IndexError leaves out the numbers."""
    alike = [fault for fault in faults if fault.exception is exception and fault.span == span]
    return next((fault for fault in alike if fault.message == message), alike[0])


def in_process(span: Span, kind: Kind) -> Span:
    """The span with a note that names the process, for error messages."""
    return span if span.note else dataclasses.replace(span, note=f"in the process `{kind.name}`")

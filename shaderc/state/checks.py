"""Checks that a node's memory and outputs fit in textures, and reports the line at fault if they do not."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from pysync.errors import Span, error_at
from pysync.ir.machine import Machine
from pysync.ir.types import TEXTURE, ListType, RecordType, Type, types_within
from pysync.ir.walk import Tree
from shaderc.state.layout import bit_counts, cells_of, owner_of

STATE_SCALARS = 32
OUTPUT_SCALARS = 48


def check_memory(machine: Machine, code: Sequence[Tree], span: Span | None) -> None:
    """Raises CompileError unless the state fits in textures. `code` is the code that the state belongs to."""
    total = 0
    for path, type_, _ in cells_of(machine.state):
        place = getattr(owner_of(path, code), "span", None) or span
        if _is_instances(type_):
            hint = "call it a fixed number of times, or make each item one of `Particles`"
            title = "a node cannot be called in a comprehension on the GPU"
            raise error_at(place, title, "this needs a list of instances", hint)
        if type_.holds_list or TEXTURE in types_within(type_):
            hint = "remember a tuple or a record, or keep it in a node on the CPU and pass it in"
            title = f"`{path}` remembers a {'list' if type_.holds_list else 'texture'}, which the GPU cannot do"
            raise error_at(place, title, help=hint)
        total += len(bit_counts(type_))
        if total > STATE_SCALARS:
            whole = sum(len(bit_counts(each)) for _, each, _ in cells_of(machine.state) if not each.holds_list)
            title = f"this memory has {whole} scalars, and an instance on the GPU may have {STATE_SCALARS}"
            hint = "remember less, or share the work between two shaders with a `Pass`"
            raise error_at(place, title, f"`{path}` is the first that does not fit", hint)


def check_outputs(outputs: Iterable[tuple[Type, Span | None]]) -> None:
    """Raises CompileError unless the nodes' outputs fit in textures."""
    total = 0
    for type_, span in outputs:
        if type_.holds_list or TEXTURE in types_within(type_):
            raise error_at(span, f"a node on the GPU cannot give `{type_}`", help="give a tuple or a record of numbers")
        total += len(bit_counts(type_))
        if total > OUTPUT_SCALARS:
            title = f"the nodes give more than {OUTPUT_SCALARS} scalars here, which is all that the GPU keeps"
            raise error_at(span, title, help="do more of the work inside one node, and give only its result")


def _is_instances(type_: Type) -> bool:
    return isinstance(type_, ListType) and isinstance(type_.element, RecordType) and type_.element.origin == "instance"

"""Formats a node's memory as the inspector's rows: a tree, short enough to read while it changes."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from typing import Any, NamedTuple

from pysync.nodes.process_inspection import ProcessView
from pysync.process.table import ProcessTable
from pysync.values import ivec2, ivec3, ivec4, uvec2, uvec3, uvec4, vec2, vec3, vec4
from runtime.terminal import counted

_VECTORS = (vec2, vec3, vec4, ivec2, ivec3, ivec4, uvec2, uvec3, uvec4)
_MAX_ELEMENTS = 5
_MAX_INLINE_LENGTH = 30
_MAX_PROCESS_DEPTH = 6


class Row(NamedTuple):
    """One line of the inspector."""

    depth: int
    name: str
    value: str
    is_heading: bool = False


def rows_of(memory: Mapping[str, Any], depth: int = 0) -> Iterator[Row]:
    """The rows for values by their dotted paths. A node's own variables come before the instances within it."""
    inner: dict[str, dict[str, Any]] = {}
    for path, value in memory.items():
        name, dot, rest = path.partition(".")
        if isinstance(value, ProcessTable):
            continue
        if dot:
            inner.setdefault(name, {})[rest] = value
        else:
            yield from _rows_of_value(name, value, depth)
    for name, part in inner.items():
        yield Row(depth, name, "", is_heading=True)
        yield from rows_of(part, depth + 1)


def process_rows(processes: Sequence[ProcessView]) -> Iterator[Row]:
    """The rows for processes: each with the line at which it waits, then its locals and its children."""
    for process in processes:
        depth = min(process.depth, _MAX_PROCESS_DEPTH)
        where = f"{'frozen, ' * process.frozen}line {process.span.line}"
        yield Row(depth, f"{process.name} #{process.id}", where, is_heading=True)
        yield from rows_of(process.locals, depth + 1)


def brief(value: Any) -> str:
    """A short text for a value, on one line."""
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, float):
        return f"{value:.1f}" if 1000 <= abs(value) < 1e7 else f"{value:.4g}"
    if _is_record(value):
        return f"{type(value).__name__}({', '.join(brief(part) for _, part in _parts(value))})".removesuffix("()")
    if isinstance(value, (tuple, *_VECTORS)):
        return f"({', '.join(map(brief, value))})"
    if _is_list(value):
        shown = [brief(part) for _, part in _parts(value)] + ["..."] * (len(value) > _MAX_ELEMENTS)
        return f"[{', '.join(shown)}]"
    return repr(value)


def _rows_of_value(name: str, value: Any, depth: int) -> Iterator[Row]:
    if _is_list(value) and len(value) and _is_keyed_instance(value[0]):
        yield Row(depth, name, counted(len(value), "instance"))
        for index, (key, memory) in enumerate(value[:_MAX_ELEMENTS]):
            yield Row(depth + 1, f"[{index if key is None else brief(key)}]", "", is_heading=True)
            yield from rows_of(memory, depth + 2)
        return
    text, parts = brief(value), _parts(value)
    if len(text) <= _MAX_INLINE_LENGTH or not parts:
        yield Row(depth, name, text)
        return
    summary = counted(len(value), "item") if _is_list(value) else type(value).__name__ if _is_record(value) else ""
    yield Row(depth, name, summary)
    for part_name, part in parts:
        yield from _rows_of_value(part_name, part, depth + 1)


def _parts(value: Any) -> list[tuple[str, Any]]:
    if isinstance(value, _VECTORS):
        return []
    if dataclasses.is_dataclass(value):
        return [(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)]
    if _is_record(value):
        return list(value._asdict().items())
    if isinstance(value, tuple):
        return [(f"[{index}]", part) for index, part in enumerate(value)]
    if _is_list(value):
        return [(f"[{index}]", value[index]) for index in range(min(len(value), _MAX_ELEMENTS))]
    return []


def _is_record(value: object) -> bool:
    return not isinstance(value, _VECTORS) and (dataclasses.is_dataclass(value) or hasattr(value, "_asdict"))


def _is_list(value: object) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, (str, tuple, *_VECTORS))


def _is_keyed_instance(element: object) -> bool:
    return isinstance(element, tuple) and len(element) == 2 and isinstance(element[1], dict)

"""The signals of a trace. Each input or output is split into one signal for each number, bool or label in it."""

from __future__ import annotations

import enum
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Literal

from pysync.ir import types
from pysync.ir.annotations import is_record_class, record_fields
from pysync.ir.types import FLOAT, INT, NONE, UINT, Type, members_of, without_none
from pysync.ir.values import parts_of
from pysync.structs import struct

Role = Literal["input", "output", "inner"]
Row = Sequence[Any]
"""One tick: a value for each signal, None where it is absent."""


@struct(frozen=True, slots=True)
class Signal:
    """One line of a trace, such as `position.x`. `type` is the type of its values on the ticks when it has one."""

    name: str
    type: Type
    role: Role
    may_be_absent: bool = False

    @property
    def is_number(self) -> bool:
        """Whether the signal can be plotted."""
        return self.type in (INT, UINT, FLOAT)


def part_names(type_: Type) -> list[str]:
    """The suffix that names each part of a value, such as `.x` or `[0]`. Empty for a type that is shown whole."""
    if isinstance(type_, types.VectorType):
        return [f".{axis}" for axis in "xyzw"[: type_.size]]
    if isinstance(type_, types.TupleType):
        return [f"[{index}]" for index in range(len(type_.items))]
    if isinstance(type_, types.RecordType) and type_.cls:
        return [f".{name}" for name, _ in type_.fields]
    return []


def splits(type_: Type) -> bool:
    """Whether a value is shown as its parts. An optional one is shown whole if all its parts could be None too."""
    present = without_none(type_)
    if not part_names(present):
        return False
    return present is type_ or any(NONE not in members_of(part) for part in present.parts)


def signals_of(name: str, type_: Type, role: Role, may_be_absent: bool = False) -> Iterator[Signal]:
    """The signals of one input, output or variable, in the order in which `splitter` gives their values."""
    present = without_none(type_)
    may_be_absent = may_be_absent or present is not type_
    if splits(type_):
        for suffix, part in zip(part_names(present), present.parts):
            yield from signals_of(name + suffix, part, role, may_be_absent)
    else:
        yield Signal(name, present, role, may_be_absent)


def splitter(stream_types: Sequence[Type]) -> Callable[[Iterable[Any]], Row]:
    """A function from one value of each type to the values of all their signals."""
    if not any(map(splits, stream_types)):
        return tuple
    by_stream = [_stream_splitter(type_) for type_ in stream_types]
    return lambda values: [leaf for split, value in zip(by_stream, values) for leaf in split(value)]


def _stream_splitter(type_: Type) -> Callable[[Any], Row]:
    if not splits(type_):
        return lambda value: (value,)
    present = without_none(type_)
    split = splitter(present.parts)
    absent = [None for _ in signals_of("", type_, "output")]
    return lambda value: absent if value is None else split(parts_of(value, present))


def format_value(value: Any) -> str:
    """A value as text that the CSV reader parses back exactly. None is the empty string."""
    if type(value) in (int, float, bool, str):
        return str(value)
    return "" if value is None else _literal(value)


def format_briefly(value: Any) -> str:
    """A value as text for people to read: a float has six significant digits."""
    return f"{value:.6g}" if value.__class__ is float else format_value(value)


def _literal(value: Any) -> str:
    if isinstance(value, enum.Enum):
        return value.name
    if is_record_class(type(value)):
        fields = ", ".join(f"{name}={_literal(getattr(value, name))}" for name, _ in record_fields(type(value)))
        return f"{type(value).__name__}({fields})"
    if isinstance(value, int) and not isinstance(value, bool):
        return str(int(value))
    if isinstance(value, str) or not isinstance(value, Iterable):
        return repr(value)
    items = [_literal(item) for item in value]
    if type(value) is tuple:
        return f"({', '.join(items)}{',' * (len(items) == 1)})"
    if type(value).__module__.startswith("pysync.values"):
        return f"{type(value).__name__}({', '.join(items)})"
    return f"[{', '.join(items)}]"

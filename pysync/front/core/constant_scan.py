"""A first look at a constant: whether it is within the limits, and what in it is compiled as another class."""

from __future__ import annotations

import enum
from collections.abc import Iterator
from typing import Any

from pysync import limits
from pysync.front.core.stand_ins import stand_in
from pysync.ir import bulk
from pysync.ir.annotations import TYPE_OF_CLASS, ValueMismatch, is_record_class, record_fields
from pysync.ir.code import StandIn
from pysync.ir.types import ListType
from pysync.ir.values import type_of

TOO_WIDE = f"this value has too many parts: the limit is {limits.VALUE_WIDTH}", "use a list"
TOO_DEEP = f"this value nests too deeply: the limit is {limits.TYPE_DEPTH}"
_SLOW_TUPLE = 100_000  # a shorter one is refused only where it is used


def survey(constant: object) -> frozenset[StandIn]:
    """The stand-ins in a constant. If it is past a limit, this raises ValueMismatch before any long work is done."""
    if type(constant) in TYPE_OF_CLASS:
        return frozenset()
    look = _Look()
    look.at([constant], 0, is_declared=False)
    return frozenset(each for value in look.converted for each in _stand_ins(value))


class _Look:
    """Goes through a constant a level at a time, and takes together the values of each class."""

    def __init__(self) -> None:
        self.converted: list[Any] = []  # an example of each kind of value that will be of another class
        self._room = limits.CONSTANT_ITEMS

    def at(self, values: list[Any], depth: int, is_declared: bool) -> None:
        """Under a field whose type `is_declared`, a tuple may be taken as a list."""
        if depth > limits.TYPE_DEPTH:
            raise ValueMismatch(TOO_DEEP)
        if set(map(type, values)) <= TYPE_OF_CLASS.keys():
            return
        for cls, group in bulk.by_class(values).items():
            if issubclass(cls, enum.Enum):
                continue
            if is_record_class(cls):
                for name, declared in record_fields(cls):
                    self.at(bulk.attributes(group, [name])[0], depth + 1, is_declared or bool(declared))
                continue
            if cls is tuple and not is_declared and max(map(len, group)) > _SLOW_TUPLE:
                raise ValueMismatch(*TOO_WIDE)
            if items := self._items(cls, group):
                self.at(items, depth + 1, is_declared)

    def _items(self, cls: type, group: list[Any]) -> list[Any]:
        if cls is range:
            self._count(sum(len(each[: limits.CONSTANT_ITEMS + 1]) for each in group))
            self.converted.append(group[0])
        elif cls.__module__ == "numpy" and hasattr(cls, "tolist"):
            arrays = group if hasattr(cls, "__len__") else group[:1]
            self._count(sum(array.size for array in arrays))
            self.converted += {(array.dtype, array.ndim): array for array in arrays}.values()
            return bulk.end_to_end(array.flat for array in arrays if array.dtype.kind == "O")
        elif issubclass(cls, list | tuple):
            self._count(sum(map(len, group)))
            self.converted += group[:1] if issubclass(cls, list) and cls is not list else ()
            return group[0] if len(group) == 1 and cls is list else bulk.end_to_end(group)
        return []

    def _count(self, items: int) -> None:
        self._room -= items
        if self._room < 0:
            raise ValueMismatch(
                f"this constant has too many items: the limit is {limits.CONSTANT_ITEMS:,}",
                "compute each item where it is needed",
            )


def _stand_ins(value: Any) -> Iterator[StandIn]:
    """The value's own, and if it is an array, those of its rows and its numbers."""
    try:
        type_ = type_of(value)
    except ValueMismatch:  # if that matters, `conform` will say so
        return
    for _ in range(getattr(value, "ndim", 1)):
        if isinstance(type_, ListType):
            yield stand_in(type(value), type_)
            type_ = type_.element
    if hasattr(value, "dtype") and value.dtype.kind != "O":
        yield stand_in(value.dtype.type, type_)

"""Converts Python objects that are read at compile time, such as globals, into constants of the IR."""

from __future__ import annotations

import enum
from collections.abc import Hashable, Iterator
from typing import Any

from pysync import limits
from pysync.front.context.reporter import Reporter
from pysync.front.core.stand_ins import StandIns, stand_in
from pysync.ir import build, bulk
from pysync.ir.annotations import TYPE_OF_CLASS, ValueMismatch, is_record_class, record_fields
from pysync.ir.code import Const, Expr, StandIn, Zero
from pysync.ir.convert import sized_type
from pysync.ir.types import TEXTURE, ListType, Type
from pysync.ir.values import conform, type_of

TOO_WIDE = f"this value has too many parts: the limit is {limits.VALUE_WIDTH}", "use a list"
TOO_DEEP = f"this value nests too deeply: the limit is {limits.TYPE_DEPTH}"
_SLOW_TUPLE = 100_000  # a longer tuple is slow to type, so is refused at once; others meet TOO_WIDE when used


class ConstantPool:
    """The constants of one program. Each object that holds a list is converted once, however often it is used."""

    def __init__(self, stand_ins: StandIns, *, gpu: bool) -> None:
        self._stand_ins, self._gpu = stand_ins, gpu
        self._lists: dict[int, tuple[object, Expr]] = {}  # by `id`, with the object so that its id is not reused
        self.listed: dict[Hashable, tuple[object, list[object]]] = {}  # the items of dicts, sets and strings
        self.dict_literals: dict[Hashable, Expr] = {}

    def convert(self, value: Any, report: Reporter, at: Any, name: str | None) -> Expr:
        if isinstance(value, dict | set | frozenset):
            return build.static(value)
        if known := self._lists.get(id(value)):
            return known[1]
        if type(value) is int and not -(2**63) <= value < 2**64:
            raise report.error(at, "this int does not fit in 64 bits", "write it as a float")
        try:
            stand_ins = _scan(value)
            type_ = sized_type(value, type_of(value)) if self._gpu else type_of(value)
            result = Zero(type_) if build.is_unit(type_) else Const(type_, conform(value, type_), name, stand_ins)
        except ValueMismatch as mismatch:
            raise mismatch.at(report.span(at)) from None
        if type_ is TEXTURE:
            raise report.error(at, "a texture cannot be a constant", "make it a parameter of the shader, and `bind` it")
        self._stand_ins.seen |= stand_ins
        if type_.holds_list:
            self._lists[id(value)] = (value, result)
        return result

    def is_array(self, constant: Const) -> bool:
        """Whether the constant was made from a NumPy array."""
        return any(made is constant and hasattr(source, "ndim") for source, made in self._lists.values())

    def has_list(self, type_: Type) -> bool:
        """Whether the program has a constant list of this type."""
        return any(made.type is type_ for _, made in self._lists.values())


def _scan(constant: object) -> frozenset[StandIn]:
    """Finds the stand-ins in a constant. Raises ValueMismatch for a constant past a limit, before any slow work."""
    if type(constant) in TYPE_OF_CLASS:
        return frozenset()
    scan = _Scan()
    scan.visit([constant], 0, is_declared=False)
    return frozenset(each for value in scan.converted for each in _stand_ins(value))


class _Scan:
    """Visits a constant one level of nesting at a time, handling all the values of one class together."""

    def __init__(self) -> None:
        self.converted: list[Any] = []  # one example of each kind of value that is compiled as another class
        self._items_left = limits.CONSTANT_ITEMS

    def visit(self, values: list[Any], depth: int, is_declared: bool) -> None:
        """`is_declared` says that the values are inside an annotated field, where a tuple may become a list."""
        if depth > limits.TYPE_DEPTH:
            raise ValueMismatch(TOO_DEEP)
        if set(map(type, values)) <= TYPE_OF_CLASS.keys():
            return
        for cls, group in bulk.by_class(values).items():
            if issubclass(cls, enum.Enum):
                continue
            if is_record_class(cls):
                for name, declared in record_fields(cls):
                    self.visit(bulk.attributes(group, [name])[0], depth + 1, is_declared or bool(declared))
                continue
            if cls is tuple and not is_declared and max(map(len, group)) > _SLOW_TUPLE:
                raise ValueMismatch(*TOO_WIDE)
            if items := self._items(cls, group):
                self.visit(items, depth + 1, is_declared)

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
        self._items_left -= items
        if self._items_left < 0:
            title = f"this constant has too many items: the limit is {limits.CONSTANT_ITEMS:,}"
            raise ValueMismatch(title, "compute each item where it is needed")


def _stand_ins(value: Any) -> Iterator[StandIn]:
    """The stand-in for the value itself and, if it is a NumPy array, those for its rows and its numbers."""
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

"""The read-only sequence that compiled code gives for a list."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from pysync.data.arrays import from_array, to_array
from pysync.data.layout import leaves, width
from pysync.data.rows import from_rows, to_rows
from pysync.data.store import Words
from pysync.ir.types import NEVER, STR, ListType, Type
from pysync.ir.values import conform, string_from_id, string_id

T = TypeVar("T")
_RUN = 32  # indices tend to come in runs, and a few items cost no more to make than one
_BATCH = 4096  # items that are made into Python values at a time


class PackedList(Sequence[T]):
    """A list whose items stay as `words`, one row for each, until Python asks for them. It equals the same `list`."""

    __slots__ = ("__weakref__", "_batch", "element", "words")

    def __init__(self, element: Type, words: Words) -> None:
        words.flags.writeable = False
        self.element, self.words = element, words
        self._batch: tuple[int, list[T]] = (-1, [])

    def __len__(self) -> int:
        return len(self.words)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> PackedList[T]: ...
    def __getitem__(self, index: int | slice) -> T | PackedList[T]:
        if isinstance(index, slice):
            return PackedList(self.element, np.ascontiguousarray(self.words[index]))
        try:
            position = operator.index(index)
        except TypeError:
            hint = "for an array, use `np.asarray(items)`"
            raise TypeError(f"a list takes an int or a slice, not a `{type(index).__name__}`: {hint}") from None
        if not -len(self) <= position < len(self):
            raise IndexError("list index out of range")
        number, within = divmod(position % len(self), _RUN)
        batch = self._batch
        if batch[0] != number:
            batch = self._batch = number, from_rows(self.words[_RUN * number : _RUN * (number + 1)], self.element)
        return batch[1][within]

    def __iter__(self) -> Iterator[T]:
        for start in range(0, len(self), _BATCH):
            yield from from_rows(self.words[start : start + _BATCH], self.element)

    def __reversed__(self) -> Iterator[T]:
        return iter(self[::-1])

    def tolist(self) -> list[T]:
        """The items, as a `list`."""
        return from_rows(self.words, self.element)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PackedList | list):
            return NotImplemented
        return len(self) == len(other) and self.tolist() == list(other)

    def __add__(self, other: list[T] | PackedList[T]) -> list[T]:
        return [*self, *other] if isinstance(other, PackedList | list) else NotImplemented

    def __radd__(self, other: list[T]) -> list[T]:
        return [*other, *self] if isinstance(other, list) else NotImplemented

    def __repr__(self) -> str:
        return repr(self.tolist())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        array = np.empty(0) if self.element is NEVER else to_array(self.words, self.element)
        if array is None:
            array = np.fromiter(self, object, len(self))
        return array.astype(dtype or array.dtype, copy=bool(copy))

    def __reduce__(self) -> tuple[Any, ...]:
        columns = [column for column, leaf in enumerate(leaves(self.element)) if leaf.type is STR]
        strings = [string_from_id(number) for number in np.unique(self.words[:, columns]).tolist()]
        return _unpickle, (self.element, len(self), self.words.astype("<i8").tobytes(), strings)


def _unpickle(element: Type, count: int, data: bytes, strings: list[str]) -> PackedList[Any]:
    for text in strings:
        string_id(text)  # so that this process knows what the numbers stand for
    return PackedList(element, np.frombuffer(data, "<i8").astype(np.int64).reshape(count, width(element)))


def items_of(items: Any, element: Type) -> Sequence[Any]:
    """What was given for a list, as a sequence. Raises ValueMismatch if it is not one."""
    if type(items) in (list, tuple, range, PackedList):
        sequence: Sequence[Any] = items
    elif isinstance(items, np.ndarray) and items.ndim:
        sequence = items.tolist()
    else:
        sequence = conform(items, ListType(element))
    return sequence


def pack(items: Any, element: Type) -> PackedList[Any]:
    """A sequence or an array as a list of this element, which has no list inside. Raises ValueMismatch."""
    if isinstance(items, PackedList):
        if items.element is element:
            return items
        numbers = to_array(items.words, items.element)
        items = items if numbers is None or numbers.dtype.names else numbers
    rows = from_array(items, element) if isinstance(items, np.ndarray) and items.ndim else None
    return PackedList(element, to_rows(items_of(items, element), element) if rows is None else rows)

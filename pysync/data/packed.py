"""`PackedList`: the form in which a list comes out of a node."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterator, Sequence
from copy import deepcopy
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from pysync.data.arrays import from_array, to_array
from pysync.data.layout import leaves, width
from pysync.data.list_proxy import ListProxy
from pysync.data.rows import from_rows, to_rows
from pysync.data.store import Words
from pysync.ir.types import NEVER, STR, ListType, Type
from pysync.ir.values import conform, string_from_id, string_id

T = TypeVar("T")
_RUN = 32  # items made when one is indexed, since its neighbours tend to be read next and cost little more
_BATCH = 4096  # items that a loop makes at a time, so that one which ends early does not pay for the rest
_LOOKUP_COST = 32  # the time to find an item in a run, in units of the time to make one number
_NOT_MADE: list[Any] = []  # shared, and never changed
_NO_RUN = -1, _NOT_MADE


class PackedList(ListProxy[T]):
    """A list whose items are stored as `words`, one row for each. They become Python values when first read.

    A node's output is read-only, because `view` may be given it again. A slice or a copy of it can be changed. The
    first change sets `element` to None: the words are then out of date, and only the Python values count.
    """

    __slots__ = ("__weakref__", "_is_editable", "_items", "_run", "_spent", "element", "words")

    element: Type | None
    words: Words
    _is_editable: bool
    _items: list[T]
    _run: tuple[int, list[T]]  # the number and the items of the run that was made last
    _spent: int  # the time spent on reading parts of the list, in the units of `_LOOKUP_COST`

    def __new__(cls, element: Any, words: Words | None = None) -> PackedList[T]:
        if words is None:
            # Code that takes this for a list rebuilds it with `type(items)(new_items)`.
            return list(element)  # type: ignore[return-value]
        words.setflags(write=False)
        self = object.__new__(cls)
        self.element, self.words, self._is_editable = element, words, False
        self._items, self._run, self._spent = _NOT_MADE, _NO_RUN, 0
        return self

    def __len__(self) -> int:
        return len(self.words if self._items is _NOT_MADE else self._items)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[T]: ...
    def __getitem__(self, index: Any) -> T | Sequence[T]:
        try:
            return self._items[index + 0]  # type: ignore[no-any-return]  # `+ 0` is the fastest way to keep slices out
        except (IndexError, TypeError):
            pass
        return self._slice(index) if isinstance(index, slice) else self._item(index)

    def __iter__(self) -> Iterator[T]:
        return iter(self._read()) if self._is_read_whole() else self._stream(self.words)

    def __reversed__(self) -> Iterator[T]:
        return reversed(self._read()) if self._is_read_whole() else self._stream(self.words[::-1])

    def tolist(self) -> list[T]:
        """The items, as a new `list`."""
        return self.copy()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if self.element is None:
            return np.array(self._items, dtype)
        array = np.empty(0) if self.element is NEVER else to_array(self.words, self.element)
        if array is None:
            array = np.fromiter(self, object, len(self))
        return array.astype(dtype or array.dtype, copy=bool(copy))

    def __copy__(self) -> Sequence[T]:
        return self[:]

    def __deepcopy__(self, memo: dict[int, Any]) -> Sequence[T]:
        return deepcopy(self._items, memo) if self.element is None else self[:]  # packed items cannot change

    def __reduce__(self) -> tuple[Any, ...]:
        if self.element is None:
            return list, (), None, iter(self._items)
        columns = [column for column, leaf in enumerate(leaves(self.element)) if leaf.type is STR]
        strings = [string_from_id(number) for number in np.unique(self.words[:, columns]).tolist()]
        return _unpickle, (self.element, len(self), self.words.astype("<i8").tobytes(), strings)

    def _read(self) -> list[T]:
        if self._items is _NOT_MADE:
            self._items = self._make(self.words)
        return self._items

    def _edit(self) -> list[T]:
        if not self._is_editable:
            raise TypeError("a list from a node is read-only: change its `.copy()`, or use `sorted(...)` to sort it")
        items = self._read()
        self.element = None
        return items

    def _make(self, rows: Words) -> list[T]:
        assert self.element is not None
        return from_rows(rows, self.element)

    def _item(self, index: Any) -> T:
        try:
            position = operator.index(index)
        except TypeError:
            hint = "for an array, use `np.asarray(items)`"
            raise TypeError(f"a list takes an int or a slice, not a `{type(index).__name__}`: {hint}") from None
        # A long list is made a run at a time, until that has cost about a quarter of making it all.
        count = len(self.words)
        if self._items is not _NOT_MADE or count <= 4 * (self._spent + _RUN):
            return self._read()[position]
        if not -count <= position < count:
            raise IndexError("list index out of range")
        number, within = divmod(position % count, _RUN)
        run = self._run
        if run[0] != number:
            run = self._run = number, self._make(self.words[_RUN * number : _RUN * (number + 1)])
            self._spent += 2 * _RUN
        self._spent += _LOOKUP_COST
        return run[1][within]

    def _slice(self, index: slice) -> Sequence[T]:
        if self.element is None:
            return self._items[index]
        part: PackedList[T] = PackedList(self.element, np.ascontiguousarray(self.words[index]))
        part._is_editable = True
        if self._items:
            part._items = self._items[index]
        return part

    def _is_read_whole(self) -> bool:
        """Whether a loop should use the real list. A loop over an editable list must, so that it sees changes."""
        return self._items is not _NOT_MADE or self._is_editable or len(self.words) <= _BATCH + self._spent

    def _stream(self, rows: Words) -> Iterator[T]:
        """Iterates in batches without keeping the items, which spares the garbage collector on a first long loop."""

        def batch(start: int) -> list[T]:
            self._spent += _BATCH
            return self._make(rows[start : start + _BATCH])

        return itertools.chain.from_iterable(map(batch, range(0, len(rows), _BATCH)))


def _unpickle(element: Type, count: int, data: bytes, strings: list[str]) -> Sequence[Any]:
    # Saved files name this function, so it keeps its name and its module.
    for text in strings:
        string_id(text)  # so that this process knows what the numbers stand for
    return PackedList[Any](element, np.frombuffer(data, "<i8").astype(np.int64).reshape(count, width(element)))[:]


def items_of(items: Any, element: Type) -> Sequence[Any]:
    """The value given for a list, as a sequence. Raises ValueMismatch if it is not one."""
    if type(items) in (list, tuple, range, PackedList):
        sequence: Sequence[Any] = items
    elif isinstance(items, np.ndarray) and items.ndim:
        sequence = items.tolist()
    else:
        sequence = conform(items, ListType(element))
    return sequence


def pack(items: Any, element: Type) -> PackedList[Any]:
    """Packs a sequence or an array. The type `element` must have no list inside. Raises ValueMismatch."""
    if isinstance(items, PackedList) and items.element is not None:
        if items.element is element:
            return items
        numbers = to_array(items.words, items.element)
        items = items if numbers is None or numbers.dtype.names else numbers
    rows = from_array(items, element) if isinstance(items, np.ndarray) and items.ndim else None
    return PackedList(element, to_rows(items_of(items, element), element) if rows is None else rows)

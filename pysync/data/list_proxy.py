"""An object that Python code can use as a `list`, but that makes its items only when they are read.

It must not be a subclass of `list`. C code such as `array.array` reads a real list's storage directly, and would take
one that is not filled yet for an empty one. For any other sequence, C code calls the methods or raises an error. The
price is a few workarounds, which are all at the end of this file.
"""

from __future__ import annotations

import dataclasses
import dis
import functools
import json.encoder
import sys
from abc import abstractmethod
from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any, Self, TypeVar

T = TypeVar("T")


def _comparison(compare: Callable[[list[Any], Any], bool]) -> Callable[[ListProxy[Any], object], bool]:
    return lambda self, other: compare(self._read(), _real(other)) if isinstance(other, list) else NotImplemented


def _mutation(change: Any) -> Callable[..., Any]:
    return lambda self, /, *args, **named: change(self._edit(), *args, **named)


class ListProxy(Sequence[T]):
    """The methods of `list`, each passed on to a real list that the subclass makes on demand."""

    __slots__ = ()

    @abstractmethod
    def _read(self) -> list[T]:
        """All the items. The caller does not change them."""

    @abstractmethod
    def _edit(self) -> list[T]:
        """All the items, for the caller to change. Raises TypeError if that is not allowed."""

    @property
    @abstractmethod
    def _is_editable(self) -> bool: ...

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Claims to be `list`, which satisfies `isinstance(items, list)` and `case list()`."""
        return type(self) if _is_singledispatch(sys._getframe(1)) else list

    def __contains__(self, item: object) -> bool:
        return item in self._read()

    def index(self, item: Any, start: int = 0, stop: int = sys.maxsize) -> int:
        """Where the item first occurs. Raises ValueError if it does not."""
        return self._read().index(item, start, stop)

    def count(self, item: Any) -> int:
        """How many times the item occurs."""
        return self._read().count(item)

    def copy(self) -> list[T]:
        """The items, as a new `list`."""
        return self._read().copy()

    def __repr__(self) -> str:
        return repr(self._read())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, list):
            return NotImplemented
        return len(self) == len(other) and self._read() == _real(other)

    __lt__, __le__, __gt__, __ge__ = map(_comparison, (list.__lt__, list.__le__, list.__gt__, list.__ge__))

    def __add__(self, other: Sequence[T]) -> list[T]:
        return self._read() + _real(other) if isinstance(other, list) else NotImplemented

    def __radd__(self, other: list[T]) -> list[T]:
        if not isinstance(other, list) or _is_adding_in_place(sys._getframe(1)):
            return NotImplemented
        return other + self._read()

    def __mul__(self, times: int) -> list[T]:
        return self._read() * times if isinstance(times, int) else NotImplemented

    __rmul__ = __mul__

    def __iadd__(self, other: Sequence[T]) -> Self:
        if not self._is_editable or hasattr(other, "ndim"):
            return NotImplemented  # so `+` is used, and the name gets a new value
        self.extend(other)
        return self

    def __imul__(self, times: int) -> Self:
        if not self._is_editable or not isinstance(times, int):
            return NotImplemented
        self._edit().__imul__(times)
        return self

    def extend(self, items: Any) -> None:
        """Appends each of the items."""
        self._edit().extend(_real(items))

    __setitem__, __delitem__ = map(_mutation, (list.__setitem__, list.__delitem__))
    append, insert, remove, pop = map(_mutation, (list.append, list.insert, list.remove, list.pop))
    clear, reverse, sort = map(_mutation, (list.clear, list.reverse, list.sort))


def _real(value: Any) -> Any:
    """The real list behind a proxy. Any other value is returned as it is."""
    return value._read() if type(value) is not list and ListProxy in type(value).__mro__ else value


# Workarounds that depend on CPython's internals. Two look at the caller's frame, and two wrap a private function of
# the standard library when this module is imported. The wrappers pass any value other than a proxy on unchanged.

_ADD_IN_PLACE = next(
    bytes([instruction.opcode, instruction.arg or 0])
    for instruction in dis.get_instructions(compile("a += b", "", "exec"))
    if instruction.argrepr == "+="
)


def _is_singledispatch(frame: FrameType) -> bool:
    """Whether `functools` is asking for the class. numba dispatches through it, and would crash on a false `list`."""
    return frame.f_globals is vars(functools)


def _is_adding_in_place(frame: FrameType) -> bool:
    """Whether the caller is running `real_list += proxy`.

    Python tries the proxy's `__radd__` before the list's own `+=`. That would make a new list, where `+=` must extend
    the old one, so `__radd__` has to decline.
    """
    return frame.f_code.co_code.startswith(_ADD_IN_PLACE, frame.f_lasti)


def _adapt_json() -> None:
    """Lets `json` encode a proxy. Its C encoder passes one to `default`, so this wraps whichever `default` is used."""
    make_encoder: Any = vars(json.encoder).get("c_make_encoder")

    def make_adapted(markers: Any, default: Callable[[Any], Any], *options: Any) -> Any:
        def adapted_default(value: Any) -> Any:
            real = _real(value)
            return default(value) if real is value else real

        return make_encoder(markers, adapted_default, *options)

    if make_encoder is not None:  # without it, `json` uses its Python encoder, which asks `isinstance`
        vars(json.encoder)["c_make_encoder"] = make_adapted


def _adapt_asdict() -> None:
    """Lets `dataclasses.asdict` convert the records in a proxy. From Python 3.13 it ignores `__class__`."""
    convert = vars(dataclasses)["_asdict_inner"]
    vars(dataclasses)["_asdict_inner"] = lambda value, factory: convert(_real(value), factory)


_adapt_json()
if sys.version_info >= (3, 13) and "_asdict_inner" in vars(dataclasses):
    _adapt_asdict()

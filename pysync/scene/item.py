"""What all the things in a `Frame` have in common."""

from __future__ import annotations

import inspect
from typing import Any, ClassVar


class Item:
    """Something to draw. The arguments that made it can be read as attributes, and cannot be changed.

    Items next to each other that have the same `_batch` are drawn in one call, each from its `_row`.
    """

    __slots__ = ("_batch", "_given", "_row")
    __match_args__: ClassVar[tuple[str, ...]] = ()

    _batch: Any
    _given: tuple[Any, ...]
    _row: bytes

    def __init_subclass__(cls) -> None:
        if Item in cls.__bases__:
            cls.__match_args__ = tuple(inspect.signature(cls.__init__).parameters)[1:]  # type: ignore[misc]
            for index, name in enumerate(cls.__match_args__):
                setattr(cls, name, _argument(index))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Item) and type(other) is type(self) and other._given == self._given

    def __hash__(self) -> int:
        return hash(self._given)

    def __repr__(self) -> str:
        parameters = inspect.signature(type(self)).parameters
        given = [(name, repr(value)) for name, value in zip(self.__match_args__, self._given)]
        defaults = {name: repr(parameter.default) for name, parameter in parameters.items()}
        shown = [f"{name}={text}" for name, text in given if text != defaults.get(name)]
        return f"{type(self).__name__}({', '.join(shown)})"


def _argument(index: int) -> property:
    def given(self: Item) -> Any:
        """The argument of this name."""
        return self._given[index]

    return property(given)

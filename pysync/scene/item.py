"""The base class of the items in a `Frame`. docs/extending.md has the steps for adding a kind of item."""

from __future__ import annotations

import inspect
from typing import Any, ClassVar


class Item:
    """The base class of all that a `Frame` draws. An item's arguments are also its read-only attributes: `rect.at`."""

    __slots__ = ("_batch", "_given", "_row")
    __match_args__: ClassVar[tuple[str, ...]] = ()

    _batch: Any  # consecutive items with equal batches share one draw call; with None, each has its own
    _given: tuple[Any, ...]  # the arguments in the order of `__init__`, for the attributes, `==` and `repr`
    _row: bytes  # a shape's or a sprite's vertex attributes, as packed floats

    def __init_subclass__(cls) -> None:
        if Item in cls.__bases__:
            cls.__match_args__ = tuple(inspect.signature(cls.__init__).parameters)[1:]  # type: ignore[misc]
            for index, name in enumerate(cls.__match_args__):
                setattr(cls, name, _argument_property(index))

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


def _argument_property(index: int) -> property:
    def given(self: Item) -> Any:
        """The argument of this name."""
        return self._given[index]

    return property(given)

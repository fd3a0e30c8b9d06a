"""A cache for what a pass has worked out about a function or a node."""

from __future__ import annotations

from typing import Any, Generic, Protocol, TypeVar


class _HasMemos(Protocol):
    memos: dict[object, Any]


Key = TypeVar("Key", bound=_HasMemos)
Value = TypeVar("Value")


class Memo(Generic[Key, Value]):
    """A mapping that stores each value inside its key, so that both are freed together.

    A `WeakKeyDictionary` would keep every version of a reloaded app alive: a value refers to one of the user's classes,
    the class to the user's module, and the module back to the key.
    """

    def __contains__(self, key: Key) -> bool:
        return self in key.memos

    def __getitem__(self, key: Key) -> Value:
        value: Value = key.memos[self]
        return value

    def __setitem__(self, key: Key, value: Value) -> None:
        key.memos[self] = value

    def setdefault(self, key: Key, default: Value) -> Value:
        value: Value = key.memos.setdefault(self, default)
        return value

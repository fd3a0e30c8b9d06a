"""What a pass has worked out about a function or a node."""

from __future__ import annotations

from typing import Any, Generic, Protocol, TypeVar


class _HasMemos(Protocol):
    memos: dict[object, Any]


Key = TypeVar("Key", bound=_HasMemos)
Value = TypeVar("Value")


class Memo(Generic[Key, Value]):
    """A mapping whose values are stored in their keys, and so go when those do.

    A `WeakKeyDictionary` would keep every version of a reloaded app: a value leads to one of the user's classes,
    that to the user's module, and that back to the key.
    """

    def __contains__(self, key: Key) -> bool:
        return self in key.memos

    def __getitem__(self, key: Key) -> Value:
        value: Value = key.memos[self]
        return value

    def __setitem__(self, key: Key, value: Value) -> None:
        key.memos[self] = value

    def setdefault(self, key: Key, default: Value) -> Value:
        """The key's value, which becomes `default` if it had none."""
        value: Value = key.memos.setdefault(self, default)
        return value

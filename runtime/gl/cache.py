"""Keeps GL objects from one frame to the next, and frees those that are no longer drawn."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable
from typing import Generic, Protocol, TypeVar

from pysync.structs import struct


class Releasable(Protocol):
    """A GL object, or a few that belong together."""

    def release(self) -> None:
        """Frees it."""


Thing = TypeVar("Thing", bound=Releasable)

_MOST_REMEMBERED = 4096


@struct(slots=True)
class _Entry(Generic[Thing]):
    thing: Thing
    role: Hashable
    identity: int | None
    takes_turns: bool
    used_in: int


class Cache(Generic[Thing]):
    """What a frame did not use is freed after `patience` frames, or at once if a new thing has taken its role.

    So what blinks is made once, while an edited shader or a list that changes never piles up. A thing that comes
    back after losing its role takes turns with others, as the frames of an animation do, and is not replaced again.
    """

    def __init__(self, patience: int) -> None:
        self.made = 0
        self._patience = patience
        self._entries: dict[Hashable, _Entry[Thing]] = {}
        self._frame = 0
        self._filled_roles: set[Hashable] = set()
        self._replaced: deque[int] = deque(maxlen=_MOST_REMEMBERED)

    def __len__(self) -> int:
        return len(self._entries)

    def get(self, key: Hashable, role: Hashable, make: Callable[[], Thing], identity: int | None = None) -> Thing:
        """The thing for this key, made now if there is none. `identity` tells it again once it has been freed."""
        # Stored again under the newest key, since an identical one compares faster than an equal one.
        entry = self._entries.pop(key, None)
        if entry is None:
            entry = _Entry(make(), role, identity, identity is not None and identity in self._replaced, self._frame)
            self._filled_roles.add(role)
            self.made += 1
        entry.used_in = self._frame
        self._entries[key] = entry
        return entry.thing

    def end_frame(self) -> None:
        """Frees what is no longer wanted."""
        for key, entry in list(self._entries.items()):
            idle = self._frame - entry.used_in
            is_replaced = idle > 0 and entry.role in self._filled_roles and not entry.takes_turns
            if is_replaced and entry.identity is not None:
                self._replaced.append(entry.identity)
            if is_replaced or idle > self._patience:
                self._entries.pop(key).thing.release()
        self._frame += 1
        self._filled_roles.clear()

    def release(self) -> None:
        """Frees everything."""
        while self._entries:
            self._entries.popitem()[1].thing.release()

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


Resource = TypeVar("Resource", bound=Releasable)

_MAX_REPLACED = 4096


@struct(slots=True)
class _Entry(Generic[Resource]):
    resource: Resource
    role: Hashable
    identity: int | None
    alternates: bool
    used_in: int


class Cache(Generic[Resource]):
    """GL objects by key. One that is not used for `max_idle_frames` is freed, so a blinking item is made only once.

    Each object also has a *role*, which says what it is for, such as the texture of one parameter of one shader. An
    unused object is freed at once when a new one takes its role, so the versions of an edited shader or of a changing
    list do not pile up. If a replaced object is asked for again, it is taken to alternate with others, as the frames of
    an animation do, and from then on it is freed only when idle.
    """

    def __init__(self, max_idle_frames: int) -> None:
        self.made = 0  # how many objects it has ever made
        self._max_idle_frames = max_idle_frames
        self._entries: dict[Hashable, _Entry[Resource]] = {}
        self._frame = 0
        self._filled_roles: set[Hashable] = set()
        self._replaced: deque[int] = deque(maxlen=_MAX_REPLACED)

    def __len__(self) -> int:
        return len(self._entries)

    def get(self, key: Hashable, role: Hashable, make: Callable[[], Resource], identity: int | None = None) -> Resource:
        """The object for `key`, made if there is none. `identity` lets the cache recognise one that it has replaced."""
        # Stored again under the newest key, since an identical one compares faster than an equal one.
        entry = self._entries.pop(key, None)
        if entry is None:
            entry = _Entry(make(), role, identity, identity is not None and identity in self._replaced, self._frame)
            self._filled_roles.add(role)
            self.made += 1
        entry.used_in = self._frame
        self._entries[key] = entry
        return entry.resource

    def end_frame(self) -> None:
        """Frees the objects that have been replaced, or idle for too long."""
        for key, entry in list(self._entries.items()):
            idle = self._frame - entry.used_in
            is_replaced = idle > 0 and entry.role in self._filled_roles and not entry.alternates
            if is_replaced and entry.identity is not None:
                self._replaced.append(entry.identity)
            if is_replaced or idle > self._max_idle_frames:
                self._entries.pop(key).resource.release()
        self._frame += 1
        self._filled_roles.clear()

    def release(self) -> None:
        """Frees everything."""
        while self._entries:
            self._entries.popitem()[1].resource.release()

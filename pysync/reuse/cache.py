"""The cache of compiled nodes and shaders that outlasts a reload."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from pysync.reuse.fingerprint import Fingerprint, Uncacheable
from pysync.reuse.relocate import Relocator

T = TypeVar("T")

_MAX_ENTRIES = 64  # each keeps its version of the user's module alive


class CodeCache:
    """Holds the latest compiled code for each key. When it cannot prove that code still valid, it compiles again."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, tuple[Fingerprint, Any]] = {}

    def get(self, key: Hashable, inputs: object, compile: Callable[[], T]) -> T:
        """The result of `compile()`, or a relocated copy of the last result for `key` if the fingerprints match.

        `inputs` holds everything that `compile` starts from. `key` names the node or shader, the same in every version.
        """
        try:
            fingerprint = Fingerprint(inputs)
        except (Uncacheable, RecursionError):
            self._entries.pop(key, None)
            return compile()
        compiled: T | None = None
        if key in self._entries and (before := self._entries[key][0]).tokens == fingerprint.tokens:
            with contextlib.suppress(Uncacheable, RecursionError):
                compiled = Relocator(before, fingerprint).relocate(self._entries[key][1])
        if compiled is None:
            compiled = compile()
        self._entries.pop(key, None)
        self._entries[key] = fingerprint, compiled
        if len(self._entries) > _MAX_ENTRIES:
            del self._entries[next(iter(self._entries))]
        return compiled

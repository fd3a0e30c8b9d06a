"""An array as a dictionary key, so that equal contents are uploaded once."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SAMPLES = 61
_serials = itertools.count()


class Blob:
    """An immutable, hashable array. The hash samples a few items, and `==` compares every byte.

    `serial` identifies the blob. Unlike an `id`, it is never used again.
    """

    __slots__ = ("_hash", "array", "serial")

    def __init__(self, array: NDArray[Any]) -> None:
        self.array, self.serial = np.ascontiguousarray(array), next(_serials)
        self.array.flags.writeable = False
        sample = self.array.reshape(-1)[:: self.array.size // _SAMPLES | 1]
        self._hash = hash((array.shape, sample.tobytes()))

    def __reduce__(self) -> tuple[type, tuple[NDArray[Any]]]:
        return Blob, (self.array,)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Blob) or (other._hash, other.array.dtype) != (self._hash, self.array.dtype):
            return False
        return other.array is self.array or np.array_equal(self.array.view(np.uint8), other.array.view(np.uint8))

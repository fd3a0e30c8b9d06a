"""Adapts compiled code to a reloaded program with the same fingerprint, whose classes and line numbers are new."""

from __future__ import annotations

import dataclasses
import enum
from types import FunctionType
from typing import Any

import numpy as np

from pysync.errors import Span
from pysync.ir.annotations import TYPE_OF_CLASS
from pysync.ir.types import Type
from pysync.reuse.fingerprint import ATOMS, Fingerprint, Uncacheable, is_library


class Relocator:
    """Copies compiled code so that it refers to the objects and lines of the `new` version, not the `old`."""

    def __init__(self, old: Fingerprint, new: Fingerprint) -> None:
        self._copies: dict[int, Any] = dict(zip(map(id, old.objects), new.objects, strict=True))
        self._alive: list[object] = []  # so that no id in `_copies` is used again
        self._line_ranges = list(zip(old.line_ranges, new.line_ranges, strict=True))

    def relocate(self, value: Any) -> Any:
        """The copy of a value. Raises `Uncacheable` if a part of it has no counterpart."""
        kind = type(value)
        if kind in ATOMS or kind in TYPE_OF_CLASS or kind is np.ndarray:
            return value
        if id(value) not in self._copies:
            self._alive.append(value)
            self._copies[id(value)] = self._copy(value)
        return self._copies[id(value)]

    def _copy(self, value: Any) -> Any:
        kind = type(value)
        if kind is Span:
            return self._span(value)
        if isinstance(value, Type):
            return kind(*map(self.relocate, value.__reduce__()[1]))
        if kind is dict:
            return {self.relocate(key): self.relocate(item) for key, item in value.items()}
        if kind in (list, set, frozenset):
            return kind(map(self.relocate, value))
        if isinstance(value, tuple):
            return tuple.__new__(self.relocate(kind), map(self.relocate, value))
        if isinstance(value, type | FunctionType | enum.Enum):
            if is_library(value) and not getattr(value, "__closure__", None):
                return value
        elif dataclasses.is_dataclass(value):
            copy = object.__new__(self.relocate(kind) if id(kind) in self._copies else kind)
            for field in dataclasses.fields(value):
                object.__setattr__(copy, field.name, self.relocate(getattr(value, field.name)))
            return copy
        raise Uncacheable

    def _span(self, span: Span) -> Span:
        for old, new in self._line_ranges:
            if span.file == old.file and old.first <= span.line <= old.last:
                return dataclasses.replace(span, line=span.line + new.first - old.first)
        raise Uncacheable

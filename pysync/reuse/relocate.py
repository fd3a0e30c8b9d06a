"""Copies what was compiled from one version of a program for another with the same recipe."""

from __future__ import annotations

import dataclasses
import enum
from types import FunctionType
from typing import Any, TypeVar

import numpy as np

from pysync.errors import Span
from pysync.ir.annotations import TYPE_OF_CLASS
from pysync.ir.types import Type
from pysync.reuse.recipe import ATOMS, Opaque, Recipe, is_library

T = TypeVar("T")


def relocated(product: T, old: Recipe, new: Recipe) -> T:
    """A copy that names the new version's classes and lines. Raises Opaque if it holds any that are in neither."""
    result: T = _Mover(old, new).moved(product)
    return result


class _Mover:
    def __init__(self, old: Recipe, new: Recipe) -> None:
        self._done: dict[int, Any] = {id(before): after for before, after in zip(old.objects, new.objects, strict=True)}
        self._alive: list[object] = []  # so that no id in `_done` is used again
        self._places = list(zip(old.places, new.places, strict=True))

    def moved(self, value: Any) -> Any:
        kind = type(value)
        if kind in ATOMS or kind in TYPE_OF_CLASS or kind is np.ndarray:
            return value
        if id(value) not in self._done:
            self._alive.append(value)
            self._done[id(value)] = self._copy(value)
        return self._done[id(value)]

    def _copy(self, value: Any) -> Any:
        kind = type(value)
        if kind is Span:
            return self._span(value)
        if isinstance(value, Type):
            return kind(*map(self.moved, value.__reduce__()[1]))
        if kind is dict:
            return {self.moved(key): self.moved(item) for key, item in value.items()}
        if kind in (list, set, frozenset):
            return kind(map(self.moved, value))
        if isinstance(value, tuple):
            return tuple.__new__(self.moved(kind), map(self.moved, value))
        if isinstance(value, type | FunctionType | enum.Enum):
            if is_library(value) and not getattr(value, "__closure__", None):
                return value
        elif dataclasses.is_dataclass(value):
            copy = object.__new__(self.moved(kind) if id(kind) in self._done else kind)
            for field in dataclasses.fields(value):
                object.__setattr__(copy, field.name, self.moved(getattr(value, field.name)))
            return copy
        raise Opaque

    def _span(self, span: Span) -> Span:
        for old, new in self._places:
            if span.file == old.file and old.first <= span.line <= old.last:
                return dataclasses.replace(span, line=span.line + new.first - old.first)
        raise Opaque

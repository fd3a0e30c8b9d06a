"""Carries a memory across an edit. Values are matched by name and type, for all the instances at once."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysync.data.layout import inner_names, offsets, shape_of, width
from pysync.errors import PysyncError
from pysync.ir.annotations import field_default
from pysync.ir.types import FLOAT, INT, STR, EnumType, RecordType, Type, UnionType, members_of
from pysync.ir.values import string_id
from runtime.gl.state.host_copy import Column, HostCopy, blank
from shaderc.packing import narrow
from shaderc.state.layout import MemoryLayout, StoredCell

Mask = NDArray[np.bool_]


class _Incompatible(Exception):
    """No value of the old type can be converted to the new type."""


def _is_same_layout(a: MemoryLayout, b: MemoryLayout) -> bool:
    """Whether words stored in one layout mean the same in the other."""
    has_same_states = [cell.states for cell in a.cells] == [cell.states for cell in b.cells]
    return has_same_states and shape_of(a.state) == shape_of(b.state) and shape_of(a.output) == shape_of(b.output)


def migrate(old: HostCopy, layout: MemoryLayout) -> tuple[HostCopy, list[str]]:
    """Converts a memory to a new layout. Also returns a message for each value that had to be reset."""
    if _is_same_layout(old.layout, layout):
        return dataclasses.replace(old, layout=layout), []
    new, notes = blank(layout, old.shape), []
    before = {path: cell for cell in old.layout.cells for path in (*cell.aliases, cell.path)}
    for cell in layout.cells:
        source = next((before[path] for path in (cell.path, *cell.aliases) if path in before), None)
        if source is None:
            continue
        was_set = old.column(source.is_set) != 0
        old_columns = list(map(old.column, source.leaves))
        try:
            columns, fits = _Converter(old.shape, cell).convert(source.type, cell.type, old_columns)
        except _Incompatible:
            became = f"it was `{source.type}` and is now `{cell.type}`"
            why = f"`{cell.type}` has changed" if str(source.type) == str(cell.type) else became
            notes.append(f"`{cell.path}` restarts: {why}")
            continue
        if (was_set & ~fits).any():
            notes.append(f"`{cell.path}` restarts where it held a case that is gone")
        new.put((cell.is_set, *cell.leaves), [np.ones(old.shape, np.uint32), *columns], was_set & fits)
    if shape_of(old.layout.output) == shape_of(layout.output):
        new.put(layout.output_leaves, list(map(old.column, old.layout.output_leaves)), np.ones(old.shape, bool))
        new = dataclasses.replace(new, has_outputs=old.has_outputs)
    return new, notes


class _Converter:
    """Converts the columns of one cell to its new type. Each method also returns a mask of the instances that fit."""

    def __init__(self, shape: tuple[int, ...], cell: StoredCell) -> None:
        self._cell = cell
        self._zero: Column = np.zeros(shape, np.uint32)
        self._all: Mask = np.ones(shape, bool)

    def convert(self, old: Type, new: Type, columns: Sequence[Column]) -> tuple[list[Column], Mask]:
        if isinstance(old, UnionType) or isinstance(new, UnionType):
            return self._union(old, new, columns)
        if old is INT and new is FLOAT:
            return [columns[0].view(np.int32).astype(np.float32).view(np.uint32)], self._all
        if type(old) is not type(new) or (str(old) != str(new) and (not old.parts or isinstance(old, RecordType))):
            raise _Incompatible
        if isinstance(old, EnumType) and isinstance(new, EnumType):
            indices = {member.name: index for index, member in enumerate(new.members)}
            moved = np.array([indices.get(member.name, -1) for member in old.members])[columns[0]]
            return [moved.astype(np.uint32)], moved >= 0
        if new is STR and self._cell.states is not None and new in members_of(self._cell.type):
            return list(columns), np.isin(columns[0], [string_id(state) for state in self._cell.states])
        return self._product(old, new, columns) if new.parts else (list(columns), self._all)

    def _product(self, old: Type, new: Type, columns: Sequence[Column]) -> tuple[list[Column], Mask]:
        if not isinstance(new, RecordType) and len(old.parts) != len(new.parts):
            raise _Incompatible
        before = dict(zip(inner_names(old), _split_columns(old, columns)))
        converted: list[Column] = []
        fits = self._all
        for name, part in zip(inner_names(new), new.parts):
            if name in before:
                more, part_fits = self.convert(before[name][0], part, before[name][1])
                converted, fits = converted + more, fits & part_fits
            else:
                converted += [self._zero + word for word in _default_words(new, name, part)]
        return converted, fits

    def _union(self, old: Type, new: Type, columns: Sequence[Column]) -> tuple[list[Column], Mask]:
        is_tagged = isinstance(new, UnionType)
        tags, cases = (
            (columns[0], _split_columns(old, columns)) if isinstance(old, UnionType) else (self._zero, [(old, columns)])
        )
        converted, fits, related = [self._zero] * width(new), ~self._all, False
        for old_tag, (member, held) in enumerate(cases):
            same_name_first = sorted(enumerate(members_of(new)), key=lambda case: str(case[1]) != str(member))
            for tag, target in same_name_first:
                try:
                    moved, part_fits = self.convert(member, target, held)
                except _Incompatible:
                    continue
                here = (tags == old_tag) & part_fits
                start = offsets(new)[tag] if is_tagged else 0
                for index, column in enumerate(moved, start):
                    converted[index] = np.where(here, column, converted[index])
                if is_tagged:
                    converted[0] = np.where(here, self._zero + tag, converted[0])
                fits, related = fits | here, True
                break
        if not related:
            raise _Incompatible
        return converted, fits


def _split_columns(type_: Type, columns: Sequence[Column]) -> list[tuple[Type, Sequence[Column]]]:
    return [(inner, columns[start : start + width(inner)]) for start, inner in zip(offsets(type_), type_.inner)]


def _default_words(record: Any, name: str, type_: Type) -> Column:
    """The words of the default value of a field that the edit added to a record."""
    default = field_default(record.cls, name)
    if default is dataclasses.MISSING:
        raise _Incompatible
    try:
        words: Column = narrow([default], type_)[0]
    except PysyncError:
        raise _Incompatible from None
    return words

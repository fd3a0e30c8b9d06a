"""Lays out constants in a module's data.

A constant may have millions of items, so this works a column at a time. Unlike `data.rows.to_rows`, it accepts nested
lists, and it checks nothing.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from pysync.data.layout import is_scalar, offsets, width
from pysync.data.store import Store, Words
from pysync.ir import bulk
from pysync.ir.types import FLOAT, STR, EnumType, ListType, Type, UnionType
from pysync.ir.values import columns_of, members_for, string_id


def rows_of(values: list[Any], type_: Type, store: Store) -> Words:
    """A row for each value, which `conform` must have checked. The items of lists inside them go into the store."""
    rows = np.zeros((len(values), width(type_)), np.int64)
    if not rows.size:
        return rows
    if is_scalar(type_):
        rows[:, 0] = _words(values, type_)
    elif isinstance(type_, ListType):
        rows[:, 1] = np.fromiter(map(len, values), np.int64, len(values))
        rows[:, 0] = _stored(rows_of(bulk.end_to_end(values), type_.element, store), rows[:, 1], store)
    elif isinstance(type_, UnionType):
        members = members_for(values, type_)
        rows[:, 0] = tags = _looked_up({member: tag for tag, member in enumerate(type_.members)}, members)
        for member, group in bulk.grouped(members, values).items():
            tag = type_.members.index(member)
            start = offsets(type_)[tag]
            rows[tags == tag, start : start + width(member)] = rows_of(group, member, store)
    else:
        for column, part, start in zip(columns_of(values, type_), type_.parts, offsets(type_)):
            rows[:, start : start + width(part)] = rows_of(column, part, store)
    return rows


def _words(values: list[Any], type_: Type) -> Words:
    if type_ is STR:
        return _looked_up({text: string_id(text) for text in set(values)}, values)
    if isinstance(type_, EnumType):  # by id, since a member's hash is computed in Python
        return _looked_up({id(member): index for index, member in enumerate(type_.members)}, list(map(id, values)))
    return np.fromiter(values, np.float64 if type_ is FLOAT else np.int64, len(values)).view(np.int64)


def _looked_up(numbers: dict[Any, int], keys: list[Any]) -> Words:
    return np.fromiter(map(numbers.__getitem__, keys), np.int64, len(keys))


def _stored(items: Words, lengths: Words, store: Store) -> Words:
    """Stores the items as consecutive lists of these lengths, and returns the lists' addresses."""
    filled = lengths > 0
    sizes = filled + lengths * items.shape[1]
    starts, total = np.cumsum(sizes) - sizes, int(sizes.sum())
    address = store.allocate(total)
    block, is_item = store.words[address : address + total], np.ones(total, bool)
    is_item[starts[filled]] = False
    block[starts[filled]] = lengths[filled]
    block[is_item] = items.reshape(-1)
    return np.where(filled, address + starts, 0)

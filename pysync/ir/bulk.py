"""Regroups long lists of Python values without a Python-level loop, so that work is done once for each group."""

from __future__ import annotations

import collections
import itertools
import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

K = TypeVar("K", bound=Hashable)

FEW = 8  # up to this many items, a plain loop is quicker


def grouped(keys: Iterable[K], items: Iterable[Any]) -> dict[K, list[Any]]:
    """The items that have each key, in order."""
    groups: dict[K, list[Any]] = collections.defaultdict(list)
    collections.deque(map(list.append, map(groups.__getitem__, keys), items), 0)
    return dict(groups)


def by_class(items: list[Any]) -> dict[type, list[Any]]:
    """The items of each class. If there is one class, its group is the list itself."""
    return {type(items[0]): items} if len(set(map(type, items))) == 1 else grouped(map(type, items), items)


def in_groups(keys: Sequence[K], items: list[Any], change: Callable[[K, list[Any]], list[Any]]) -> list[Any]:
    """Groups the items by key, calls `change` on each group, and puts the results back in the items' order.

    If `change` returns every group itself, the result is `items` itself.
    """
    if len(set(keys)) == 1:
        return change(keys[0], items)
    groups = grouped(keys, items)
    changed = {key: change(key, group) for key, group in groups.items()}
    if all(map(operator.is_, changed.values(), groups.values())):
        return items
    sources = {key: iter(group) for key, group in changed.items()}
    return list(map(next, map(sources.__getitem__, keys)))


def end_to_end(rows: Iterable[Iterable[Any]]) -> list[Any]:
    """The rows, concatenated."""
    return list(itertools.chain.from_iterable(rows))


def cut_like(rows: Iterable[Sequence[Any]], items: Iterable[Any]) -> list[list[Any]]:
    """Cuts the items into new rows, as long as those of `rows`. This undoes `end_to_end`."""
    return list(map(list, map(itertools.islice, itertools.repeat(iter(items)), map(len, rows))))


def columns(rows: Iterable[Iterable[Any]], count: int) -> list[list[Any]]:
    """The columns of rows that all have `count` items."""
    items = end_to_end(rows)
    return [items[index::count] for index in range(count)]


def attributes(records: Sequence[Any], names: Iterable[str]) -> list[list[Any]]:
    """For each name, the list of that attribute of every record."""
    return [list(map(operator.attrgetter(name), records)) for name in names]

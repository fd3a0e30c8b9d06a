"""Regroups long lists of Python values with no loop in Python, so that the work is done once for each group."""

from __future__ import annotations

import collections
import itertools
import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeVar

K = TypeVar("K", bound=Hashable)

FEW = 8  # so many items are quicker to take one by one


def grouped(keys: Iterable[K], items: Iterable[Any]) -> dict[K, list[Any]]:
    """The items that have each key, in order."""
    groups: dict[K, list[Any]] = collections.defaultdict(list)
    collections.deque(map(list.append, map(groups.__getitem__, keys), items), 0)
    return dict(groups)


def by_class(items: list[Any]) -> dict[type, list[Any]]:
    """The items of each class. If there is one class, its group is the list itself."""
    return {type(items[0]): items} if len(set(map(type, items))) == 1 else grouped(map(type, items), items)


def in_groups(keys: Sequence[K], items: list[Any], change: Callable[[K, list[Any]], list[Any]]) -> list[Any]:
    """The items, changed a group at a time. If `change` gives back each group itself, it is the list itself."""
    if len(set(keys)) == 1:
        return change(keys[0], items)
    groups = grouped(keys, items)
    changed = {key: change(key, group) for key, group in groups.items()}
    if all(map(operator.is_, changed.values(), groups.values())):
        return items
    sources = {key: iter(group) for key, group in changed.items()}
    return list(map(next, map(sources.__getitem__, keys)))


def end_to_end(rows: Iterable[Iterable[Any]]) -> list[Any]:
    """The items of all the rows."""
    return list(itertools.chain.from_iterable(rows))


def cut_like(rows: Iterable[Sequence[Any]], items: Iterable[Any]) -> list[list[Any]]:
    """The items in new rows of the same lengths. It undoes `end_to_end`."""
    return list(map(list, map(itertools.islice, itertools.repeat(iter(items)), map(len, rows))))


def columns(rows: Iterable[Iterable[Any]], count: int) -> list[list[Any]]:
    """A list for each position, from rows that all have `count` items."""
    items = end_to_end(rows)
    return [items[index::count] for index in range(count)]


def attributes(records: Sequence[Any], names: Iterable[str]) -> list[list[Any]]:
    """A list for each name."""
    return [list(map(operator.attrgetter(name), records)) for name in names]

"""Slicing, searching, folding and sorting lists."""

from __future__ import annotations

from typing import Any


def strided(items: Any, start: Any, stop: Any, step: int) -> Any:
    span = items[start:stop] if step > 0 else items[start:stop:-1]
    return [span[index] for index in range(0, len(span), abs(step))]


def insertion_point(index: int, count: int) -> int:
    return max(index + count, 0) if index < 0 else min(index, count)


def index_of(items: Any, wanted: Any) -> int:
    for index, item in enumerate(items):
        if item == wanted:
            return index
    raise ValueError("the value is not in the list")


def list_precedes(first: Any, second: Any, or_equal: bool) -> bool:
    for a, b in zip(first, second):
        if a != b:
            return bool(a < b)
    return len(first) < len(second) + or_equal


def count_of(items: Any, wanted: Any) -> int:
    return sum(item == wanted for item in items)


def reduce(function: Any, iterable: Any, *initial: Any) -> Any:
    items = list(iterable)
    if len(initial) == 0:
        if not items:
            raise TypeError("reduce() of no items, with no initial value")
        result, items = items[0], items[1:]
    else:
        result = initial[0]
    for item in items:
        result = function(result, item)
    return result


def sorted_order(keys: Any, reverse: bool) -> list[int]:
    """The indices of the keys in stable sorted order, by merging runs of doubling width."""
    count = len(keys)
    order, merged = list(range(count)), [0] * count
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for position in range(start, end):
                take_right = left == middle
                if left < middle and right < end:
                    a, b = keys[order[left]], keys[order[right]]
                    take_right = a < b if reverse else b < a
                merged[position] = order[right if take_right else left]
                left, right = left + (not take_right), right + take_right
        order, merged = merged, order
        width *= 2
    return order

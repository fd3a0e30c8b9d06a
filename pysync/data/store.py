"""An array of words that values are written into, and the copying of lists from one such array to another."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from pysync.data.layout import lists_in, width
from pysync.ir.types import Type

Words = NDArray[np.int64]


class Store:
    """An array of words, with views of it as ints and as floats. It grows as needed, and addresses stay valid."""

    words: Words
    ints: memoryview[int]
    floats: memoryview[float]
    top: int  # the first free address

    def __init__(self, words: Words | None = None) -> None:
        self.use(np.zeros(16, np.int64) if words is None else words)
        self.top = 1 if words is None else len(words)  # word 0 is the capacity of the empty list

    def use(self, words: Words) -> None:
        """Replaces the array by this one."""
        self.words = words
        raw = words.data.cast("B")
        self.ints, self.floats = raw.cast("q"), raw.cast("d")

    def allocate(self, count: int) -> int:
        """The address of `count` new words, which may hold anything. `words`, `ints` and `floats` may be replaced."""
        address = self.top
        if address + count > len(self.words):
            words = np.zeros(2 * (address + count), np.int64)
            words[:address] = self.words[:address]
            self.use(words)
        self.top = address + count
        return address

    def rows(self, address: int, count: int, row_width: int) -> Words:
        """A view of `count` rows, as a 2-D array."""
        return self.words[address : address + count * row_width].reshape(count, row_width)

    def extend(self, pieces: list[Words]) -> None:
        """Appends the words of these arrays at the top."""
        address = self.allocate(sum(map(len, pieces)))
        for piece in pieces:
            self.words[address : address + len(piece)] = piece
            address += len(piece)


def copy_lists(source: Words, rows: Words, type_: Type, base: int) -> list[Words]:
    """Copies all the lists that the rows reach, and points the rows at the copies, as if laid end to end at `base`.

    It takes a few array operations for each list *type*, however many lists there are. Shared lists stay shared.
    """
    pieces: list[Words] = []
    for offset, element in lists_in(type_):
        addresses, lengths = rows[:, offset], rows[:, offset + 1]
        addresses[lengths == 0] = 0
        (filled,) = lengths.nonzero()
        if not len(filled):
            continue
        if len(filled) == 1:
            found = _copy_one(source, int(addresses[filled[0]]), int(lengths[filled[0]]), element, base)
            addresses[filled] = base
        else:
            distinct, which = np.unique(addresses[filled], return_inverse=True)
            longest = np.zeros(len(distinct), np.int64)
            np.maximum.at(longest, which, lengths[filled])
            found, starts = _copy_many(source, distinct, longest, element, base)
            addresses[filled] = base + starts[which]
        pieces += found
        base += sum(map(len, found))
    return pieces


def _copy_one(source: Words, address: int, length: int, element: Type, base: int) -> list[Words]:
    piece = source[address : address + 1 + length * width(element)].copy()
    piece[0] = length
    return [piece, *copy_lists(source, piece[1:].reshape(length, width(element)), element, base + len(piece))]


def _copy_many(source: Words, addresses: Words, lengths: Words, element: Type, base: int) -> tuple[list[Words], Words]:
    sizes = 1 + lengths * width(element)
    starts = np.cumsum(sizes) - sizes
    piece = source[np.repeat(addresses - starts, sizes) + np.arange(sizes.sum())]
    piece[starts] = lengths
    if not element.holds_list:
        return [piece], starts
    in_rows = np.ones(len(piece), bool)
    in_rows[starts] = False
    rows = piece[in_rows].reshape(-1, width(element))
    inner = copy_lists(source, rows, element, base + len(piece))
    piece[in_rows] = rows.reshape(-1)
    return [piece, *inner], starts

"""Writes a trace as text: a line for each signal, with time from left to right, in pages that fit the terminal."""

from __future__ import annotations

import shutil
from collections.abc import Iterable, Sequence
from typing import TextIO

from rich.cells import cell_len

from pysync.trace.signals import Row, Signal, format_briefly

_GAP = "  "
_RULE = " | "


def write_table(title: str, signals: Sequence[Signal], rows: Iterable[Row], out: TextIO) -> None:
    """Writes each page as soon as it is full. If `rows` raises, the ticks before that are still written."""
    names = ["tick", *(signal.name for signal in signals)]
    margin = max(map(cell_len, names))
    heads = [name + " " * (margin - cell_len(name)) + _RULE for name in names]
    room = shutil.get_terminal_size().columns - margin - len(_RULE) + len(_GAP)
    page: list[list[str]] = []
    used = 0
    try:
        for tick, row in enumerate(rows):
            column, width = _column([str(tick), *map(format_briefly, row)])
            if page and used + width + len(_GAP) > room:
                out.write(_lines(heads, page) + "\n")
                page, used = [], 0
            page.append(column)
            used += width + len(_GAP)
    finally:
        if page:
            out.write(_lines(heads, page))
    if not page:
        out.write(_lines(heads, [[""] * len(heads)]))


def one_line(text: str) -> str:
    """The text with line breaks and other unprintable characters escaped."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _column(cells: list[str]) -> tuple[list[str], int]:
    joined = "".join(cells)
    if joined.isascii() and joined.isprintable():
        width = max(map(len, cells))
        return [cell.rjust(width) for cell in cells], width
    cells = [one_line(cell) for cell in cells]
    width = max(map(cell_len, cells))
    return [" " * (width - cell_len(cell)) + cell for cell in cells], width


def _lines(heads: list[str], page: list[list[str]]) -> str:
    return "".join((head + _GAP.join(cells)).rstrip() + "\n" for head, cells in zip(heads, zip(*page)))

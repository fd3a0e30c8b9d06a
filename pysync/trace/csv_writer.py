"""Writes a trace as CSV: a row for each tick, and an empty cell where a signal is absent."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from typing import TextIO

from pysync.trace.cells import quote_text
from pysync.trace.signals import Row, Signal, format_value


def write_csv(title: str, signals: Sequence[Signal], rows: Iterable[Row], out: TextIO) -> None:
    """Writes a file that can be read back as the same node's input."""
    writer = csv.writer(out, lineterminator="\n")
    names = [signal.name for signal in signals]
    writer.writerow(["#" if "tick" in names else "tick", *names])
    for tick, row in enumerate(rows):
        cells = [quote_text(value) if type(value) is str else format_value(value) for value in row]
        writer.writerow([tick, *cells])

"""`Trace`, a recorded run of a node, for use from Python and in notebooks."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pysync.data.columns import columns_of
from pysync.errors import did_you_mean
from pysync.ir.values import ValueMismatch, conform
from pysync.language.definitions import NodeDefinition
from pysync.trace import svg
from pysync.trace.formats import WRITERS, atomic_write, format_for
from pysync.trace.probe import Probe
from pysync.trace.signals import Row, Signal

_TICKS_IN_A_NOTEBOOK = 2_000
_TICKS_IN_A_REPR = 100


class Trace:
    """A node's inputs and outputs on each tick of a run. It prints as a table, and a notebook shows a diagram."""

    def __init__(self, title: str, signals: Sequence[Signal], rows: Iterable[Row]) -> None:
        self._title = title
        self._signals = signals
        self._rows = list(rows)

    @property
    def names(self) -> list[str]:
        """The names of the inputs, then outputs, then watched variables. A vector or record has one for each part."""
        return [signal.name for signal in self._signals]

    def __len__(self) -> int:
        """The number of ticks."""
        return len(self._rows)

    def __getitem__(self, name: str) -> list[Any]:
        """The values of one of `names`, tick by tick. A tick on which it has no value gives None."""
        if name not in self.names:
            hint = did_you_mean(str(name), self.names) or f"there are {', '.join(self.names)}"
            raise KeyError(f"no signal is called `{name}`: {hint}")
        position = self.names.index(name)
        return [row[position] for row in self._rows]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the trace to `path` in the format of its suffix: `.csv`, `.vcd`, `.svg`, or the table for `.txt`."""
        write = WRITERS[format_for(Path(path))]
        with atomic_write(Path(path)) as file:
            write(self._title, self._signals, self._rows, file)

    def __str__(self) -> str:
        return self._table(self._rows)

    def __repr__(self) -> str:
        more = len(self) - _TICKS_IN_A_REPR
        return self._table(self._rows[:_TICKS_IN_A_REPR]) + (f"\n... and {more:,} more ticks" if more > 0 else "")

    def _repr_svg_(self) -> str:
        shown = self._rows[:_TICKS_IN_A_NOTEBOOK]
        title = self._title if len(shown) == len(self) else f"{self._title} (the first {len(shown):,} ticks)"
        return svg.draw(title, self._signals, shown)

    def _table(self, rows: Sequence[Row]) -> str:
        text = io.StringIO()
        WRITERS["table"](self._title, self._signals, rows, text)
        return text.getvalue().rstrip("\n")


def record(
    node: NodeDefinition,
    inputs: Sequence[Any],
    named: Mapping[str, Any],
    *,
    ticks: int | None,
    watch: Sequence[str] | str,
    engine: str,
) -> Trace:
    """Runs a new instance of the node and records it. The arguments are those of `Node.trace`."""
    probe = Probe(node, watch, engine)
    given, count = columns_of(node, [spec.type for spec in probe.inputs], inputs, named, ticks, "trace")
    columns = [list(_checked(probe, index, values)) for index, values in enumerate(given.values())]
    return Trace(probe.title, probe.signals, probe.rows(zip(*columns) if columns else [()] * count))


def _checked(probe: Probe, index: int, values: Iterable[Any]) -> Iterator[Any]:
    spec = probe.inputs[index]
    for tick, value in enumerate(values):
        try:
            yield conform(value, spec.type)
        except ValueMismatch as mismatch:
            place = f"the input `{spec.name}` of `{probe.title}`, on tick {tick}"
            raise ValueMismatch(f"{place}: {mismatch.diagnostic.title}") from None

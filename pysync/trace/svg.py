"""Draws a trace as an SVG timing diagram: bools as square waves, numbers as plots, and the rest as labelled bands."""

from __future__ import annotations

import html
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TextIO

from rich.cells import cell_len

from pysync.errors import Diagnostic, PysyncError
from pysync.ir.types import BOOL
from pysync.structs import struct
from pysync.trace.signals import Row, Signal, format_briefly, format_value
from pysync.trace.table import one_line

MAX_TICKS = 10_000

_COLOURS = {"input": "#2563eb", "output": "#059669", "inner": "#9333ea"}
_INK, _FAINT, _GRID = "#1f2937", "#6b7280", "#e5e7eb"
_CHAR_WIDTH = 7.3  # the advance of a 12-pixel monospaced font
_PADDING, _HEADER = 14, 34
_PLOT_WIDTH, _WIDEST_LABELLED_PLOT = 900, 1500
_WIDEST_TICK = 110


@struct(frozen=True, slots=True)
class _Lane:
    """The horizontal strip in which one signal is drawn."""

    left: float
    tick_width: float
    top: float
    bottom: float

    def x(self, tick: float) -> float:
        return self.left + tick * self.tick_width


def write_svg(title: str, signals: Sequence[Signal], rows: Iterable[Row], out: TextIO) -> None:
    """Writes the picture. If `rows` raises, it shows the ticks before that."""
    kept: list[Row] = []
    try:
        kept.extend(itertools.islice(rows, MAX_TICKS + 1))
    finally:
        if len(kept) <= MAX_TICKS:
            out.write(draw(title, signals, kept))
    if len(kept) > MAX_TICKS:
        hint = "ask for fewer ticks, or write VCD and open it in a waveform viewer"
        raise PysyncError(Diagnostic(f"a picture holds at most {MAX_TICKS:,} ticks", help=hint))


def draw(title: str, signals: Sequence[Signal], rows: Sequence[Row]) -> str:
    """The SVG document."""
    columns = [[row[position] for row in rows] for position in range(len(signals))]
    left = 2 * _PADDING + _CHAR_WIDTH * max(cell_len(name) for name in [title, *(signal.name for signal in signals)])
    tick_width, labelled = _choose_tick_width(signals, columns, len(rows))
    body: list[str] = []
    top = float(_HEADER)
    for signal, values in zip(signals, columns):
        lane = _Lane(left, tick_width, top + 8, top + (54 if signal.is_number else 28))
        colour = _COLOURS[signal.role]
        body.append(_text(_PADDING, (lane.top + lane.bottom) / 2 + 4, signal.name, colour, "start"))
        if signal.type is BOOL:
            heights = [None if value is None else lane.top if value else lane.bottom for value in values]
            body += _wave(heights, lane, colour)
        elif signal.is_number:
            body += _plot(values, lane, colour, labelled)
        else:
            body += _bands(values, lane, colour)
        top = lane.bottom + 8
        body.append(f'<path d="M{_PADDING} {top:g}H{lane.x(len(rows)):.1f}" stroke="{_GRID}"/>')
    width = math.ceil(left + tick_width * len(rows) + _PADDING + (0 if labelled else 13 * _CHAR_WIDTH))
    height = math.ceil(top + _PADDING)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
            ' font-family="Menlo, Consolas, \'DejaVu Sans Mono\', monospace" font-size="12">',
            f"<title>{_markup(title)}</title>",
            f'<rect width="{width}" height="{height}" fill="white"/>',
            _text(_PADDING, _HEADER - 10, title, _INK, "start"),
            *_axis(len(rows), _Lane(left, tick_width, _HEADER, top)),
            *body,
            "</svg>\n",
        ]
    )


def _choose_tick_width(signals: Sequence[Signal], columns: list[list[Any]], ticks: int) -> tuple[float, bool]:
    """How wide a tick is, and whether that leaves room to write each number."""
    numbers, others = 2, 0
    for signal, values in zip(signals, columns):
        longest = max((cell_len(format_briefly(value)) for value in values), default=0)
        if signal.is_number:
            numbers = max(numbers, longest)
        elif signal.type is not BOOL:
            others = max(others, longest)
    needed = numbers * _CHAR_WIDTH + 12
    if needed * ticks > _WIDEST_LABELLED_PLOT:
        return _PLOT_WIDTH / ticks, False
    return max(needed, min(others * _CHAR_WIDTH + 12, _WIDEST_TICK, _WIDEST_LABELLED_PLOT / max(ticks, 1))), True


def _axis(ticks: int, area: _Lane) -> Iterator[str]:
    room = (len(str(ticks)) + 1) * _CHAR_WIDTH
    strides = (digit * 10**power for power in itertools.count() for digit in (1, 2, 5))
    stride = next(stride for stride in strides if stride * area.tick_width >= room)
    lines = "".join(f"M{area.x(tick):.1f} {area.top:g}V{area.bottom:g}" for tick in range(0, ticks + 1, stride))
    yield f'<path d="{lines}" stroke="{_GRID}"/>'
    for tick in range(0, ticks, stride):
        yield _text(area.x(tick + 0.5), area.top - 10, str(tick), _FAINT)


def _wave(heights: Sequence[float | None], lane: _Lane, colour: str, base: float | None = None) -> Iterator[str]:
    """A stepped line, shaded down to `base`, for each stretch of ticks on which the signal is present."""
    base = lane.bottom if base is None else base
    for absent, stretch in itertools.groupby(_runs(heights), key=lambda run: run[2] is None):
        if not absent:
            runs = list(stretch)
            steps = "".join(f"V{height:.1f}H{lane.x(stop):.1f}" for _, stop, height in runs)
            start = f"M{lane.x(runs[0][0]):.1f}"
            yield f'<path d="{start} {base:.1f}{steps}V{base:.1f}z" fill="{colour}" fill-opacity="0.1"/>'
            yield f'<path d="{start} {runs[0][2]:.1f}{steps}" fill="none" stroke="{colour}" stroke-width="1.5"/>'


def _plot(values: Sequence[Any], lane: _Lane, colour: str, labelled: bool) -> Iterator[str]:
    finite = [value for value in values if value is not None and math.isfinite(value)]
    low, high = min(finite, default=0), max(finite, default=0)
    top = lane.top + (12 if labelled else 0)

    def height(value: float) -> float:
        # In halves, so that the span of two huge floats does not overflow.
        span = high / 2 - low / 2
        return lane.bottom - (lane.bottom - top) * ((value / 2 - low / 2) / span if span else 0.0)

    heights = [height(value) if value is not None and math.isfinite(value) else None for value in values]
    yield from _wave(heights, lane, colour, height(0) if low < 0 < high else None)
    for start, stop, text in _runs([format_briefly(value) for value in values]):
        level = heights[start]
        if text and (labelled or level is None):
            yield _text(lane.x((start + stop) / 2), (lane.bottom if level is None else level) - 4, text, _INK)
    if finite and not labelled:
        if high != low:
            yield _text(lane.x(len(values)) + 6, lane.top + 8, format_briefly(high), _FAINT, "start")
        yield _text(lane.x(len(values)) + 6, lane.bottom, format_briefly(low), _FAINT, "start")


def _bands(values: Sequence[Any], lane: _Lane, colour: str) -> Iterator[str]:
    for start, stop, text in _runs([None if value is None else format_value(value) for value in values]):
        if text is None:
            continue
        width = (stop - start) * lane.tick_width
        inset = min(1.0, width / 4)
        yield (
            f'<rect x="{lane.x(start) + inset:.1f}" y="{lane.top:g}" width="{width - 2 * inset:.2f}"'
            f' height="{lane.bottom - lane.top:g}" rx="4" fill="{colour}" fill-opacity="0.1" stroke="{colour}">'
            f"<title>{_markup(text)}</title></rect>"
        )
        room = int((width - 6) / _CHAR_WIDTH)
        if cell_len(text) <= room or room > 1:
            label = text if cell_len(text) <= room else text[: room - 1] + "…"
            yield _text(lane.x((start + stop) / 2), lane.bottom - 6, label, _INK)


def _runs(values: Iterable[Any]) -> Iterator[tuple[int, int, Any]]:
    start = 0
    for value, run in itertools.groupby(values):
        stop = start + sum(1 for _ in run)
        yield start, stop, value
        start = stop


def _text(x: float, y: float, text: str, colour: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" text-anchor="{anchor}">{_markup(text)}</text>'


def _markup(text: str) -> str:
    return html.escape(one_line(text), quote=False).encode("ascii", "xmlcharrefreplace").decode()

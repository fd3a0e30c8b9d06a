"""The inspector panel (F2), on the right of the window: the values that the app's node remembers."""

from __future__ import annotations

import itertools
import time

from pysync.nodes.process_inspection import process_tree
from pysync.scene import Frame
from runtime.overlay.canvas import AMBER, BLUE, DIM, INK, LINE, MARGIN, PADDING, Canvas, elided, width_of
from runtime.overlay.rows import Row, process_rows, rows_of
from runtime.play.session import Session

_MIN_WIDTH, _MAX_WIDTH = 200.0, 340.0
_SIZE = 13
_ROW = 18.0
_INDENT = 12.0
_MAX_ROWS = 1_000
_READING_SHARE = 0.1  # the largest share of the time to spend on reading memory, which may be large


class Inspector:
    """Lists the node's memory and processes, and highlights the values that changed since it last read them."""

    def __init__(self) -> None:
        self.scroll = 0
        self._width = _MIN_WIDTH
        self._rows: list[Row] = []
        self._changed: list[bool] = []
        self._last_frame: Frame | None = None
        self._next_read = 0.0

    def draw(self, canvas: Canvas, session: Session, top: float, bottom: float) -> None:
        """Draws as many rows as fit between `top` and `bottom`."""
        self._read(session)
        room = max(1, int((bottom - top - LINE - 24) // _ROW))
        self.scroll = max(0, min(self.scroll, len(self._rows) - room))
        shown = list(zip(self._rows, self._changed))[self.scroll : self.scroll + room]
        # The width only grows, so that the panel stays still while the values change.
        self._width = max([self._width, *(_width_needed(row) for row, _ in shown)])
        width = min(self._width, _MAX_WIDTH, canvas.width - 2 * MARGIN)
        left, right, y = canvas.width - MARGIN - width + PADDING, canvas.width - MARGIN - PADDING, top + 9
        canvas.panel(left - PADDING, top, width, len(shown) * _ROW + LINE + 24)
        if_empty = "Memory is on the GPU" if session.version.has_gpu_memory else "No memory"
        canvas.text(left, y, "Memory" if shown else if_empty)
        if len(self._rows) > room:
            extent = f"{self.scroll + 1}-{self.scroll + room} of {len(self._rows)}"
            canvas.text_right(right, y, extent, DIM, 12)
        y += LINE + 4
        for row, changed in shown:
            x = left + row.depth * _INDENT
            name = elided(row.name, max((right - x) * 0.55, right - x - 12 - width_of(row.value, _SIZE)), _SIZE)
            x = canvas.text(x, y, name, BLUE if row.is_heading else DIM, _SIZE)
            canvas.text_right(right, y, elided(row.value, right - x - 10, _SIZE), AMBER if changed else INK, _SIZE)
            y += _ROW

    def _read(self, session: Session) -> None:
        began = time.perf_counter()
        if session.frame is self._last_frame or began < self._next_read:
            return
        before = set(self._rows)
        instance = session.version.instance
        rows = itertools.chain(rows_of(instance.memory()), process_rows(process_tree(instance)))
        self._rows = list(itertools.islice(rows, _MAX_ROWS))
        self._changed = [bool(before) and row not in before for row in self._rows]
        self._last_frame, self._next_read = session.frame, began + (time.perf_counter() - began) / _READING_SHARE


def _width_needed(row: Row) -> float:
    return row.depth * _INDENT + width_of(row.name + row.value, _SIZE) + 16 + 2 * PADDING

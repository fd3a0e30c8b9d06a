"""Short messages, stacked upwards from the bottom left."""

from __future__ import annotations

import math
import time

from pysync.values import vec4
from runtime.overlay.canvas import AMBER, GREEN, LINE, MARGIN, PADDING, Canvas, width_of, wrapped

_SIZE = 13


def draw_notices(canvas: Canvas, notices: list[str], busy_with: str | None, bottom: float) -> None:
    """Draws the notices. `busy_with` goes lowest, with a pulsing dot to show that the window has not frozen."""
    entries = [(text, GREEN) for text in notices]
    if busy_with:
        entries.append((busy_with, vec4(AMBER.rgb, 0.65 + 0.35 * math.sin(time.monotonic() * 6))))
    for text, colour in reversed(entries):
        lines = wrapped(text, canvas.width - 2 * MARGIN - 3 * PADDING, _SIZE, 2) or ("",)
        height = LINE * len(lines) + 8
        top = bottom - height
        canvas.panel(MARGIN, top, max(width_of(line, _SIZE) for line in lines) + 3 * PADDING, height, radius=14)
        canvas.dot(MARGIN + PADDING, top + 4 + LINE / 2, 4, colour)
        for index, line in enumerate(lines):
            canvas.text(MARGIN + 2 * PADDING - 2, top + 4 + index * LINE, line, size=_SIZE)
        bottom = top - 7

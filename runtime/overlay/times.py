"""The frame-time panel (F3): how long the latest frames spent in stepping, in `view` and in drawing."""

from __future__ import annotations

from collections import deque

import numpy as np

from pysync.values import vec4
from runtime.overlay.canvas import AMBER, BLUE, DIM, GREEN, LINE, MARGIN, PADDING, Canvas
from runtime.play.session import FrameTimes

_FRAMES = 64
_BAR = 3.0
_GRAPH_HEIGHT = 48.0
_PARTS = (("step", GREEN), ("view", AMBER), ("draw", BLUE))


class TimesPanel:
    """Keeps the latest frames' times, and draws them as stacked bars, with their medians."""

    def __init__(self) -> None:
        self._parts: deque[tuple[float, float, float]] = deque(maxlen=_FRAMES)
        self._intervals: deque[float] = deque(maxlen=_FRAMES)

    def add(self, times: FrameTimes, interval: float) -> None:
        """Records one frame's times, and the seconds since the frame before."""
        self._parts.append((times.step, times.view, times.draw))
        self._intervals.append(interval)

    def draw(self, canvas: Canvas, top: float, engine: str, period: float) -> None:
        """Draws the panel on the left. A line across the graph marks `period`, the time that a frame may take."""
        x, y, width = MARGIN + PADDING, top + 9, _FRAMES * _BAR
        if not self._parts:
            canvas.panel(MARGIN, top, width + 2 * PADDING, LINE + 18)
            canvas.text(x, y, "Play on to time the frames", DIM)
            return
        canvas.panel(MARGIN, top, width + 2 * PADDING, _GRAPH_HEIGHT + 4 * LINE + 30)
        canvas.text(x, y, f"{1 / np.median(self._intervals):.0f} fps")
        canvas.text_right(x + width, y, engine, DIM, 13)
        y += LINE + 5
        canvas.inset(x, y, width, _GRAPH_HEIGHT)
        # A rare long frame runs off the top, so that it does not flatten the rest.
        scale = _GRAPH_HEIGHT / max(period * 1.2, 2 * float(np.median(np.sum(self._parts, axis=1))))
        for column, parts in enumerate(self._parts, _FRAMES - len(self._parts)):
            top = y + _GRAPH_HEIGHT
            for seconds, (_, colour) in zip(parts, _PARTS):
                height = min(seconds * scale, top - y)
                top -= height
                canvas.box(x + column * _BAR, top, _BAR - 1, height, colour)
        canvas.box(x, round(y + _GRAPH_HEIGHT - period * scale), width, 1, vec4(1, 1, 1, 0.35))
        y += _GRAPH_HEIGHT + 7
        for series, (name, colour) in zip(zip(*self._parts), _PARTS):
            canvas.dot(x + 4, y + LINE / 2, 4, colour)
            canvas.text(x + 16, y, name, DIM, 13)
            canvas.text_right(x + width, y, f"{np.median(series) * 1000:.2f} ms", size=13)
            y += LINE

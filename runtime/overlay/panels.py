"""Lays out the overlay's panels in the window."""

from __future__ import annotations

from pysync.scene import Frame
from pysync.values import vec2
from runtime.overlay import timeline
from runtime.overlay.canvas import MARGIN, Canvas
from runtime.overlay.error import draw_error
from runtime.overlay.help import draw_help
from runtime.overlay.inspector import Inspector
from runtime.overlay.notices import draw_notices
from runtime.overlay.status import Status
from runtime.overlay.times import TimesPanel
from runtime.play.session import Session


class Panels:
    """The whole overlay. It owns the two panels that keep state from one frame to the next."""

    def __init__(self) -> None:
        self.inspector = Inspector()
        self.times = TimesPanel()

    def frame(self, size: vec2, session: Session, status: Status, period: float) -> Frame | None:
        """The items to draw over the app's picture, or None if there are none."""
        canvas, top, bottom = Canvas(size), MARGIN, size.y - MARGIN
        if status.paused or status.rerun_to is not None:
            caption = "Paused" if status.rerun_to is None else "Replaying"
            timeline.draw_timeline(canvas, session.history, session.inputs, caption)
            bottom -= timeline.HEIGHT + 8
        if status.error is not None:
            top = draw_error(canvas, status.error, status.consequence) + 8
        if "times" in status.open_panels:
            self.times.draw(canvas, top, f"{session.version.instance.engine} engine", period)
        if "inspector" in status.open_panels:
            self.inspector.draw(canvas, session, top, bottom)
        draw_notices(canvas, status.notices, status.busy_with, bottom)
        if "help" in status.open_panels:
            draw_help(canvas)
        return Frame(canvas.items, clear=None) if canvas.items else None

"""The timeline: a bar along the bottom of the window that shows the history while the app is paused."""

from __future__ import annotations

from pysync.values import vec2, vec4
from runtime.overlay.canvas import AMBER, BLUE, DIM, INK, MARGIN, PADDING, Canvas, width_of
from runtime.play.history import History
from runtime.ticks import InputState

HEIGHT = 54.0
_INSET = MARGIN + PADDING


def draw_timeline(canvas: Canvas, history: History, now: InputState, caption: str) -> None:
    """Draws the bar, with a mark at each edit and a knob at the current frame."""
    top, length = canvas.height - MARGIN - HEIGHT, canvas.width - 2 * _INSET
    canvas.panel(MARGIN, top, canvas.width - 2 * MARGIN, HEIGHT)
    x = canvas.text(_INSET, top + 7, caption, AMBER)
    x = canvas.text(x + 14, top + 7, f"frame {now.frames:,} of {history.end:,}")
    x = canvas.text(x + 14, top + 7, f"{int(now.time // 60)}:{now.time % 60:05.2f}", DIM)
    hint = "F5 play    F6 back    F7 forward"
    if x + 14 + width_of(hint, 12) < _INSET + length:
        canvas.text_right(_INSET + length, top + 7, hint, DIM, 12)

    def along(position: int) -> float:
        frames = history.end - history.start
        return length * max(0, position - history.start) / frames if frames else length

    middle = top + 39
    canvas.box(_INSET, middle - 2, length, 4, vec4(1, 1, 1, 0.18), 2)
    canvas.box(_INSET, middle - 2, along(now.frames), 4, BLUE, 2)
    for edit in history.edits():
        canvas.box(_INSET + along(edit) - 1, middle - 6, 2, 12, AMBER)
    canvas.dot(_INSET + along(now.frames), middle, 7, INK)


def covers(at: vec2) -> bool:
    """Whether a click lands on the bar."""
    return at.y <= MARGIN + HEIGHT


def position_at(at: vec2, window: vec2, history: History) -> int:
    """The position in the history that the mouse points to. It may lie beyond either end."""
    share = (at.x - _INSET) / max(1.0, window.x - 2 * _INSET)
    return history.start + round(share * (history.end - history.start))

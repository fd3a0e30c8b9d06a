"""The runtime's keys, and the help panel (F1) that lists them."""

from __future__ import annotations

from pysync.values import Key
from runtime.overlay.canvas import AMBER, DIM, LINE, MARGIN, PADDING, Canvas, elided, width_of

RUNTIME_KEYS = {
    Key.F1: "Show or hide this list",
    Key.F2: "Inspect the remembered values",
    Key.F3: "Show the frame time: step, view and draw",
    Key.F5: "Pause, or play on from the frame shown",
    Key.F6: "Step back; hold to rewind, Shift for ten",
    Key.F7: "Step forward; hold to scrub, Shift for ten",
    Key.F8: "Replay the past inputs through the latest code",
    Key.F9: "Restart",
    Key.F12: "Save a screenshot",
}
_ROW = 27.0
_KEY_WIDTH = 40.0


def draw_help(canvas: Canvas) -> None:
    """Draws the panel in the middle of the window."""
    row = max(LINE, min(_ROW, (canvas.height - 2 * MARGIN - 88) / len(RUNTIME_KEYS)))
    wanted = max(map(width_of, RUNTIME_KEYS.values())) + _KEY_WIDTH + 14 + 3 * PADDING
    width, height = min(wanted, canvas.width - 2 * MARGIN), row * len(RUNTIME_KEYS) + 88
    left, y = (canvas.width - width) / 2, max(MARGIN, (canvas.height - height) / 2)
    x, inner = left + PADDING * 1.5, width - 3 * PADDING
    canvas.panel(left, y, width, height)
    canvas.text(x, y + 16, "Keys", size=17)
    y += 48
    for key, meaning in RUNTIME_KEYS.items():
        canvas.inset(x, y, _KEY_WIDTH, LINE, 4)
        canvas.text(x + (_KEY_WIDTH - width_of(key.name, 13)) / 2, y, key.name, AMBER, 13)
        canvas.text(x + _KEY_WIDTH + 14, y, elided(meaning, inner - _KEY_WIDTH - 13))
        y += row
    canvas.text(x, y + 5, elided("While paused, drag the timeline and scroll the inspector.", inner, 12), DIM, 12)

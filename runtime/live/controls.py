"""The runtime's own keys. They are function keys, which games leave alone, and the app never sees them."""

from __future__ import annotations

import itertools
import os
import time

from pysync.errors import PysyncError
from pysync.paths import from_start
from pysync.values import Button, Event, Key, KeyDown, KeyUp, MouseDown, Scroll
from runtime.files import save_image
from runtime.live.playback import Playback
from runtime.overlay import timeline
from runtime.overlay.panels import Panels
from runtime.overlay.status import Status
from runtime.play.session import Session
from runtime.window.window import Window

_SCRUB = {Key.F6: -1, Key.F7: 1}
_HOLD_SECONDS = 0.3  # before a held key begins to scrub
_SHIFT_FRAMES = 10


class Controls:
    """Acts on the runtime's keys, and on the mouse while the app is paused."""

    def __init__(self, session: Session, playback: Playback, window: Window, status: Status, name: str) -> None:
        self._session, self._playback, self._window, self._status = session, playback, window, status
        self._name = name  # screenshots are named after it
        self.panels = Panels()
        self._pressed_at = 0.0
        self._is_dragging = self._is_shifted = self._screenshot_pending = False
        self._actions = {
            Key.F1: lambda: status.toggle_panel("help"),
            Key.F2: lambda: status.toggle_panel("inspector"),
            Key.F3: lambda: status.toggle_panel("times"),
            Key.F5: playback.toggle_pause,
            Key.F6: lambda: self._scrub(Key.F6),
            Key.F7: lambda: self._scrub(Key.F7),
            Key.F8: playback.rerun,
            Key.F9: playback.restart,
            Key.F12: self._screenshot,
        }

    def handle(self, events: list[Event]) -> list[Event]:
        """Acts on the events that are for the runtime, and returns the rest, which are for the app."""
        passed: list[Event] = []
        if self._screenshot_pending:
            self._screenshot()
        for event in events:
            match event:
                case KeyDown(key) if key in self._actions:
                    self._pressed_at = time.monotonic()
                    self._actions[key]()
                case KeyUp(key) if key in self._actions:
                    pass
                case MouseDown(Button.LEFT, at) if self._status.paused and timeline.covers(at):
                    self._is_dragging = True
                case Scroll(delta) if self._status.paused:
                    self.panels.inspector.scroll -= round(delta.y * 3)
                case _:
                    if isinstance(event, KeyDown | KeyUp) and event.key in (Key.LEFT_SHIFT, Key.RIGHT_SHIFT):
                        self._is_shifted = isinstance(event, KeyDown)
                    passed.append(event)
        self._handle_held_controls()
        return passed

    def _handle_held_controls(self) -> None:
        down, history = self._window.down, self._session.history
        if self._is_dragging:
            self._playback.seek(timeline.position_at(self._window.mouse, self._window.size, history))
            self._is_dragging = Button.LEFT in down
        for key in _SCRUB:
            if key in down and time.monotonic() - self._pressed_at > _HOLD_SECONDS:
                self._scrub(key)

    def _scrub(self, key: Key) -> None:
        self._playback.move(_SCRUB[key] * (_SHIFT_FRAMES if self._is_shifted else 1))

    def _screenshot(self) -> None:
        """Saves the picture under the next free number. If there is none yet, `handle` tries again."""
        self._screenshot_pending = self._session.frame is None
        if self._screenshot_pending:
            return
        names = (f"{self._name}-{number:03}.png" for number in itertools.count(1))
        name = next(name for name in names if not os.path.lexists(from_start(name)))
        try:
            save_image(self._session.image(), from_start(name))
        except PysyncError as error:
            self._status.notify(error.diagnostic.title)
        else:
            self._status.notify(f"wrote {name}")

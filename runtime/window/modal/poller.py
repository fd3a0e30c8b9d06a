"""GLFW's poll, with frames played from inside it when it does not return.

The system runs a loop of its own, a modal loop, for as long as the user drags. That loop still delivers timers and
requests to redraw, so frames are played from those. A second thread would also do, but `view` may use objects that
belong to the main thread, and macOS resizes the GL context there.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from typing import Any, Protocol

_BLOCKED_AFTER = 0.01  # seconds; an ordinary poll is over long before


class ModalTimer(Protocol):
    """Calls a function again and again, but only during a modal loop."""

    def end_loop(self) -> None:
        """Asks the system to leave the modal loop, if it is in one."""

    def close(self) -> None:
        """Removes the timer."""


class Poller:
    """No exception can pass through the system's code, so one raised in a callback is kept until the poll returns."""

    def __init__(self, glfw: Any, window: Any) -> None:
        self._glfw = glfw
        self._play_frame: Callable[[], bool] | None = None  # set only while a frame may begin
        self._waiting_since = 0.0
        self._raised: BaseException | None = None
        self._timer = _modal_timer(glfw, window, self._play)
        self._other_hook, sys.unraisablehook = sys.unraisablehook, self._on_unraisable
        glfw.set_window_refresh_callback(window, self._on_refresh)

    def poll(self, play_frame: Callable[[], bool]) -> None:
        """Has GLFW call its callbacks. While that blocks, `play_frame` is called until it returns False."""
        if self._raised is None:
            self._play_frame, self._waiting_since = play_frame, time.perf_counter()
            try:
                self._glfw.poll_events()
            finally:
                self._play_frame = None
        if self._raised is not None:
            raised, self._raised = self._raised, None
            raise raised

    def close(self) -> None:
        """Call it before the window is destroyed."""
        if self._timer is not None:
            self._timer.close()
        if sys.unraisablehook == self._on_unraisable:
            sys.unraisablehook = self._other_hook

    def _on_refresh(self, _: Any) -> None:
        # A brisk resize can starve the timer. A queue of old requests, though, is not worth a frame each.
        if time.perf_counter() - self._waiting_since >= _BLOCKED_AFTER:
            self._play()

    def _play(self) -> None:
        play_frame, self._play_frame = self._play_frame, None
        if play_frame is None:
            return
        try:
            if play_frame() and self._raised is None:
                self._play_frame, self._waiting_since = play_frame, time.perf_counter()
            else:
                self._stop()
        except BaseException as error:
            self._stop(error)

    def _on_unraisable(self, report: sys.UnraisableHookArgs) -> None:
        """Ctrl-C and SIGTERM can land in any callback, where ctypes would print them and carry on."""
        if isinstance(report.exc_value, KeyboardInterrupt | SystemExit):
            self._stop(report.exc_value)
        else:
            self._other_hook(report)

    def _stop(self, error: BaseException | None = None) -> None:
        self._play_frame, self._raised = None, self._raised or error
        if self._timer is not None:
            self._timer.end_loop()


def _modal_timer(glfw: Any, window: Any, on_tick: Callable[[], None]) -> ModalTimer | None:
    """X11 and Wayland need none: there the window is dragged by another process."""
    if sys.platform == "win32":
        from runtime.window.modal.win32 import Win32Timer

        return Win32Timer(glfw.get_win32_window(window), on_tick)
    if sys.platform == "darwin":
        from runtime.window.modal.cocoa import CocoaTimer

        return CocoaTimer(on_tick)
    return None

"""Polls GLFW for events, and plays frames from inside the poll while it is blocked.

The system runs a loop of its own, a modal loop, for as long as the user drags. That loop still delivers timers and
requests to redraw, so frames are played from those. A second thread would also do, but `view` may use objects that
belong to the main thread, and macOS resizes the GL context there.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from typing import Any, Protocol

from runtime.window.modal.cocoa import CocoaTimer

_BLOCKED_AFTER = 0.01  # seconds; an ordinary poll is over long before


class ModalTimer(Protocol):
    """Calls a function again and again, but only during a modal loop."""

    def end_loop(self) -> None:
        """Asks the system to leave the modal loop, if it is in one."""

    def close(self) -> None:
        """Removes the timer."""


class Poller:
    """Polls one window. An exception cannot pass through the system's code, so it is kept until the poll returns."""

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
        """Removes the timer and the hook. Call this before the window is destroyed."""
        if self._timer is not None:
            self._timer.close()
        if sys.unraisablehook == self._on_unraisable:
            sys.unraisablehook = self._other_hook

    def _on_refresh(self, _: Any) -> None:
        # A fast resize can starve the timer, so play here too, but not once for each of a backlog of requests.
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
        """Catches a Ctrl-C or SIGTERM that lands in a callback, where ctypes would print it and carry on."""
        if isinstance(report.exc_value, KeyboardInterrupt | SystemExit):
            self._stop(report.exc_value)
        else:
            self._other_hook(report)

    def _stop(self, error: BaseException | None = None) -> None:
        self._play_frame, self._raised = None, self._raised or error
        if self._timer is not None:
            self._timer.end_loop()


def _modal_timer(glfw: Any, window: Any, on_tick: Callable[[], None]) -> ModalTimer | None:
    """This system's timer. X11 and Wayland need none, since there another process drags the window."""
    if sys.platform == "win32":
        from runtime.window.modal.win32 import Win32Timer  # noqa: PLC0415 (Windows only)

        return Win32Timer(glfw.get_win32_window(window), on_tick)
    if sys.platform == "darwin":
        return CocoaTimer(on_tick)
    return None

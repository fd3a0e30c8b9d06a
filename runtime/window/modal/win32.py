"""A timer for Windows' modal loops: moving the window, resizing it, and its menu."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Callable
from ctypes import c_size_t, c_ssize_t
from ctypes.wintypes import HWND, LPARAM, POINT, UINT, WPARAM

assert sys.platform == "win32"

_WM_CANCELMODE, _WM_SYSCOMMAND, _WM_TIMER = 0x001F, 0x0112, 0x0113
_WM_NCLBUTTONDOWN, _WM_MOUSEMOVE, _WM_LBUTTONUP = 0x00A1, 0x0200, 0x0202
_WM_ENTERMENULOOP, _WM_EXITMENULOOP, _WM_ENTERSIZEMOVE, _WM_EXITSIZEMOVE = 0x0211, 0x0212, 0x0231, 0x0232
_HTCAPTION = 2
_ID = 0x7073  # of the timer and of the subclass
_INTERVAL = 10  # milliseconds, the shortest that Windows allows

_SubclassProc = ctypes.WINFUNCTYPE(c_ssize_t, HWND, UINT, WPARAM, LPARAM, c_size_t, c_size_t)
# Not `ctypes.windll`, whose argument types are shared with the app's own code.
_user32, _comctl32 = ctypes.WinDLL("user32"), ctypes.WinDLL("comctl32")
_user32.SetTimer.argtypes = HWND, c_size_t, UINT, ctypes.c_void_p
_user32.KillTimer.argtypes = HWND, c_size_t
_user32.PostMessageW.argtypes = HWND, UINT, WPARAM, LPARAM
_user32.ScreenToClient.argtypes = HWND, ctypes.POINTER(POINT)
_comctl32.SetWindowSubclass.argtypes = HWND, _SubclassProc, c_size_t, c_size_t
_comctl32.RemoveWindowSubclass.argtypes = HWND, _SubclassProc, c_size_t
_comctl32.DefSubclassProc.argtypes = HWND, UINT, WPARAM, LPARAM
_comctl32.DefSubclassProc.restype = c_ssize_t


class Win32Timer:
    """Subclasses the window, to run a timer in modal loops only. Left running, it would never let GLFW's poll end."""

    def __init__(self, window: int, on_tick: Callable[[], None]) -> None:
        self._window, self._on_tick = window, on_tick
        self._procedure = _SubclassProc(self._on_message)
        if not _comctl32.SetWindowSubclass(window, self._procedure, _ID, 0):
            raise ctypes.WinError()

    def end_loop(self) -> None:
        """Closes the menu, or lets go of the drag."""
        _user32.KillTimer(self._window, _ID)
        _user32.PostMessageW(self._window, _WM_CANCELMODE, 0, 0)
        _user32.PostMessageW(self._window, _WM_LBUTTONUP, 0, 0)

    def close(self) -> None:
        """Removes the subclass."""
        _comctl32.RemoveWindowSubclass(self._window, self._procedure, _ID)

    def _on_message(self, window: int, message: int, wparam: int, lparam: int, *_: int) -> int:
        if message == _WM_TIMER and wparam == _ID:
            self._on_tick()
            return 0
        # A resize by the keyboard waits for an arrow key inside WM_SYSCOMMAND, before it announces its loop.
        if message in (_WM_SYSCOMMAND, _WM_ENTERMENULOOP, _WM_ENTERSIZEMOVE):
            _user32.SetTimer(window, _ID, _INTERVAL, None)
        elif message == _WM_NCLBUTTONDOWN and wparam == _HTCAPTION:
            self._begin_drag_at_once()
        result: int = _comctl32.DefSubclassProc(window, message, wparam, lparam)
        if message in (_WM_SYSCOMMAND, _WM_EXITMENULOOP, _WM_EXITSIZEMOVE):
            _user32.KillTimer(window, _ID)
        return result

    def _begin_drag_at_once(self) -> None:
        """Fakes a mouse move. After a press on the title bar, Windows waits half a second for one, with no timers."""
        at = POINT()
        _user32.GetCursorPos(ctypes.byref(at))
        _user32.ScreenToClient(self._window, at)
        _user32.PostMessageW(self._window, _WM_MOUSEMOVE, 0, (at.y & 0xFFFF) << 16 | at.x & 0xFFFF)

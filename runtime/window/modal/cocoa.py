"""A timer for macOS's modal loops: resizing the window, and the menu bar."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from ctypes import c_char_p, c_double, c_long, c_uint32, c_ulong, c_void_p
from typing import Any

_CORE_FOUNDATION = "/System/Library/Frameworks/CoreFoundation.framework/CoreFoundation"
_TRACKING_MODE = b"NSEventTrackingRunLoopMode"
_UTF8 = 0x08000100  # kCFStringEncodingUTF8
_INTERVAL = 1 / 120  # seconds

_Callout = ctypes.CFUNCTYPE(None, c_void_p, c_void_p)
# The result of each function, and then its arguments.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "CFAbsoluteTimeGetCurrent": (c_double,),
    "CFRelease": (None, c_void_p),
    "CFRunLoopAddTimer": (None, c_void_p, c_void_p, c_void_p),
    "CFRunLoopGetMain": (c_void_p,),
    "CFRunLoopTimerCreate": (c_void_p, c_void_p, c_double, c_double, c_ulong, c_long, _Callout, c_void_p),
    "CFRunLoopTimerInvalidate": (None, c_void_p),
    "CFStringCreateWithCString": (c_void_p, c_void_p, c_char_p, c_uint32),
}


class CocoaTimer:
    """A run-loop timer. It is added only to the mode that tracks the mouse, so it never fires in an ordinary poll."""

    def __init__(self, on_tick: Callable[[], None]) -> None:
        self._core = core = ctypes.CDLL(_CORE_FOUNDATION)
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(core, name)
            function.restype, function.argtypes = result, arguments
        self._callout = _Callout(lambda *_: on_tick())
        now = core.CFAbsoluteTimeGetCurrent()
        self._timer = core.CFRunLoopTimerCreate(None, now, _INTERVAL, 0, 0, self._callout, None)
        mode = core.CFStringCreateWithCString(None, _TRACKING_MODE, _UTF8)
        core.CFRunLoopAddTimer(core.CFRunLoopGetMain(), self._timer, mode)
        core.CFRelease(mode)

    def end_loop(self) -> None:
        """Does nothing, since Cocoa has no call for this: the loop ends when the user lets go."""

    def close(self) -> None:
        """Takes the timer off the run loop."""
        self._core.CFRunLoopTimerInvalidate(self._timer)
        self._core.CFRelease(self._timer)

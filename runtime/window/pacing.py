"""Limits the frame rate to the display's when vsync does not, and measures `dt`."""

from __future__ import annotations

import time
from collections.abc import Callable

from runtime.ticks import DEFAULT_DT

MAX_DT = 0.1  # seconds
_MIN_RATE = 20  # frames a second; Windows says 0 or 1 for a rate that it does not know
_HEADROOM = 1.005  # for a display whose clock runs fast
_STALL = 2  # a gap of more than this many periods between two frames is a stall


class Pacer:
    """A frame limiter. Call `wait` once a frame. `elapsed` is the real time between the last two frames."""

    def __init__(
        self,
        refresh_rate: float,
        now: Callable[[], float] = time.perf_counter,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self.follow(refresh_rate)
        self.elapsed = self.period
        self._now, self._sleep = now, sleep
        self._due = now()
        self._last: float | None = None

    def follow(self, refresh_rate: float) -> None:
        """Sets the target rate just above the display's, so that a working vsync decides the timing."""
        # The rate is a whole number, and may have been rounded down: 59.94 is reported as 59 or as 60.
        self.period = 1 / ((refresh_rate + 1) * _HEADROOM) if refresh_rate >= _MIN_RATE else DEFAULT_DT

    def wait(self) -> float:
        """Sleeps until the next frame is due, and returns its `dt`. A stall, however long, counts as `MAX_DT`."""
        if (early := self._due - self._now()) > 0:
            self._sleep(early)
        now = self._now()
        self.elapsed = self.period if self._last is None else now - self._last
        # The next frame makes up for a late one, or it would be held back past its vsync. A stall is not made up for.
        is_fresh_start = self._last is None or self.elapsed > _STALL * self.period
        self._due = now + self.period if is_fresh_start else max(self._due + self.period, now)
        self._last = now
        return min(self.elapsed, MAX_DT)

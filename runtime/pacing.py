"""Keeps frames to the display's rate where no vsync does, and measures `dt`."""

from __future__ import annotations

import time
from collections.abc import Callable

from runtime.ticks import DEFAULT_DT

LONGEST_DT = 0.1
# A monitor's rate is reported rounded. Aiming a little above it leaves the timing to a vsync that works.
_HEADROOM = 1.02


class Pacer:
    """Call `wait` once a frame."""

    def __init__(
        self,
        refresh_rate: float,
        now: Callable[[], float] = time.perf_counter,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self.period = 1 / (refresh_rate * _HEADROOM) if refresh_rate > 0 else DEFAULT_DT
        self.elapsed = self.period
        self._now, self._sleep = now, sleep
        self._due = now()
        self._last: float | None = None

    def wait(self) -> float:
        """Sleeps until the next frame is due, and returns its `dt`. A stall, however long, counts as `LONGEST_DT`."""
        if (early := self._due - self._now()) > 0:
            self._sleep(early)
        now = self._now()
        # A sleep overshoots a little, and the next makes up for it; a frame that is really late is not made up for.
        self._due = (self._due if now - self._due < self.period / 4 else now) + self.period
        self.elapsed = self.period if self._last is None else now - self._last
        self._last = now
        return min(self.elapsed, LONGEST_DT)

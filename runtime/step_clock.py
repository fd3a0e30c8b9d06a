"""Decides how many steps each displayed frame gets, for an app with a fixed `rate`."""

from __future__ import annotations

from pysync.structs import struct

_MAX_CATCH_UP = 0.25  # seconds of steps in one frame
_ROUNDING = 1e-6  # of a step: 1/60 s must count as two steps at 120 a second
_JITTER = 1 / 3  # of the period: a frame that is further off than this is really early or late
_SMOOTHING = 1 / 8  # the weight of the latest frame in `period`, which is a moving average
_NEAR_RATIO = 0.1  # how far the rate may be from a whole multiple or a whole fraction of the display's
_MAX_EARLY = 0.75  # how early a step may be taken, in frames or in steps, whichever are shorter


@struct(frozen=True, slots=True)
class StepClock:
    """A fixed-timestep accumulator. Each frame adds its `dt` to `owed`, and takes the whole steps out as `count`.

    At 60 steps and 60 frames a second, jitter in `dt` would give counts such as 1, 0, 2, 1. A clock that `snaps` takes
    a step a little early if that keeps the counts even. `owed` then goes below 0, so the clock does not drift.
    """

    snaps: bool = True
    rate: float | None = None  # steps a second; with None, each frame has one step
    count: int = 0  # steps in the latest frame
    owed: float = 0.0  # in steps
    period: float = 0.0  # the seconds that a frame usually takes
    idle_frames: int | None = None  # frames since the last one that stepped

    def after(self, dt: float, rate: float | None) -> StepClock:
        """The clock one frame later. The first frame always steps."""
        period = self.period or dt
        jitter, max_jitter = dt - period, _JITTER * period
        period += _SMOOTHING * min(max(jitter, -max_jitter), max_jitter)
        if rate is None:
            return StepClock(self.snaps, None, 1, 0.0, period, 0)
        owed = min(self.owed + dt * rate, max(2.0, _MAX_CATCH_UP * rate))
        count = max(int(owed + _ROUNDING), 1 if self.idle_frames is None else 0)
        if self.snaps and 0 < abs(jitter) < max_jitter:
            usual = period * rate
            count = max(count, min(self._steps_in_rhythm(usual), int(owed + _MAX_EARLY * min(usual, 1))))
        return StepClock(self.snaps, rate, count, owed - count, period, 0 if count else (self.idle_frames or 0) + 1)

    def _steps_in_rhythm(self, usual: float) -> int:
        """The count that keeps an even rhythm, at an average of `usual` steps a frame. 0 if there is no such rhythm."""
        if usual >= 1:
            return round(usual) if _is_nearly_whole(usual) else 0
        return int(_is_nearly_whole(1 / usual) and (self.idle_frames or 0) + 1.5 > 1 / usual)


def _is_nearly_whole(ratio: float) -> bool:
    return abs(ratio - round(ratio)) < _NEAR_RATIO * ratio

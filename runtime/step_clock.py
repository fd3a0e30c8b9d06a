"""Shares out the steps of a fixed rate among frames that come at the display's rate."""

from __future__ import annotations

from pysync.structs import struct

LONGEST_CATCH_UP = 0.25  # seconds of steps in one frame
_ROUNDING = 1e-6  # of a step: 1/60 s must count as two steps at 120 a second
_JITTER = 1 / 3  # of the period: a frame that is further off than this is really early or late
_SMOOTHING = 1 / 8  # the weight of the latest frame in the period
_NEAR_RATIO = 0.1  # how far the rate may be from a whole multiple or a whole fraction of the display's
_EARLIEST = 0.75  # of a frame or a step, whichever is shorter


@struct(frozen=True, slots=True)
class StepClock:
    """`count` is the number of steps in the latest frame, at `rate` a second. With no rate, each frame has one.

    A step falls due when its time has passed. Where that moment is close to the start of a frame, jitter would toss
    the step from one frame to the other. So a clock that `snaps` takes a step a little early, if that keeps up the
    display's rhythm. The time stays `owed`, and so the clock does not drift.
    """

    snaps: bool = True
    rate: float | None = None
    count: int = 0
    owed: float = 0.0  # in steps
    period: float = 0.0  # the seconds that a frame usually takes
    idle: int | None = None  # frames since the last one that stepped

    def after(self, dt: float, rate: float | None) -> StepClock:
        """The clock one frame later. The first frame always steps."""
        period = self.period or dt
        jitter, reach = dt - period, _JITTER * period
        period += _SMOOTHING * min(max(jitter, -reach), reach)
        if rate is None:
            return StepClock(self.snaps, None, 1, 0.0, period, 0)
        owed = min(self.owed + dt * rate, max(2.0, LONGEST_CATCH_UP * rate))
        count = max(int(owed + _ROUNDING), 1 if self.idle is None else 0)
        if self.snaps and 0 < abs(jitter) < reach:
            usual = period * rate
            count = max(count, min(self._steps_in_rhythm(usual), int(owed + _EARLIEST * min(usual, 1))))
        return StepClock(self.snaps, rate, count, owed - count, period, 0 if count else (self.idle or 0) + 1)

    def _steps_in_rhythm(self, usual: float) -> int:
        """How many steps this frame should have, given the `usual` number, or 0 if there is no even rhythm."""
        if usual >= 1:
            return round(usual) if _is_nearly_whole(usual) else 0
        return int(_is_nearly_whole(1 / usual) and (self.idle or 0) + 1.5 > 1 / usual)


def _is_nearly_whole(ratio: float) -> bool:
    return abs(ratio - round(ratio)) < _NEAR_RATIO * ratio

"""Counts the steps of one memory on the GPU: that of a shader, of particles or of a pass."""

from __future__ import annotations

from dataclasses import replace

from pysync.scene.pace import EACH_FRAME, Pace
from pysync.structs import struct
from runtime.gl.info import FrameInfo
from runtime.step_clock import StepClock


@struct(frozen=True, slots=True)
class MemoryClock:
    """`step` and `time` are those of the latest step. A memory with its own pace sees them as `px.frame` and `px.time`.

    So each step differs from the one before, and the memory comes out the same on every display.
    """

    clock: StepClock = StepClock()
    step: int = -1
    time: float = 0.0
    has_had_pace: bool = False  # then `steps=1` goes on with its own count

    def after(self, pace: Pace, info: FrameInfo) -> tuple[MemoryClock, list[FrameInfo]]:
        """The clock one frame later, and what each step in that frame sees."""
        # At the rate of the app's node it keeps in step with that, whenever it was first drawn.
        clock = (
            info.app_clock if pace.rate and pace.rate == info.app_clock.rate else self.clock.after(info.dt, pace.rate)
        )
        if self._follows_frames(pace):
            return MemoryClock(clock, info.frame, info.time), [info]
        moments, step, time = [], self.step, self.time
        for _ in range(clock.count * pace.steps):
            step += 1
            time = info.time if pace.rate is None else time + 1 / (pace.rate * pace.steps) if step else 0.0
            moments.append(replace(info, time=time, frame=step))
        return MemoryClock(clock, step, time, has_had_pace=True), moments

    def latest(self, pace: Pace, info: FrameInfo) -> FrameInfo:
        """What the latest step saw, which is what its picture is drawn with."""
        return info if self._follows_frames(pace) else replace(info, time=self.time, frame=max(self.step, 0))

    def _follows_frames(self, pace: Pace) -> bool:
        return pace == EACH_FRAME and not self.has_had_pace

"""Counts the steps of one memory on the GPU: that of a shader's pixels, of particles or of a pass."""

from __future__ import annotations

from dataclasses import replace

from pysync.scene.pace import EACH_FRAME, Pace
from pysync.structs import struct
from runtime.gl.info import FrameInfo
from runtime.step_clock import StepClock


@struct(frozen=True, slots=True)
class MemoryClock:
    """The number and the time of a memory's latest step.

    A memory with its own `rate` or `steps` sees these as `px.frame` and `px.time`, in place of the frame's. Each step
    then differs from the one before, and the result does not depend on the display's refresh rate.
    """

    clock: StepClock = StepClock()
    step: int = -1
    time: float = 0.0
    has_had_pace: bool = False  # if so, it keeps its own count even after a return to `steps=1`

    def after(self, pace: Pace, info: FrameInfo) -> tuple[MemoryClock, list[FrameInfo]]:
        """The clock one frame later, and the `FrameInfo` for each step that is due in that frame."""
        # A memory at the rate of the app's node steps when that node does, whenever the memory was first drawn.
        has_app_rate = pace.rate and pace.rate == info.app_clock.rate
        clock = info.app_clock if has_app_rate else self.clock.after(info.dt, pace.rate)
        if self._follows_frames(pace):
            return MemoryClock(clock, info.frame, info.time), [info]
        moments, step, time = [], self.step, self.time
        for _ in range(clock.count * pace.steps):
            step += 1
            time = info.time if pace.rate is None else time + 1 / (pace.rate * pace.steps) if step else 0.0
            moments.append(replace(info, time=time, frame=step))
        return MemoryClock(clock, step, time, has_had_pace=True), moments

    def latest(self, pace: Pace, info: FrameInfo) -> FrameInfo:
        """The `FrameInfo` of the latest step, with which the memory is displayed."""
        return info if self._follows_frames(pace) else replace(info, time=self.time, frame=max(self.step, 0))

    def _follows_frames(self, pace: Pace) -> bool:
        return pace == EACH_FRAME and not self.has_had_pace

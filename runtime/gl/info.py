"""The facts that a frame is drawn with: the target's size, the time and the mouse."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from pysync.scene import Pass
from pysync.scene.arguments import LONGEST_SIDE
from pysync.structs import struct
from runtime.step_clock import StepClock
from runtime.ticks import DEFAULT_DT
from shaderc.packing import frame_uniforms

# A shader's time wraps after this many seconds, since after a week a single-precision clock would tick in sixteenths of
# a second. 7100 is 1130 periods of a sine, to within a thousandth of a radian, so neither `sin(0.3 * time)` nor
# `fract(time / 4)` jumps at the wrap.
TIME_WRAP = 7100.0


@struct(frozen=True)
class FrameInfo:
    """The size and the moment of one frame.

    `size` and `mouse` are in window units, and `pixels` is the size of the target. `dt` is the time since the previous
    frame, and `app_clock` has counted the steps that the app's node took in that time.
    """

    size: tuple[float, float]
    pixels: tuple[int, int]
    time: float = 0.0
    frame: int = 0
    mouse: Iterable[float] = (0.0, 0.0)
    dt: float = DEFAULT_DT
    app_clock: StepClock = StepClock()

    @cached_property
    def density(self) -> float:
        """Pixels per window unit."""
        return max(self.pixels[0] / self.size[0], self.pixels[1] / self.size[1])

    @property
    def clock(self) -> tuple[float, int, tuple[float, ...]]:
        """A `Pixel`'s time, frame and mouse."""
        return self.time % TIME_WRAP, self.frame, tuple(self.mouse)

    @cached_property
    def uniforms(self) -> dict[str, bytes]:
        """The uniforms that make up a `Pixel`."""
        return frame_uniforms(tuple(self.size), self.pixels, *self.clock)

    def cells(self, scale: float) -> tuple[int, int]:
        """The size of a grid with `scale` cells per window unit. It does not depend on the screen's density."""
        width, height = (min(max(1, round(side * scale)), LONGEST_SIDE) for side in self.size)
        return width, height

    def inside(self, drawn: Pass, *, is_dense: bool = False) -> FrameInfo:
        """The same moment, as the items of a pass see it. The mouse is scaled from the window's size to the pass's.

        With `is_dense`, the pass has at least one texel for each pixel of the screen.
        """
        if drawn._size is None:
            texels = self.cells(drawn.scale)
            return replace(self, pixels=max(texels, self.pixels) if is_dense else texels)
        mouse = [at * inner / outer for at, inner, outer in zip(self.mouse, drawn._size, self.size)]
        return replace(self, size=drawn._size, pixels=drawn._size, mouse=mouse)

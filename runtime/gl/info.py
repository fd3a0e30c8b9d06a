"""What a frame is drawn for: the target's size, and what a `Pixel` tells."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from pysync.scene import Pass
from pysync.scene.app import LONGEST_SIDE
from pysync.structs import struct
from runtime.step_clock import StepClock
from runtime.ticks import DEFAULT_DT
from shaderc import frame_uniforms

# A single-precision clock would tick in sixteenths of a second after a week. This is 1130 turns of a sine to within
# a thousandth of a radian, so that neither `sin(0.3 * time)` nor `fract(time / 4)` jumps when it wraps.
TIME_WRAP = 7100.0


@struct(frozen=True)
class FrameInfo:
    """`size` and `mouse` are in window units, and `pixels` is the size of the target.

    `dt` is the time since the frame before, and `app_clock` has counted the steps of the app's node in that time.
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
        """Pixels to a unit."""
        return max(self.pixels[0] / self.size[0], self.pixels[1] / self.size[1])

    @property
    def clock(self) -> tuple[float, int, tuple[float, ...]]:
        """A `Pixel`'s time, frame and mouse."""
        return self.time % TIME_WRAP, self.frame, tuple(self.mouse)

    @cached_property
    def uniforms(self) -> dict[str, bytes]:
        """The uniforms behind a `Pixel`."""
        return frame_uniforms(tuple(self.size), self.pixels, *self.clock)

    def cells(self, scale: float) -> tuple[int, int]:
        """How many texels or cells there are across and up, at `scale` to a unit, whatever the screen's density."""
        width, height = (min(max(1, round(side * scale)), LONGEST_SIDE) for side in self.size)
        return width, height

    def inside(self, drawn: Pass, *, is_dense: bool = False) -> FrameInfo:
        """The same moment, for the items of a pass. The mouse is as far across the pass as it is across the window.

        A pass that `is_dense` has at least a texel for each pixel of the screen.
        """
        if drawn._size is None:
            texels = self.cells(drawn.scale)
            return replace(self, pixels=max(texels, self.pixels) if is_dense else texels)
        mouse = [at * inner / outer for at, inner, outer in zip(self.mouse, drawn._size, self.size)]
        return replace(self, size=drawn._size, pixels=drawn._size, mouse=mouse)

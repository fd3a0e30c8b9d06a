"""The part of a `Picture` that needs GL. It is the only module in this folder that loads GL."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pysync.scene import Frame
from runtime.gl.context import current, headless_context
from runtime.gl.info import FrameInfo
from runtime.gl.pictures import read_pixels
from runtime.gl.renderer import Renderer
from runtime.gl.targets import Format, Target
from runtime.ticks import InputState


class Surface:
    """A renderer, and the off-screen target that it draws into. By default it uses the headless context."""

    def __init__(self, renderer: Renderer | None = None) -> None:
        with current(renderer.context if renderer else headless_context()) as context:
            self.renderer = renderer or Renderer(context)
        self.target: Target | None = None

    @contextlib.contextmanager
    def bound(self) -> Iterator[Renderer]:
        """Gives the renderer, with its context current."""
        with current(self.renderer.context):
            yield self.renderer

    def draw(self, frame: Frame, inputs: InputState, pixel_size: tuple[int, int] | None, advance: bool) -> None:
        """Draws a frame into the target, which is replaced first if its size is wrong."""
        size = max(1, round(inputs.size.x)), max(1, round(inputs.size.y))
        pixels = pixel_size or size
        with self.bound() as renderer:
            if self.target is None or self.target.framebuffer.size != pixels:
                old, self.target = self.target, Target(renderer.context, Format(pixels, "f1"))
                if old is not None:
                    old.release()
            info = FrameInfo(size, pixels, inputs.time, inputs.frames - 1, inputs.mouse, inputs.dt, inputs.clock)
            renderer.draw(frame, self.target.framebuffer, info, advance)

    def read(self, frame: Frame) -> NDArray[np.uint8]:
        """The target's pixels. `frame` is the one that was drawn last."""
        assert self.target is not None
        with self.bound():
            return read_pixels(self.target.framebuffer, frame)

    def release(self) -> None:
        """Frees the GL objects."""
        with self.bound() as renderer:
            if self.target is not None:
                self.target.release()
            renderer.release()

"""The off-screen picture of the current frame. The window copies it; screenshots and videos read it.

GL is imported only when something is drawn, so a test of an app's logic runs without it.
"""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pysync.errors import PysyncError
from pysync.language.definitions import Definition
from pysync.scene import BoundShader, Frame
from pysync.scene.particles import Particles
from runtime.ticks import InputState

if TYPE_CHECKING:
    from runtime.gl.renderer import GpuCheckpoint, Renderer
    from runtime.gl.targets import Target


class Picture:
    """A renderer and its target. With no renderer given, it makes one on the headless context."""

    def __init__(self, renderer: Renderer | None = None, *, lazy: bool = False) -> None:
        self.renderer = renderer
        self.target: Target | None = None
        # The window's framebuffer, where it differs from the size in window units.
        self.pixel_size: tuple[int, int] | None = None
        self._context, self.is_lazy = renderer.context if renderer else None, lazy
        self._shown: tuple[Frame, InputState] | None = None
        self._is_drawn = False

    def show(self, frame: Frame, inputs: InputState, *, advance: bool, can_wait: bool = False) -> None:
        """Makes this the picture. `advance` steps the memory in its shaders. A lazy picture puts off what can wait."""
        is_put_off = self.is_lazy and can_wait
        if not is_put_off:
            self._is_drawn = False  # in case it is interrupted half-way
            self._draw(frame, inputs, advance)
        self._shown, self._is_drawn = (frame, inputs), not is_put_off

    def image(self) -> NDArray[np.uint8]:
        """The picture as an `(h, w, 4)` array, top row first."""
        if self._shown is None:
            raise PysyncError("there is no picture before the first frame: call `tick()` first")
        from runtime.gl.pictures import read_pixels

        if not self._is_drawn:
            self.show(*self._shown, advance=False)
        assert self.target is not None
        with self._current():
            return read_pixels(self.target.framebuffer, self._shown[0])

    def prepare(self, frame: Frame) -> None:
        """Raises the errors that drawing the frame would, and changes no memory."""
        with self._current() as renderer:
            renderer.prepare(frame)

    def memory(self, owner: object, key: Hashable) -> dict[str, NDArray[Any]]:
        """What a shader's pixels or a node's particles remember."""
        if isinstance(owner, Particles):
            key, owner = owner.key, owner.node
        elif isinstance(owner, BoundShader):
            owner = owner.shader
        if not isinstance(owner, Definition):
            raise PysyncError(f"memory on the GPU belongs to a shader, a node or Particles, not to {owner!r}")
        with self._current() as renderer:
            return renderer.memory.read(owner, key)

    def checkpoint(self) -> GpuCheckpoint | None:
        """A copy of the memory on the GPU, if there is any."""
        if self.renderer is None:
            return None
        with self._current() as renderer:
            return renderer.checkpoint()

    def restore(self, checkpoint: GpuCheckpoint | None) -> None:
        """Puts back the memory on the GPU."""
        if self.renderer is not None or checkpoint is not None:
            with self._current() as renderer:
                renderer.restore(checkpoint)

    def take_notes(self) -> list[str]:
        """A line for each memory on the GPU that an edit has restarted."""
        return self.renderer.take_notes() if self.renderer else []

    def files(self) -> set[str]:
        """The images and meshes in use."""
        return self.renderer.files if self.renderer else set()

    def recheck(self, files: Iterable[str]) -> None:
        """Has the next draw raise if one of these has gone bad."""
        if self.renderer is not None:
            self.renderer.forget(*files)

    def close(self) -> None:
        """Frees the GL objects."""
        if self.renderer is not None:
            with self._current() as renderer:
                if self.target is not None:
                    self.target.release()
                renderer.release()
            self.renderer, self.target, self._is_drawn = None, None, False

    def _draw(self, frame: Frame, inputs: InputState, advance: bool) -> None:
        from runtime.gl.info import FrameInfo
        from runtime.gl.targets import Format, Target

        size = max(1, round(inputs.size.x)), max(1, round(inputs.size.y))
        pixels = self.pixel_size or size
        with self._current() as renderer:
            if self.target is None or self.target.framebuffer.size != pixels:
                old, self.target = self.target, Target(renderer.context, Format(pixels, "f1"))
                if old is not None:
                    old.release()
            info = FrameInfo(size, pixels, inputs.time, inputs.frames - 1, inputs.mouse, inputs.dt, inputs.clock)
            renderer.draw(frame, self.target.framebuffer, info, advance)

    @contextlib.contextmanager
    def _current(self) -> Iterator[Renderer]:
        from runtime.gl.context import current, headless_context
        from runtime.gl.renderer import Renderer

        with current(self._context or headless_context()) as context:
            self.renderer = self.renderer or Renderer(context)
            yield self.renderer

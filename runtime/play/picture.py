"""The off-screen picture of the current frame. The window copies it; screenshots and videos read it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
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
    from runtime.play.surface import Surface


class Picture:
    """The current frame's pixels, and the memory that its shaders keep on the GPU.

    With no `surface` given, GL is loaded on the first draw. A `lazy` picture draws only when it must, so that a test
    of an app's logic runs with no GL.
    """

    def __init__(self, surface: Surface | None = None, *, lazy: bool = False) -> None:
        self.surface, self.is_lazy = surface, lazy
        self.pixel_size: tuple[int, int] | None = None  # of the window's framebuffer; by default, one pixel to a unit
        self._shown: tuple[Frame, InputState] | None = None
        self._is_drawn = False

    @property
    def renderer(self) -> Renderer | None:
        """The renderer, or None if nothing has needed GL yet."""
        return self.surface.renderer if self.surface else None

    def show(self, frame: Frame, inputs: InputState, *, advance: bool, can_defer: bool = False) -> None:
        """Sets the frame. `advance` steps its shaders' memory. With `can_defer`, a lazy picture draws it in `image`."""
        is_deferred = self.is_lazy and can_defer
        if not is_deferred:
            self._is_drawn = False  # in case it is interrupted half-way
            self._get_surface().draw(frame, inputs, self.pixel_size, advance)
        self._shown, self._is_drawn = (frame, inputs), not is_deferred

    def image(self) -> NDArray[np.uint8]:
        """The picture as an `(h, w, 4)` array, top row first."""
        if self._shown is None:
            raise PysyncError("there is no picture before the first frame: call `tick()` first")
        if not self._is_drawn:
            self.show(*self._shown, advance=False)
        return self._get_surface().read(self._shown[0])

    def prepare(self, frame: Frame) -> None:
        """Raises the errors that drawing the frame would, and changes no memory."""
        with self._get_surface().bound() as renderer:
            renderer.prepare(frame)

    def memory(self, owner: object, key: Hashable) -> dict[str, NDArray[Any]]:
        """The memory that a shader's pixels or a node's particles keep on the GPU, as an array for each value."""
        if isinstance(owner, Particles):
            key, owner = owner.key, owner.node
        elif isinstance(owner, BoundShader):
            owner = owner.shader
        if not isinstance(owner, Definition):
            raise PysyncError(f"memory on the GPU belongs to a shader, a node or Particles, not to {owner!r}")
        with self._get_surface().bound() as renderer:
            return renderer.memory.read(owner, key)

    def checkpoint(self) -> GpuCheckpoint | None:
        """A copy of the memory on the GPU, if there is any."""
        if self.renderer is None:
            return None
        with self._get_surface().bound() as renderer:
            return renderer.checkpoint()

    def restore(self, checkpoint: GpuCheckpoint | None) -> None:
        """Puts back the memory on the GPU."""
        if self.renderer is not None or checkpoint is not None:
            with self._get_surface().bound() as renderer:
                renderer.restore(checkpoint)

    def take_notes(self) -> list[str]:
        """Returns a message for each memory on the GPU that an edit has reset since the last call."""
        return self.renderer.take_notes() if self.renderer else []

    def files(self) -> set[str]:
        """The image and mesh files in use."""
        return self.renderer.files if self.renderer else set()

    def recheck(self, files: Iterable[str]) -> None:
        """Makes the next draw raise if one of these files has become unreadable."""
        if self.renderer is not None:
            self.renderer.recheck(*files)

    def close(self) -> None:
        """Frees the GL objects."""
        if self.surface is not None:
            self.surface.release()
            self.surface, self._is_drawn = None, False

    def _get_surface(self) -> Surface:
        if self.surface is None:
            from runtime.play.surface import Surface  # noqa: PLC0415 (loads GL)

            self.surface = Surface()
        return self.surface

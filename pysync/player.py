"""`render` and `Player`: pictures and whole apps with no window, for tests, scripts and notebooks."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Generic, Literal, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from pysync import upward
from pysync.language.definitions import ShaderDefinition
from pysync.scene import App, BoundShader, Frame
from pysync.values import Event

Output = TypeVar("Output")


def render(
    frame_or_shader: Frame | ShaderDefinition | BoundShader[Any],
    size: tuple[int, int] = (640, 480),
    dtype: Literal["uint8", "float32"] = "uint8",
    *,
    time: float = 0.0,
) -> NDArray[Any]:
    """Draws a `Frame` or a shader with no display, into an `(h, w, 4)` array whose first row is the top.

    `size` is the width and height in pixels, and `time` is the value that shaders see as `px.time`.
    With `dtype="float32"` the array holds the shader's own values, neither clamped nor blended.
    """
    return upward.draw(frame_or_shader, size, dtype, time)


class Player(Generic[Output]):
    """Drives an app one frame at a time with no window, for tests and scripts.

    `engine` chooses what runs the app's node, `size` overrides the app's own size, and `seed` becomes `io.seed`.
    OpenGL is not loaded until a picture is needed.
    """

    def __init__(
        self,
        app: App[Output],
        *,
        engine: Literal["native", "python"] = "native",
        size: tuple[int, int] | None = None,
        seed: int = 0,
    ) -> None:
        self._session = upward.headless_session(app, engine, size, seed)

    def tick(self, *events: Event, dt: float = 1 / 60) -> Output:
        """Plays a frame of `dt` seconds with these events, and returns `main`'s output. An error undoes it."""
        self._session.advance(upward.checked_tick(dt, events))
        return self._output()

    def image(self) -> NDArray[np.uint8]:
        """The picture of the current frame, as `render` gives it."""
        return self._session.image()

    def memory(self, owner: object, key: Hashable = None) -> dict[str, NDArray[Any]]:
        """The values that are remembered on the GPU, as an array for each variable's path.

        `owner` is a shader that calls nodes, or the node of some `Particles`. `key` is the one that it was drawn with.
        """
        return self._session.picture.memory(owner, key)

    @property
    def frames(self) -> int:
        """How many frames have been played, up to the current one."""
        return self._session.position

    def seek(self, frames: int) -> Output:
        """Rewinds or advances to just after that many frames, and returns the output there.

        The next `tick` plays on from there and forgets the frames that came later.
        """
        self._session.seek(frames)
        return self._output()

    def reload(self, app: App[Any]) -> list[str]:
        """Switches to new code and keeps the memory, as a save does. Returns a note on each value that restarted."""
        return self._session.reload(app)

    def close(self) -> None:
        """Frees the GL objects now. A `with` statement calls it."""
        self._session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _output(self) -> Output:
        output: Output = self._session.output
        return output

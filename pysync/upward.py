"""The one place where the language reaches up to the shader compiler and the runtime, and only when called."""

from __future__ import annotations

import importlib.util
import os
import sys
from collections.abc import Hashable
from importlib.machinery import PathFinder
from typing import TYPE_CHECKING, Any, Generic, Literal, Self, TypeVar

from pysync.errors import Diagnostic, PysyncError, short_path
from pysync.file_access import listen_early
from pysync.paths import is_same_path, working_folder

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from pysync.front.definitions import ShaderDefinition
    from pysync.scene import BoundShader, Frame
    from pysync.scene.app import App
    from pysync.values import Event

__all__ = ["Player", "render"]

Output = TypeVar("Output")

SIBLINGS = ("runtime", "shaderc")
INSTALLED_IN = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))

listen_early()


def name_clash(name: str, file: str) -> Diagnostic:
    """The error for a user's module that is named like one of the packages that pysync installs."""
    return Diagnostic(
        f"{short_path(file)} clashes with pysync's own package `{name}`",
        help=f"rename it: pysync installs the packages pysync, {' and '.join(SIBLINGS)}",
    )


def _check_siblings() -> None:
    for name in SIBLINGS:
        spec = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else importlib.util.find_spec(name)
        if spec is None:
            continue
        if spec.origin:
            if not is_same_path(os.path.dirname(spec.origin), os.path.join(INSTALLED_IN, name)):
                raise PysyncError(name_clash(name, spec.origin))
        elif name in sys.modules:
            raise PysyncError(name_clash(name, next(iter(spec.submodule_search_locations or ()), name)))
        # A plain folder of that name, even one of pictures, would hide an editable install.
        elif (ours := PathFinder.find_spec(name, [INSTALLED_IN])) and ours.loader:
            sys.modules[name] = importlib.util.module_from_spec(ours)
            ours.loader.exec_module(sys.modules[name])


def render(
    frame_or_shader: Frame | ShaderDefinition | BoundShader[Any],
    size: tuple[int, int] = (640, 480),
    dtype: Literal["uint8", "float32"] = "uint8",
    *,
    time: float = 0.0,
) -> NDArray[Any]:
    """Draws a `Frame` or a shader with no display, into an `(h, w, 4)` array whose first row is the top.

    With `dtype="float32"` the array holds the shader's own values, neither clamped nor blended.
    `time` becomes `px.time`.
    """
    _check_siblings()
    from runtime.gl.pictures import render

    return render(frame_or_shader, size, dtype, time=time)


class Player(Generic[Output]):
    """Drives an app one frame at a time with no window, for tests and scripts.

    `size` overrides the app's own, and `seed` becomes `io.seed`. GL is not loaded until a picture is needed.
    """

    def __init__(
        self,
        app: App[Output],
        *,
        engine: Literal["native", "python"] = "native",
        size: tuple[int, int] | None = None,
        seed: int = 0,
    ) -> None:
        _check_siblings()
        from runtime.session import headless_session

        self._session = headless_session(app, engine, size, seed)

    def tick(self, *events: Event, dt: float = 1 / 60) -> Output:
        """Plays one frame with these events and returns `main`'s output. A frame that raises is undone."""
        from runtime.ticks import checked_tick

        self._session.advance(checked_tick(dt, events))
        return self._output()

    def image(self) -> NDArray[np.uint8]:
        """The picture of the current frame, as `render` gives it."""
        return self._session.image()

    def memory(self, owner: object, key: Hashable = None) -> dict[str, NDArray[Any]]:
        """What a shader's pixels, or a node's `Particles`, remember on the GPU: an array for each value, by path."""
        return self._session.stage.memory(owner, key)

    @property
    def frames(self) -> int:
        """How many frames have been played, up to the current one."""
        return self._session.position

    def seek(self, frames: int) -> Output:
        """Goes back or forth to just after that many frames, and returns the output there.

        The next `tick` plays on from there and forgets the frames that came later.
        """
        self._session.seek(frames)
        return self._output()

    def reload(self, app: App[Any]) -> list[str]:
        """Goes on with another version of the app, as a save does. Returns a line for each memory that restarted."""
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


def glsl_of(shader: ShaderDefinition) -> str:
    """The GLSL 330 source of one shader."""
    _check_siblings()
    from shaderc.compiler import source_of

    return source_of(shader)


def run_app(app: App[Any], caller: dict[str, Any]) -> None:
    """Shows an app in a window. `caller` is the namespace of the file to reload on a save."""
    _check_siblings()
    from runtime.launch import run_from_python

    run_from_python(app, caller)


def main() -> None:
    """Does `python -m pysync`."""
    # `python -m` puts the working folder first, where a user's runtime.py or random.py would hide ours.
    if not sys.flags.safe_path and sys.path[0] == working_folder() and not is_same_path(sys.path[0], INSTALLED_IN):
        del sys.path[0]
    from runtime.cli import command

    command()

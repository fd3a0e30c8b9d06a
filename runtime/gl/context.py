"""Creates GL contexts: one for a window, and one headless context that the whole process shares."""

from __future__ import annotations

import contextlib
import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any

import moderngl

from pysync.errors import Diagnostic, PysyncError

# The versioned names, since the unversioned ones come only with a -dev package.
_LIBRARIES = {"libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
_MAX_DEVICES = 8
_INSTALL = "on Debian or Ubuntu, run `sudo apt install libgl1 libegl1 libglx-mesa0 libegl-mesa0 libgl1-mesa-dri`"

_lock = threading.RLock()
_headless: moderngl.Context | None = None
_depth = 0


def headless_context() -> moderngl.Context:
    """The context that needs no display. Use it only inside `with current(context)`."""
    global _headless
    with _lock:
        if _headless is None:
            # On Windows it draws through a hidden window, which would end with the thread that made it.
            may_end = sys.platform == "win32" and threading.current_thread() is not threading.main_thread()
            _headless = _on_permanent_thread(_new_headless) if may_end else _new_headless()
        return _headless


def _new_headless() -> moderngl.Context:
    """Creates the headless context, and leaves it not current."""
    with _without_window_context():
        context = _create_headless()
        context.simple_framebuffer((1, 1)).use()  # bound between frames, as a window's framebuffer would be
        _clear_current(context)
    return context


def _clear_current(new: moderngl.Context) -> None:
    """Leaves no context current. Except on EGL, glcontext's `__exit__` would restore a context that it never saved."""
    if sys.platform == "win32":
        ctypes.WinDLL("opengl32").wglMakeCurrent(None, None)
    elif sys.platform == "darwin":
        ctypes.CDLL("/System/Library/Frameworks/OpenGL.framework/OpenGL").CGLSetCurrentContext(None)
    else:
        gl = ctypes.CDLL(_LIBRARIES["libgl"])
        gl.glXGetCurrentDisplay.restype = ctypes.c_void_p
        if display := gl.glXGetCurrentDisplay():
            gl.glXMakeCurrent(ctypes.c_void_p(display), None, None)
        else:
            new.__exit__(None, None, None)  # type: ignore[no-untyped-call]


def _on_permanent_thread(make: Callable[[], moderngl.Context]) -> moderngl.Context:
    made: Future[moderngl.Context] = Future()

    def make_and_stay() -> None:
        try:
            made.set_result(make())
        except BaseException as error:
            made.set_exception(error)
        else:
            threading.Event().wait()

    threading.Thread(target=make_and_stay, name="pysync-gl", daemon=True).start()
    return made.result()


def window_context() -> moderngl.Context:
    """A context for the GLFW window that is current, whether GLFW made it with GLX, EGL or anything else."""
    moderngl.init_context(_WindowLoader())
    return moderngl.get_context()


@contextlib.contextmanager
def current(context: moderngl.Context) -> Iterator[moderngl.Context]:
    """Makes the headless context current for one thread at a time, and then gives an open window its own back.

    It nests. A window's context is current already, so for that it does nothing.
    """
    global _depth
    if context is not _headless:
        yield context
        return
    with _lock, contextlib.ExitStack() as undo:
        if not _depth:
            undo.enter_context(_without_window_context())
            undo.enter_context(context)
        _depth += 1
        try:
            yield context
        finally:
            _depth -= 1


def headless_attempts(platform: str) -> list[dict[str, Any]]:
    """The settings to try, in order. On Linux any one EGL device may be closed to this user, or need a display."""
    if platform in ("darwin", "win32"):
        return [{}]
    devices = [{"backend": "egl", "device_index": index, **_LIBRARIES} for index in range(_MAX_DEVICES)]
    # With no DISPLAY, glcontext would try display 0, whoever it belongs to.
    return devices + ([{"libgl": _LIBRARIES["libgl"], "libx11": "libX11.so.6"}] if os.environ.get("DISPLAY") else [])


def _create_headless() -> moderngl.Context:
    causes = []
    for settings in headless_attempts(sys.platform):
        try:
            return moderngl.create_context(330, standalone=True, **settings)
        except Exception as error:  # glcontext raises the base class
            causes.append(str(error))
    hint = _INSTALL if sys.platform == "linux" else "install a graphics driver that has it"
    raise PysyncError(Diagnostic("cannot start OpenGL 3.3", notes=(causes[0],), help=hint))


@contextlib.contextmanager
def _without_window_context() -> Iterator[None]:
    """Releases the window's context meanwhile, as a thread cannot take an EGL context while it holds a GLX one."""
    glfw: Any = sys.modules.get("glfw")
    window = None
    if glfw is not None:
        # Before `init` and after `terminate`, asking is an error that would be reported.
        reporter = glfw.set_error_callback(lambda *_: None)
        window = glfw.get_current_context()
        glfw.set_error_callback(reporter)
    if window:
        glfw.make_context_current(None)
    try:
        yield
    finally:
        if window:
            glfw.make_context_current(window)


class _WindowLoader(contextlib.nullcontext[None]):
    """Finds GL's functions through GLFW, which knows the library behind its window."""

    def load_opengl_function(self, name: str) -> int:
        import glfw  # noqa: PLC0415  # headless drawing needs no GLFW

        address: Any = glfw.get_proc_address(name)
        return address or 0

    def release(self) -> None:
        """Does nothing, since the window owns the context."""

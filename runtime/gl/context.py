"""GL contexts: that of a window, and one for the whole process that needs no display."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

import moderngl

from pysync.errors import Diagnostic, PysyncError

# The names that need no -dev package.
_LIBRARIES = {"libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
_MOST_DEVICES = 8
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
            _headless = _on_a_lasting_thread(_headless_at_rest) if may_end else _headless_at_rest()
        return _headless


def _headless_at_rest() -> moderngl.Context:
    with _window_set_aside():
        context = _create_headless()
        context.simple_framebuffer((1, 1)).use()  # stands in for a window's, as the one bound at rest
        _let_go(context)
    return context


def _let_go(new: moderngl.Context) -> None:
    """Leaves no context current. But for EGL, glcontext's `__exit__` would go back to one that it never noted."""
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


def _on_a_lasting_thread(make: Callable[[], moderngl.Context]) -> moderngl.Context:
    from concurrent.futures import Future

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


def address_of(function: str) -> int:
    """Where one of the window's GL functions is, or 0."""
    return _finder()(function.encode()) or 0


@functools.cache
def _finder() -> Callable[[bytes], int | None]:
    """Unlike pyGLFW's own it keeps the GIL, which moderngl would otherwise wait for hundreds of times."""
    from glfw.library import glfw

    return ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_char_p)(("glfwGetProcAddress", glfw))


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
            undo.enter_context(_window_set_aside())
            undo.enter_context(context)
        _depth += 1
        try:
            yield context
        finally:
            _depth -= 1


def headless_attempts(platform: str) -> list[dict[str, Any]]:
    """The settings to try, in order. On Linux an EGL device may be one that this user cannot open, or a display's."""
    if platform in ("darwin", "win32"):
        return [{}]
    devices = [{"backend": "egl", "device_index": index, **_LIBRARIES} for index in range(_MOST_DEVICES)]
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
def _window_set_aside() -> Iterator[None]:
    """A thread cannot take an EGL context while it holds a GLX one."""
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
        return address_of(name)

    def release(self) -> None:
        """The window owns the context."""

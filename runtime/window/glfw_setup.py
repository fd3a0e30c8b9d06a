"""Gets GLFW going: the right one of the libraries that pyGLFW ships, and the right context. It needs no pysync."""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
from typing import Any


def has_display() -> bool:
    """Whether there is anywhere to open a window."""
    return sys.platform in ("darwin", "win32") or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def _bundled_library() -> str | None:
    spec = importlib.util.find_spec("glfw")
    if spec is None or spec.origin is None:
        return None
    # pyGLFW would go by XDG_SESSION_TYPE alone, which is wrong under ssh -X, in a container, and under Xvfb.
    in_wayland_session = os.environ.get("XDG_SESSION_TYPE") == "wayland" or not os.environ.get("DISPLAY")
    server = "wayland" if os.environ.get("WAYLAND_DISPLAY") and in_wayland_session else "x11"
    folder = os.path.join(os.path.dirname(spec.origin), os.environ.get("PYGLFW_LIBRARY_VARIANT") or server)
    library = os.path.join(folder, "libglfw.so")
    return library if os.path.isfile(library) else None


def import_glfw() -> Any:
    """The `glfw` module. Left to search, it would start a Python process to ask each library for its version."""
    if "glfw" in sys.modules or os.environ.get("PYGLFW_LIBRARY") or (library := _bundled_library()) is None:
        return importlib.import_module("glfw")
    os.environ["PYGLFW_LIBRARY"] = library
    try:
        return importlib.import_module("glfw")
    finally:
        del os.environ["PYGLFW_LIBRARY"]


def context_hints(glfw: Any, platform: str, on_wayland: bool) -> dict[int, int]:
    """OpenGL 3.3 core. macOS gives a core profile only if it is forward-compatible, and Wayland has no GLX."""
    return {
        glfw.CONTEXT_VERSION_MAJOR: 3,
        glfw.CONTEXT_VERSION_MINOR: 3,
        glfw.OPENGL_PROFILE: glfw.OPENGL_CORE_PROFILE,
        glfw.OPENGL_FORWARD_COMPAT: platform == "darwin",
        glfw.CONTEXT_CREATION_API: glfw.EGL_CONTEXT_API if on_wayland else glfw.NATIVE_CONTEXT_API,
        glfw.ALPHA_BITS: 0,  # a compositor would show the desktop through a translucent picture
        glfw.VISIBLE: False,
        # Windows then resizes a window that comes to another monitor. X11 has one scale, which `Window` applies.
        glfw.SCALE_TO_MONITOR: platform == "win32",
    }


def desktop_scale(glfw: Any, content_scale: float) -> float:
    """The screen coordinates to a unit. macOS and Wayland have applied the scale to their coordinates already."""
    return content_scale if glfw.get_platform() in (glfw.PLATFORM_WIN32, glfw.PLATFORM_X11) else 1.0


def hidden_window(glfw: Any, size: tuple[int, int], title: str) -> Any:
    """The handle of a new window, which is false if there can be none."""
    for hint, value in context_hints(glfw, sys.platform, glfw.get_platform() == glfw.PLATFORM_WAYLAND).items():
        glfw.window_hint(hint, value)
    return glfw.create_window(*size, title, None, None)


def load_driver(glfw: Any) -> None:
    """Makes a window and drops it, which leaves far less to do for the next. It says nothing of a failure."""
    reporter = glfw.set_error_callback(lambda *_: None)
    try:
        if glfw.init() and (handle := hidden_window(glfw, (1, 1), "")):
            glfw.destroy_window(handle)
        else:
            glfw.terminate()  # so that the next attempt meets the cause afresh
    finally:
        glfw.set_error_callback(reporter)

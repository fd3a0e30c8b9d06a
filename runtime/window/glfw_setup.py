"""Sets GLFW up: chooses between the X11 and Wayland libraries that pyGLFW ships, and asks for the right context."""

from __future__ import annotations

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
    """Imports `glfw`, naming its library. Otherwise pyGLFW starts a process to ask each library for its version."""
    library = None if "glfw" in sys.modules or os.environ.get("PYGLFW_LIBRARY") else _bundled_library()
    if library:
        os.environ["PYGLFW_LIBRARY"] = library
    try:
        import glfw  # noqa: PLC0415 (reads the variable as it is imported)
    finally:
        if library:
            del os.environ["PYGLFW_LIBRARY"]
    return glfw


def context_hints(glfw: Any, platform: str, on_wayland: bool) -> dict[int, int]:
    """GLFW's hints for OpenGL 3.3 core. macOS has a core profile only if forward-compatible; Wayland has no GLX."""
    return {
        glfw.CONTEXT_VERSION_MAJOR: 3,
        glfw.CONTEXT_VERSION_MINOR: 3,
        glfw.OPENGL_PROFILE: glfw.OPENGL_CORE_PROFILE,
        glfw.OPENGL_FORWARD_COMPAT: platform == "darwin",
        glfw.CONTEXT_CREATION_API: glfw.EGL_CONTEXT_API if on_wayland else glfw.NATIVE_CONTEXT_API,
        glfw.ALPHA_BITS: 0,  # a compositor would show the desktop through a translucent picture
        glfw.VISIBLE: False,
        # Windows then resizes a window that moves to another monitor. X11 has one scale, which `Window` applies.
        glfw.SCALE_TO_MONITOR: platform == "win32",
    }


def desktop_scale(glfw: Any, content_scale: float) -> float:
    """How many screen coordinates make a unit. macOS and Wayland have already scaled their coordinates."""
    return content_scale if glfw.get_platform() in (glfw.PLATFORM_WIN32, glfw.PLATFORM_X11) else 1.0


def hidden_window(glfw: Any, size: tuple[int, int], title: str) -> Any:
    """Creates a hidden window. The handle is false if that failed."""
    for hint, value in context_hints(glfw, sys.platform, glfw.get_platform() == glfw.PLATFORM_WAYLAND).items():
        glfw.window_hint(hint, value)
    return glfw.create_window(*size, title, None, None)

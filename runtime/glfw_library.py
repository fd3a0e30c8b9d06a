"""Imports pyGLFW with the right one of the libraries that it ships."""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
from typing import Any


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

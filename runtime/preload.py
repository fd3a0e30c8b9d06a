"""Loads the graphics driver while pysync is imported. Each takes about as long, and the driver needs no GIL."""

from __future__ import annotations

import contextlib
import gc
import importlib
import sys
import threading

from runtime.window.glfw_setup import import_glfw, load_driver

# Seconds that an importing thread may keep the window's waiting for the GIL, which that asks for often.
SWITCH_WHILE_OPENING = 0.0001
# These come first, since no shared library can be loaded while the driver is.
_WITH_SHARED_LIBRARIES = "cmath", "contextvars", "unicodedata", "hashlib", "array", "moderngl"
_OURS = "runtime.launch", "runtime.live.opening", "pysync.front.calls.dispatch"


def preload() -> None:
    """Whatever fails here fails again when it is needed, and is reported then."""
    try:
        glfw = import_glfw()
    except ImportError:
        return
    with contextlib.ExitStack() as undo:
        undo.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(SWITCH_WHILE_OPENING)
        undo.callback(gc.enable)
        undo.callback(gc.freeze)  # or the next collection would go through all these modules
        gc.disable()
        importer = threading.Thread(target=_import_all, name="pysync-import", daemon=True)
        importer.start()
        undo.callback(importer.join)
        load_driver(glfw)


def _import_all() -> None:
    with contextlib.suppress(Exception):
        for module in _WITH_SHARED_LIBRARIES + _OURS:
            importlib.import_module(module)

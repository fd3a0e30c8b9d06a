"""Starts an app in a window. The driver and the compiler each take a while, so they work side by side."""

from __future__ import annotations

import contextlib
import gc
import importlib
import sys
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from runtime.gl.context import window_context
from runtime.gl.quads import QuadsByKind
from runtime.live.rehearsal import rehearse
from runtime.window import Window

if TYPE_CHECKING:
    from pysync.scene.app import App
    from runtime.loader import Project
    from runtime.options import RunOptions
    from runtime.recording import Recording
    from runtime.ticks import InputState

# Seconds that another thread may keep the window's waiting for the GIL. Opening asks for it hundreds of times.
_SWITCH_WHILE_OPENING, _SWITCH_WHILE_PLAYING = 0.0001, 0.0005
_LONGEST_GOODBYE = 2.0  # seconds


def run_in_window(
    app: App[Any], project: Project | None, start: InputState, options: RunOptions, replay: Recording | None
) -> None:
    """Runs an app until its window is closed."""
    with contextlib.ExitStack() as resources:
        resources.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_SWITCH_WHILE_OPENING)
        # Nothing in here may import: two threads that import the same packages can be handed half-made modules.
        with _compiling_ahead(app) as compiler:
            window = Window(app.title, (int(start.size.x), int(start.size.y)))
            resources.callback(window.close)
            quads = QuadsByKind(window_context())
            rehearse(quads, has_time=compiler.is_alive)
        sys.setswitchinterval(_SWITCH_WHILE_PLAYING)

        from runtime.live.loop import LiveApp

        live = LiveApp(app, project, start, options, replay, window, quads, resources)
        live.frame()
        # A full collection would go through all the modules, and miss a frame or two.
        gc.freeze()
        resources.callback(gc.unfreeze)
        while not live.is_over:
            live.frame()


@contextlib.contextmanager
def _compiling_ahead(app: App[Any]) -> Iterator[threading.Thread]:
    """GLFW must have the main thread, so the compiler takes another."""
    thread = threading.Thread(target=_compile_ahead, args=(app,), name="pysync-start", daemon=True)
    thread.start()
    try:
        yield thread
        thread.join()
    finally:
        thread.join(_LONGEST_GOODBYE)  # a library that is half loaded may not survive Python's exit


def _compile_ahead(app: App[Any]) -> None:
    """The node keeps what is compiled for it. What fails here fails again on the main thread, which reports it."""
    with contextlib.suppress(Exception):
        # Pure Python comes first: NumPy could not load while the driver does.
        for module in ("pysync.front.api", "pysync.flow", "runtime.live.loop"):
            importlib.import_module(module)
        from runtime.live.engines import SHELF
        from runtime.version import Version

        Version(app, "python", SHELF)

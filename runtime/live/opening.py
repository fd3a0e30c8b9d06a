"""Opens a window and plays an app in it. Every way of launching an app with a window ends up here."""

from __future__ import annotations

import contextlib
import gc
import sys
import threading
from typing import Any

from pysync.reuse import CodeCache
from pysync.scene.app import App
from runtime.live.loop import LiveApp
from runtime.loading.loader import Project
from runtime.options import RunOptions
from runtime.play.version import Version
from runtime.recording import Recording
from runtime.ticks import InputState
from runtime.window.window import Window

_SWITCH_INTERVAL = 0.0005  # seconds that the thread which loads native code may keep a frame waiting for the GIL


def run_in_window(
    app: App[Any], project: Project | None, start: InputState, options: RunOptions, replay: Recording | None
) -> None:
    """Runs an app until its window is closed."""
    with contextlib.ExitStack() as resources:
        resources.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_SWITCH_INTERVAL)
        # Opening the window is mostly waiting for the driver, so the node is compiled meanwhile.
        code_cache = CodeCache()
        compiler = threading.Thread(target=_compile_ahead, args=(app, code_cache), name="pysync-start", daemon=True)
        compiler.start()
        window = Window(app.title, (int(start.size.x), int(start.size.y)))
        resources.callback(window.close)
        compiler.join()
        live = LiveApp(app, project, start, options, replay, window, code_cache, resources)
        live.frame()
        # A full garbage collection would visit every object of every module, and drop a frame or two.
        gc.freeze()
        resources.callback(gc.unfreeze)
        while not live.is_over:
            live.frame()


def _compile_ahead(app: App[Any], code_cache: CodeCache) -> None:
    with contextlib.suppress(Exception):  # it fails again on the main thread, which reports it
        Version(app, "python", code_cache)

"""Starts an app in a window. The driver and the compiler each take a while, so they work side by side."""

from __future__ import annotations

import contextlib
import gc
import sys
from typing import TYPE_CHECKING, Any

from pysync.limits import collection_put_off
from runtime.gl.context import window_context
from runtime.gl.quads import QuadsByKind
from runtime.live.forecast import likely_quads
from runtime.live.head_start import HeadStart
from runtime.live.rehearsal import Rehearsal
from runtime.preload import SWITCH_WHILE_OPENING
from runtime.window.window import Window

if TYPE_CHECKING:
    from pysync.scene.app import App
    from runtime.gl.renderer import Renderer
    from runtime.loading.loader import Project
    from runtime.options import RunOptions
    from runtime.recording import Recording
    from runtime.ticks import InputState

_SWITCH_WHILE_PLAYING = 0.0005  # seconds that the thread loading native code may keep the frame waiting for the GIL


def run_in_window(
    app: App[Any], project: Project | None, start: InputState, options: RunOptions, replay: Recording | None
) -> None:
    """Runs an app until its window is closed."""
    with contextlib.ExitStack() as resources:
        resources.callback(sys.setswitchinterval, sys.getswitchinterval())
        resources.callback(gc.unfreeze)
        sys.setswitchinterval(SWITCH_WHILE_OPENING)
        with collection_put_off(), contextlib.closing(HeadStart(app)) as head_start:
            window = Window(app.title, (int(start.size.x), int(start.size.y)))
            resources.callback(window.close)
            renderer = _warm_renderer(app, head_start)
            head_start.wait()
            gc.freeze()  # a collection would go through all the modules, and miss a frame or two
        sys.setswitchinterval(_SWITCH_WHILE_PLAYING)

        from runtime.live.loop import LiveApp

        live = LiveApp(app, project, start, options, replay, window, renderer, resources)
        live.frame()
        gc.freeze()
        while not live.is_over:
            live.frame()


def _warm_renderer(app: App[Any], head_start: HeadStart) -> Renderer:
    """The window's renderer, with as much rehearsed as there was time for."""
    quads = QuadsByKind(window_context())
    with contextlib.closing(Rehearsal(quads.context)) as rehearsal:
        rehearsal.copy_to_window()
        for kind in likely_quads(app):
            if not head_start.is_done:
                rehearsal.draw(quads[kind])
        programs = head_start.programs()
        ready = next(programs, None)  # by then the other thread has imported the renderer

        from runtime.gl.renderer import Renderer

        renderer = Renderer(quads.context, quads, head_start.code_cache)
        while ready and not head_start.is_done:
            rehearsal.fill(renderer.programs, *ready)
            ready = next(programs, None)
    return renderer

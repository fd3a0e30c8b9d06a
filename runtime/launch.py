"""Starts a run: loads the file, reads the recording, and chooses between a window and none."""

from __future__ import annotations

import contextlib
import dataclasses
import importlib
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pysync.errors import Diagnostic, PysyncError
from pysync.scene.app import App
from pysync.values import vec2
from runtime import terminal
from runtime.glfw_setup import has_display
from runtime.interrupts import terminable
from runtime.loader import Project, app_in, stop_if_loading
from runtime.options import RunOptions
from runtime.ticks import InputState

if TYPE_CHECKING:
    from runtime.recording import Recording


def run_file(path: Path, options: RunOptions) -> None:
    """Does `pysync run`."""
    project = Project(path)
    if project.has_standard_names():  # what pysync imports late would find the user's file of that name
        for name in ("runtime.headless", "runtime.program", "tempfile"):
            importlib.import_module(name)
    module = project.load()
    app = app_in(module)
    if app is None:
        from runtime.program import program_in  # it brings in the compiler, which an App's window does not wait for

        app = program_in(module)
    _run(app, project, options)


def run_from_python(app: App[Any], caller: dict[str, Any]) -> None:
    """Does `app.run()`. A script is reloaded by running it again as far as that call; a notebook is not."""
    stop_if_loading(app)
    project = None
    if caller.get("__name__") == "__main__" and os.path.isfile(caller.get("__file__") or ""):
        project = Project(caller["__file__"], as_main=True)
        project.track_imported()
    try:
        with terminal.showing_warnings():
            _run(app, project, RunOptions())
    except PysyncError as error:
        if project is None:
            raise
        terminal.show(error.diagnostic)
        raise SystemExit(1) from None


def _run(app: App[Any], project: Project | None, options: RunOptions) -> None:
    replay = _recording_in(options.replay) if options.replay else None
    if not options.headless and not has_display():
        if not (options.frames or options.screenshot or options.video or options.replay):
            hint = "`pysync run FILE --screenshot out.png` or `--video out.gif` needs none"
            raise PysyncError(Diagnostic("there is no display to open a window on", help=hint))
        terminal.say("there is no display: running headless")
        options = dataclasses.replace(options, headless=True)
    start = _start(app, options, replay)
    with terminable(), project.importing() if project else contextlib.nullcontext():
        if options.headless:
            from runtime.headless import run_headless

            run_headless(app, start, options, replay)
        else:
            from runtime.live.opening import run_in_window

            run_in_window(app, project, start, options, replay)


def _recording_in(path: Path) -> Recording:
    from runtime.recording import read_recording

    recording = read_recording(path)
    if recording.warning:
        terminal.show(recording.warning)
    return recording


def _start(app: App[Any], options: RunOptions, replay: Recording | None) -> InputState:
    """The command line overrides the recording, and the recording the app."""
    if replay is not None:
        start = InputState(vec2(*(options.size or replay.size or app.size)), replay.seed, replay.mouse)
    else:
        start = InputState(
            vec2(*(options.size or app.size)), 0 if options.headless else int.from_bytes(os.urandom(4)) >> 1
        )
    return start if options.seed is None else dataclasses.replace(start, seed=options.seed)

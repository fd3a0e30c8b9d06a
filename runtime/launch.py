"""Starts a run, for `pysync run` and for `app.run()`: loads the app, then plays it in a window or headless."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import sys
from pathlib import Path
from types import TracebackType
from typing import Any

from pysync.errors import Diagnostic, PysyncError
from pysync.paths import from_start, start_folder, started_in
from pysync.scene.app import App
from pysync.values import vec2
from runtime import terminal
from runtime.headless import run_headless
from runtime.interrupts import terminable
from runtime.live.first_save import run_once_saved
from runtime.loading.loader import Project, stop_if_loading
from runtime.loading.program import NothingToRun, program_in
from runtime.loading.scripts import folder_at_start, project_of, running_script
from runtime.options import RunOptions
from runtime.recording import Recording, read_recording
from runtime.ticks import InputState
from runtime.window.glfw_setup import has_display


def run_file(path: Path, options: RunOptions) -> None:
    """Does `pysync run`. If the file is missing or has nothing to run yet, an interactive run waits for a save."""
    project = Project(path)
    try:
        app = _load_app(project)
    except PysyncError as error:
        is_unwritten = isinstance(error, NothingToRun) or not os.path.lexists(project.file)
        if not (is_unwritten and is_interactive(options)):
            raise
        run_once_saved(project, error, lambda: _run(_load_app(project), project, options))
    else:
        _run(app, project, options)


def is_interactive(options: RunOptions) -> bool:
    """Whether a person is there to edit the file: the run has a window, and none of the options that scripts use."""
    is_scripted = options.headless or options.frames or options.screenshot or options.video or options.replay
    return not is_scripted and has_display()


def run_from_python(app: App[Any], caller: dict[str, Any]) -> None:
    """Does `app.run()`. A script is reloaded by running it again as far as that call; a notebook is not."""
    stop_if_loading(app)
    script = running_script(caller)
    with started_in(folder_at_start(script) if script else start_folder()), terminal.showing_warnings():
        modules_before = dict(sys.modules)
        try:
            _run(app, project_of(script) if script else None, RunOptions())
        except PysyncError as error:
            if script is caller:
                terminal.show(error.diagnostic)
                raise SystemExit(1) from None
            if script:  # the module that calls `app.run()` for the script may want to catch it
                _show_if_uncaught(error)
            raise
        finally:
            # If the call is inside an import, Python expects to find that module afterwards.
            sys.modules.update(modules_before | sys.modules)


def _show_if_uncaught(error: PysyncError) -> None:
    """Has Python print this error as a diagnostic, and not as a traceback, if it ends the program."""
    usual = sys.excepthook

    def show(kind: type[BaseException], uncaught: BaseException, traceback: TracebackType | None) -> None:
        if uncaught is error:
            terminal.show(error.diagnostic)
        else:
            usual(kind, uncaught, traceback)

    sys.excepthook = show


def _load_app(project: Project) -> App[Any]:
    module = project.load()
    try:
        return program_in(module)
    except NothingToRun:
        if project.as_main or os.path.basename(project.file) != "__main__.py":
            raise
    project.as_main = True  # its app must come from under `if __name__ == "__main__"`
    return _load_app(project)


def _run(app: App[Any], project: Project | None, options: RunOptions) -> None:
    replay = _recording_in(options.replay) if options.replay else None
    if not options.headless and not has_display():
        if not (options.frames or options.screenshot or options.video or options.replay):
            hint = "`pysync run FILE --screenshot out.png` or `--video out.gif` needs none"
            raise PysyncError(Diagnostic("there is no display to open a window on", help=hint))
        terminal.say("there is no display: running headless")
        options = dataclasses.replace(options, headless=True)
    start = _initial_input(app, options, replay)
    with terminable(), project.importing() if project else contextlib.nullcontext():
        if options.headless:
            run_headless(app, start, options, replay)
        else:
            # GLFW is loaded only now, since the user's file may have set variables that choose a display or driver.
            from runtime.live.opening import run_in_window  # noqa: PLC0415

            run_in_window(app, project, start, options, replay)


def _recording_in(path: Path) -> Recording:
    recording = read_recording(from_start(path))
    if recording.warning:
        terminal.show(recording.warning)
    return recording


def _initial_input(app: App[Any], options: RunOptions, replay: Recording | None) -> InputState:
    """The input before the first frame. Options override the recording, and the recording overrides the app."""
    if replay is not None:
        size = vec2(*(options.size or replay.size or app.size))
        start = InputState(size, replay.seed, replay.mouse, clock=replay.clock)
    else:
        seed = 0 if options.headless else int.from_bytes(os.urandom(4)) >> 1
        start = InputState(vec2(*(options.size or app.size)), seed)
    return start if options.seed is None else dataclasses.replace(start, seed=options.seed)

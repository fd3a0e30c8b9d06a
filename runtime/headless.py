"""Runs an app with no window, as fast as it will go."""

from __future__ import annotations

import contextlib
import itertools
import sys
from collections.abc import Callable, Iterator
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from pysync.errors import PysyncError
from pysync.scene.app import App
from runtime.options import RunOptions
from runtime.outputs import Outputs
from runtime.play.picture import Picture
from runtime.play.session import Session
from runtime.play.version import Version
from runtime.recording import Recording
from runtime.ticks import InputState, Tick
from runtime.tracebacks import raising_diagnostics

VIDEO_FRAMES = 300  # the length of a video with neither `--frames` nor `--replay`


def run_headless(app: App[Any], start: InputState, options: RunOptions, replay: Recording | None) -> None:
    """Plays the recording, and then frames with no input, until the number of frames is reached."""
    with raising_diagnostics():
        version = Version(app, "native" if options.engine == "auto" else options.engine)
    with contextlib.closing(Session(version, start, Picture())) as session:
        _play(session, options, replay)


def _play(session: Session, options: RunOptions, replay: Recording | None) -> None:
    frames = _frames_to_play(options, replay)
    with Outputs(options, session) as outputs, _progress(frames, options) as step_progress:
        for position in itertools.count() if frames is None else range(frames):
            tick = replay[position] if replay and position < len(replay) else Tick()
            try:
                with raising_diagnostics():
                    session.advance(tick)
            except PysyncError:
                outputs.add_failed(tick)
                raise
            outputs.add(tick)
            step_progress()


def _frames_to_play(options: RunOptions, replay: Recording | None) -> int | None:
    if options.frames is not None:
        return options.frames
    if replay is not None:
        if not replay:
            raise PysyncError(f"{options.replay} holds no frame to replay")
        return len(replay)
    return VIDEO_FRAMES if options.video else 1 if options.screenshot else None


@contextlib.contextmanager
def _progress(frames: int | None, options: RunOptions) -> Iterator[Callable[[], None]]:
    if options.video is None or not sys.stderr.isatty():
        yield lambda: None
        return
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(options.video.name, total=frames)
        yield lambda: progress.advance(task)

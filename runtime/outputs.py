"""Writes the files that `--record`, `--video` and `--screenshot` ask for."""

from __future__ import annotations

import contextlib
import dataclasses
from types import TracebackType

from pysync.errors import PysyncError
from pysync.paths import from_start
from runtime import terminal
from runtime.files import save_image
from runtime.options import RunOptions
from runtime.play.session import Session
from runtime.recording import Recorder
from runtime.ticks import Tick
from runtime.video.video import Video


class Outputs:
    """A run's output files. Use it in a `with`, which keeps the frames played so far however the run ends."""

    def __init__(self, options: RunOptions, session: Session) -> None:
        self.frames = 0
        self._options, self._session = options, session
        self._recorder = Recorder(from_start(options.record), session.inputs) if options.record else None
        self._video = Video(from_start(options.video)) if options.video else None

    def add(self, tick: Tick) -> None:
        """Records and films the frame that the session has just played."""
        self.frames += 1
        if self._recorder:
            self._recorder.write(self._session.position - 1, tick)
        if self._video:
            self._video.add(self._session.image, tick.dt)

    def add_failed(self, tick: Tick) -> None:
        """Records a frame that raised, so that a replay shows the error. The next frame played replaces it."""
        if self._recorder and self.frames:
            self._recorder.write(self._session.position, tick)

    def give_up(self) -> None:
        """Stops the recording and the video after one has failed, and keeps what has been written."""
        for output in self._streams():
            with contextlib.suppress(PysyncError):
                output.close()
        self._recorder = self._video = None
        self._options = dataclasses.replace(self._options, record=None, video=None)

    def _streams(self) -> list[Recorder | Video]:
        return [output for output in (self._recorder, self._video) if output is not None]

    def __enter__(self) -> Outputs:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        screenshot = self._options.screenshot if self.frames and not isinstance(error, Exception) else None
        with contextlib.ExitStack() as closing:
            for output in self._streams():
                closing.callback(output.close)
            if screenshot:
                save_image(self._session.image(), from_start(screenshot))
        if self.frames:
            for path in filter(None, (self._options.record, self._options.video, screenshot)):
                terminal.say(f"wrote {path}")

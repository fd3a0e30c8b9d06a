"""The recording, video and screenshot that a run was asked for."""

from __future__ import annotations

import contextlib
import dataclasses
from types import TracebackType
from typing import TYPE_CHECKING

from pysync.errors import PysyncError
from pysync.paths import from_start
from runtime import terminal
from runtime.files import save_image
from runtime.options import RunOptions
from runtime.play.session import Session
from runtime.ticks import Tick

if TYPE_CHECKING:
    from runtime.recording import Recorder
    from runtime.video import Video


class Outputs:
    """Use it in a `with`: what has been played is kept, however the run ends."""

    def __init__(self, options: RunOptions, session: Session) -> None:
        self.frames = 0
        self._options, self._session = options, session
        self._recorder: Recorder | None = None
        if options.record:
            from runtime.recording import Recorder

            self._recorder = Recorder(from_start(options.record), session.inputs)
        self._video: Video | None = None
        if options.video:
            from runtime.video import Video

            self._video = Video(from_start(options.video))

    def add(self, tick: Tick) -> None:
        """Takes the frame that the session has just played."""
        self.frames += 1
        if self._recorder:
            self._recorder.write(self._session.position - 1, tick)
        if self._video:
            self._video.add(self._session.image, tick.dt)

    def add_failed(self, tick: Tick) -> None:
        """Records the frame that raised, so that a replay shows the fault. Playing on overrides it."""
        if self._recorder and self.frames:
            self._recorder.write(self._session.position, tick)

    def give_up(self) -> None:
        """Stops recording and filming, after one of them has failed, and keeps what can be kept."""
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

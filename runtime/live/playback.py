"""Controls the app's time in the window: playing, pausing, seeking, replaying, and waiting for native code."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterator

from pysync.errors import PysyncError
from pysync.values import Event, MouseMove
from runtime.live.deadline import TooSlow
from runtime.live.engines import Engines
from runtime.options import RunOptions
from runtime.outputs import Outputs
from runtime.overlay.help import RUNTIME_KEYS
from runtime.overlay.status import Status
from runtime.play.session import Session
from runtime.play.version import Version
from runtime.recording import Recording
from runtime.ticks import Tick
from runtime.tracebacks import diagnostic_of
from runtime.window.window import Window

_RERUN_SLICE = 0.03  # seconds to spend on a replay of the past inputs in each displayed frame


class Playback:
    """Decides which frame the session plays or shows next, as the buttons of a media player do.

    With `--frames` nobody is there to save a fix, so an exception ends the run, and a breakpoint does not pause it.
    """

    def __init__(
        self,
        session: Session,
        window: Window,
        engines: Engines,
        status: Status,
        outputs: Outputs,
        replay: Recording | None,
        options: RunOptions,
    ) -> None:
        self._replay = replay
        self._session, self._window, self._engines, self._status = session, window, engines, status
        self._outputs, self._is_scripted = outputs, options.frames is not None
        self._too_slow: Version | None = None
        self._pending_events: list[Event] = []

    @property
    def is_stalled(self) -> bool:
        """Whether the app cannot go on until it is compiled."""
        return self._too_slow is self._session.version and self._engines.awaits_native(self._session.version)

    def update(self, dt: float, events: list[Event]) -> None:
        """Does the work of one displayed frame: plays a new frame, continues a replay, or stays paused."""
        if self._status.rerun_to is not None:
            self._continue_rerun(self._status.rerun_to)
        elif not self._status.paused:
            self._pending_events += events
            self._play(dt)

    def toggle_pause(self) -> None:
        """Pauses, or plays on from the frame that is shown."""
        if self._status.paused and self._status.rerun_to is None:
            self._status.resume()
        else:
            self._pause()

    def move(self, frames: int) -> None:
        """Pauses and moves through the history. Forward from its end, it plays one new frame."""
        self._pause()
        if frames > 0 and self._session.position == self._session.history.end:
            self._play(Tick().dt)
        else:
            self.seek(self._session.position + frames)

    def seek(self, position: int) -> None:
        """Pauses at the nearest position that the history holds."""
        self._pause()
        history = self._session.history
        if history.end and not self.is_stalled:
            with self._reporting_errors():
                self._session.seek(max(history.start, min(position, history.end)))

    def rerun(self) -> None:
        """Starts to replay the past inputs through the latest code, as far as the current frame."""
        goal = self._status.rerun_to or self._session.position
        if goal and not self.is_stalled:
            with self._reporting_errors():
                self._session.rerun_from_start()
                self._status.rerun_to = goal

    def restart(self) -> None:
        """Starts the app afresh."""
        self._status.rerun_to = None
        self._session.restart()
        self._status.resume()

    def _pause(self) -> None:
        self._status.paused, self._status.rerun_to = True, None

    def _play(self, dt: float) -> None:
        if self.is_stalled:
            return
        tick = self._next_tick(dt)
        with self._reporting_errors():
            try:
                at_breakpoint = self._session.advance(tick)
            except Exception:
                self._outputs.add_failed(tick)
                raise
            self._pending_events = []
            self._window.pointer.reset_delta()
            self._write_outputs(tick)
            if at_breakpoint and not self._is_scripted:
                self._pause()
                self._status.open_panels.add("inspector")

    def _next_tick(self, dt: float) -> Tick:
        if self._replay is not None:
            if self._session.position < len(self._replay):
                return self._replay[self._session.position]
            self._replay, self._pending_events = None, []
            self._status.notify("the recording has ended: the app is yours")
        # A pause drops input, and a rewind restores old key states, so add the events that match the real devices.
        window, down = self._window, [control for control in self._window.down if control not in RUNTIME_KEYS]
        inputs, frame, mouse, delta = self._session.inputs, self._session.frame, window.mouse, window.pointer.delta
        if frame is not None and frame.cursor == "captured" and not window.pointer.is_captured:
            # A pause has released the cursor. Drop its moves since then, or they would turn the app's camera.
            mouse, delta = inputs.mouse, None
            self._pending_events = [event for event in self._pending_events if not isinstance(event, MouseMove)]
        missed = inputs.events_to_reach(self._pending_events, window.size, mouse, down)
        return Tick(dt, (*self._pending_events, *missed), delta)

    def _write_outputs(self, tick: Tick) -> None:
        try:
            self._outputs.add(tick)
        except PysyncError as error:
            if self._is_scripted or self._outputs.frames == 1:
                raise
            self._outputs.give_up()
            self._status.report(error.diagnostic, "The app runs on, unrecorded.")

    def _continue_rerun(self, goal: int) -> None:
        session, until = self._session, time.perf_counter() + _RERUN_SLICE
        with self._reporting_errors():
            while session.position < goal - 1 and time.perf_counter() < until:
                session.seek(session.position + 1, show=False)
            session.seek(min(goal, session.position + 1))
            if session.position == goal:
                self._status.rerun_to = None
                self._status.notify(f"replayed {goal - session.history.start + 1:,} frames through the latest code")

    @contextlib.contextmanager
    def _reporting_errors(self) -> Iterator[None]:
        try:
            yield
        except TooSlow:
            self._too_slow = self._session.version
            self._status.notify("too slow in Python: waiting for native code")
        except Exception as error:
            if self._is_scripted or not self._outputs.frames:
                raise PysyncError(diagnostic_of(error)) from error
            self._status.rerun_to, self._pending_events = None, []
            self._status.report_exception(diagnostic_of(error))

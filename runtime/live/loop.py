"""The window's loop: wait, take input and saves, play a frame, show it."""

from __future__ import annotations

import contextlib
import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pysync.limits import collection_put_off
from pysync.scene.app import App
from runtime.faults import described
from runtime.gl.renderer import Renderer
from runtime.live.controls import Controls
from runtime.live.engines import Engines
from runtime.live.reloader import Reloader
from runtime.live.screen import Screen
from runtime.live.status import Status
from runtime.live.transport import Transport
from runtime.live.watchdog import Watchdog
from runtime.loading.loader import Project
from runtime.options import RunOptions
from runtime.outputs import Outputs
from runtime.play.picture import Picture
from runtime.play.session import Session
from runtime.ticks import InputState
from runtime.window.pacing import Pacer
from runtime.window.window import Window

if TYPE_CHECKING:
    from runtime.recording import Recording

_SLOW_STEP = 1 / 30  # seconds


class LiveApp:
    """An app in its window. All that it opens is closed by `resources`."""

    def __init__(
        self,
        app: App[Any],
        project: Project | None,
        start: InputState,
        options: RunOptions,
        replay: Recording | None,
        window: Window,
        renderer: Renderer,
        resources: contextlib.ExitStack,
    ) -> None:
        def closing(thing: Any) -> Any:
            resources.callback(thing.close)
            return thing

        self.status = Status()
        self.engines: Engines = closing(Engines(options.engine, self.status, renderer.programs.code_cache))
        with described():
            version = self.engines.version_of(app)
        self.window = window
        self.screen: Screen = closing(Screen(window, renderer.quads))
        if replay is None:
            start = dataclasses.replace(start, mouse=self.window.mouse)
        self.watchdog: Watchdog = closing(Watchdog(self.engines.awaits_native))
        self.session: Session = closing(Session(version, start, Picture(renderer), self.watchdog))
        self.outputs = resources.enter_context(Outputs(options, self.session))
        self.transport = Transport(self.session, self.window, self.engines, self.status, self.outputs, replay, options)
        name = Path(project.file).stem if project else "pysync"
        self.controls = Controls(self.session, self.transport, self.window, self.status, name)
        self.reloader: Reloader | None = None
        if project is not None:
            self.reloader = closing(Reloader(project, self.session, self.engines, self.status))
        self.pacer = Pacer(self.window.refresh_rate)
        self._app, self._options = app, options
        self._dt = 0.0  # of the frame that is due

    @property
    def is_over(self) -> bool:
        """Whether the window was closed, or the frames that were asked for have been played."""
        return self.window.should_close or self._has_all_frames

    def frame(self) -> None:
        """Does one displayed frame, and as many more as fall due while a drag of the window blocks the poll."""
        self._wait()
        self.window.poll(self._frame_within_poll)
        if not self._has_all_frames:
            self._play_frame()

    @property
    def _has_all_frames(self) -> bool:
        return self.outputs.frames == self._options.frames

    def _wait(self) -> None:
        self.pacer.follow(self.window.refresh_rate)
        self._dt = self.pacer.wait()

    def _frame_within_poll(self) -> bool:
        """Plays the frame that is due and waits for the next. Returns whether the app goes on."""
        self._play_frame()
        self._wait()
        return not self.is_over

    def _play_frame(self) -> None:
        events = self.controls.handle(self.window.take_events())
        self.screen.fit(self.session)
        self.watchdog.is_patient = not self.outputs.frames or self._options.frames is not None
        if self.reloader is not None and (self.outputs.frames or self.transport.is_stalled):
            with collection_put_off():
                self.reloader.update()
                if self.session.version.app is not self._app:
                    self._follow_edited_app()
                    self._show()  # the edit has drawn its picture, which need not wait for the next
        self.transport.update(self._dt, events)
        waiting = self.reloader.waiting if self.reloader else None
        # Once it is up, the notice stays until the compile is over, and so does not flicker.
        is_felt = self.status.busy_with or waiting or self.transport.is_stalled or self.session.times.step > _SLOW_STEP
        self.status.busy_with = "Compiling to native code..." if is_felt and self.engines.is_compiling else None
        frame = self.session.frame
        cursor = "normal" if frame is None or self.status.paused else frame.cursor
        self.window.set_cursor(cursor, resume_at=self.session.inputs.mouse)
        if "times" in self.status.open_panels and not self.status.paused:
            times = self.session.times
            self.controls.panels.times.add(
                dataclasses.replace(times, draw=times.draw + self.screen.wait_for_gpu()), self.pacer.elapsed
            )
        self._show()
        self.engines.update(filter(None, (self.session.version, waiting)))  # last, so that no picture waits for it

    def _show(self) -> None:
        overlay = None
        if not self.status.is_quiet:
            overlay = self.controls.panels.frame(self.window.size, self.session, self.status, self.pacer.period)
        self.screen.show(self.session, overlay)

    def _follow_edited_app(self) -> None:
        before, self._app = self._app, self.session.version.app
        if self._app.title != before.title:
            self.window.set_title(self._app.title)
        if self._app.size != before.size and self._options.size is None:
            self.window.resize(self._app.size)

"""The window's loop: wait, take input and saves, play a frame, show it."""

from __future__ import annotations

import contextlib
import dataclasses
from pathlib import Path
from typing import Any

from pysync.limits import gc_paused
from pysync.reuse import CodeCache
from pysync.scene.app import App
from runtime.gl.context import window_context
from runtime.gl.renderer import Renderer
from runtime.live.controls import Controls
from runtime.live.engines import Engines
from runtime.live.playback import Playback
from runtime.live.reloader import Reloader
from runtime.live.screen import Screen
from runtime.live.watchdog import Watchdog
from runtime.loading.loader import Project
from runtime.options import RunOptions
from runtime.outputs import Outputs
from runtime.overlay.status import Status
from runtime.play.picture import Picture
from runtime.play.session import Session
from runtime.play.surface import Surface
from runtime.recording import Recording
from runtime.ticks import InputState
from runtime.tracebacks import raising_diagnostics
from runtime.window.pacing import Pacer
from runtime.window.window import Window

_SLOW_STEP = 1 / 30  # seconds


class LiveApp:
    """An app in its window: it builds the parts of this folder and runs them. `resources` closes what it opens."""

    def __init__(
        self,
        app: App[Any],
        project: Project | None,
        start: InputState,
        options: RunOptions,
        replay: Recording | None,
        window: Window,
        code_cache: CodeCache,
        resources: contextlib.ExitStack,
    ) -> None:
        def closing(resource: Any) -> Any:
            resources.callback(resource.close)
            return resource

        self.status, renderer = Status(), Renderer(window_context())
        self.engines: Engines = closing(Engines(options.engine, self.status, code_cache))
        with raising_diagnostics():
            version = self.engines.version_of(app)
        self.window = window
        self.screen: Screen = closing(Screen(window, renderer.context))
        if replay is None:
            start = dataclasses.replace(start, mouse=self.window.mouse)
        self.watchdog: Watchdog = closing(Watchdog(self.engines.awaits_native))
        self.session: Session = closing(Session(version, start, Picture(Surface(renderer)), self.watchdog))
        self.outputs = resources.enter_context(Outputs(options, self.session))
        self.playback = Playback(self.session, self.window, self.engines, self.status, self.outputs, replay, options)
        name = Path(project.file).stem if project else "pysync"
        self.controls = Controls(self.session, self.playback, self.window, self.status, name)
        self.reloader = closing(Reloader(project, self.session, self.engines, self.status)) if project else None
        self.pacer = Pacer(self.window.refresh_rate)
        self._app, self._options = app, options
        self._dt = 0.0  # of the frame that is due

    @property
    def is_over(self) -> bool:
        """Whether the window was closed, or the frames that were asked for have been played."""
        return self.window.should_close or self._has_all_frames

    def frame(self) -> None:
        """Plays and shows one frame, and any more that fall due while a drag of the window blocks the poll."""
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
        self.watchdog.allows_endless = not self.outputs.frames or self._options.frames is not None
        if self.reloader is not None and (self.outputs.frames or self.playback.is_stalled):
            with gc_paused():
                self.reloader.update()
                if self.session.version.app is not self._app:
                    self._update_window()
                    self._show()  # show the edit's picture now, without waiting for the next frame
        self.playback.update(self._dt, events)
        pending = self.reloader.pending if self.reloader else None
        # Mention a compile only if it slows the app. The notice then stays until the end, so that it does not flicker.
        is_slow = self.status.busy_with or pending or self.playback.is_stalled or self.session.times.step > _SLOW_STEP
        self.status.busy_with = "Compiling to native code..." if is_slow and self.engines.is_compiling else None
        frame = self.session.frame
        cursor = "normal" if frame is None or self.status.paused else frame.cursor
        self.window.set_cursor(cursor, resume_at=self.session.inputs.mouse)
        if "times" in self.status.open_panels and not self.status.paused:
            times = self.session.times
            times = dataclasses.replace(times, draw=times.draw + self.screen.wait_for_gpu())
            self.controls.panels.times.add(times, self.pacer.elapsed)
        self._show()
        self.engines.update(filter(None, (self.session.version, pending)))  # last, so as not to delay the picture

    def _show(self) -> None:
        overlay = self.controls.panels.frame(self.window.size, self.session, self.status, self.pacer.period)
        self.screen.show(self.session, overlay)

    def _update_window(self) -> None:
        before, self._app = self._app, self.session.version.app
        if self._app.title != before.title:
            self.window.set_title(self._app.title)
        if self._app.size != before.size and self._options.size is None:
            self.window.resize(self._app.size)

"""Applies each save to the running session. A version takes over only if it loads, compiles, steps and draws."""

from __future__ import annotations

import os
import time

from pysync.errors import PysyncError, short_path
from pysync.paths import working_folder
from runtime.live.deadline import TooSlow
from runtime.live.engines import Engines
from runtime.live.watcher import Watcher
from runtime.loading.loader import Project, change_folder
from runtime.loading.program import program_in
from runtime.overlay.status import Status
from runtime.play.session import Session
from runtime.play.version import Version
from runtime.tracebacks import diagnostic_of

_KEEPS_RUNNING = "The last good version runs on."


class Reloader:
    """Reloads the app's code, images and meshes when their files change, and reports the result in `status`."""

    def __init__(self, project: Project, session: Session, engines: Engines, status: Status) -> None:
        self.pending: Version | None = None  # too slow for the `python` engine, so it takes over once compiled
        self._project, self._session, self._engines, self._status = project, session, engines, status
        self._watcher = Watcher(project)
        self._is_broken = False

    def update(self) -> None:
        """Applies whatever has been saved since the last call."""
        assets = self._session.picture.files()
        touched = self._watcher.touched(assets)
        if changed_assets := touched & assets:
            self._reload_assets(changed_assets)
        if self._watcher.has_new_source(touched) or (self._is_broken and self._watcher.may_fix_error(touched)):
            self.reload()
        if self.pending is not None and not self._engines.awaits_native(self.pending):
            self._try_switch(self.pending, time.perf_counter())

    def reload(self) -> None:
        """Loads the file afresh, and tries to switch the session to it."""
        began, self.pending, folder = time.perf_counter(), None, working_folder()
        try:
            version = self._engines.version_of(program_in(self._project.load()))
        except Exception as error:
            self._reject(error, is_exception=False)
        else:
            self._try_switch(version, began)
        if self._is_broken and self.pending is None:
            change_folder(folder)  # the old version, which keeps running, expects its own working folder

    def close(self) -> None:
        """Stops watching."""
        self._watcher.close()

    def _try_switch(self, version: Version, began: float) -> None:
        self.pending = None
        try:
            notes = self._session.switch_to(version)
        except TooSlow:
            self.pending = version
            self._status.notify("too slow in Python: the edit takes over once it is compiled")
        except Exception as error:
            self._reject(error, is_exception=not isinstance(error, PysyncError))
        else:
            self._is_broken = False
            self._status.clear_error()
            name = os.path.basename(self._project.file)
            self._status.notify(f"reloaded {name} in {(time.perf_counter() - began) * 1000:.0f} ms")
            for note in notes:
                self._status.notify(note)

    def _reject(self, error: Exception, *, is_exception: bool) -> None:
        self._is_broken = True
        self._status.error = None  # so that it is printed even if the save has not changed it
        if is_exception or self._status.paused_by_exception:
            self._status.report_exception(diagnostic_of(error))
        else:
            self._status.report(diagnostic_of(error), _KEEPS_RUNNING)

    def _reload_assets(self, paths: set[str]) -> None:
        try:
            self._session.picture.recheck(paths)
            self._session.redraw()
        except PysyncError as error:
            self._status.report(diagnostic_of(error), _KEEPS_RUNNING)
        else:
            if not self._is_broken:
                self._status.clear_error()
            self._status.notify(f"reloaded {', '.join(sorted(map(short_path, paths)))}")

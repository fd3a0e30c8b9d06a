"""Brings each save into the running session. A version that does not load, compile, step and draw never takes over."""

from __future__ import annotations

import os
import time

from pysync.errors import PysyncError, short_path
from pysync.paths import working_folder
from runtime.faults import describe
from runtime.live.deadline import TooSlow
from runtime.live.engines import Engines
from runtime.live.status import Status
from runtime.live.watcher import Watcher
from runtime.loading.loader import Project, change_folder
from runtime.loading.program import program_in
from runtime.play.session import Session
from runtime.play.version import Version

_RUNS_ON = "The last good version runs on."


class Reloader:
    """`waiting` is an edit that is too slow for the `python` engine; the old code runs until it is compiled."""

    def __init__(self, project: Project, session: Session, engines: Engines, status: Status) -> None:
        self.waiting: Version | None = None
        self._project, self._session, self._engines, self._status = project, session, engines, status
        self._watcher = Watcher(project)
        self._is_broken = False

    def update(self) -> None:
        """Takes in what has been saved since the last call."""
        assets = self._session.picture.files()
        touched = self._watcher.touched(assets)
        if changed_assets := touched & assets:
            self._take_assets(changed_assets)
        if self._watcher.has_new_source(touched) or (self._is_broken and self._watcher.may_mend(touched)):
            self.reload()
        if self.waiting is not None and not self._engines.awaits_native(self.waiting):
            self._offer(self.waiting, time.perf_counter())

    def reload(self) -> None:
        """Loads the file afresh, and offers it to the session."""
        began, self.waiting, folder = time.perf_counter(), None, working_folder()
        try:
            version = self._engines.version_of(program_in(self._project.load()))
        except Exception as error:
            self._refuse(error, is_fault=False)
        else:
            self._offer(version, began)
        if self._is_broken and self.waiting is None:
            change_folder(folder)  # the version that runs on expects its own

    def close(self) -> None:
        """Stops watching."""
        self._watcher.close()

    def _offer(self, version: Version, began: float) -> None:
        self.waiting = None
        try:
            notes = self._session.switch_to(version)
        except TooSlow:
            self.waiting = version
            self._status.notify("too slow in Python: the edit takes over once it is compiled")
        except Exception as error:
            self._refuse(error, is_fault=not isinstance(error, PysyncError))
        else:
            self._is_broken = False
            self._status.clear_error()
            name = os.path.basename(self._project.file)
            self._status.notify(f"reloaded {name} in {(time.perf_counter() - began) * 1000:.0f} ms")
            for note in notes:
                self._status.notify(note)

    def _refuse(self, error: Exception, *, is_fault: bool) -> None:
        self._is_broken = True
        self._status.error = None  # so that it is printed even if the save has not changed it
        if is_fault or self._status.paused_by_fault:
            self._status.report_fault(describe(error))
        else:
            self._status.report(describe(error), _RUNS_ON)

    def _take_assets(self, paths: set[str]) -> None:
        try:
            self._session.picture.recheck(paths)
            self._session.redraw()
        except PysyncError as error:
            self._status.report(describe(error), _RUNS_ON)
        else:
            if not self._is_broken:
                self._status.clear_error()
            self._status.notify(f"reloaded {', '.join(sorted(map(short_path, paths)))}")

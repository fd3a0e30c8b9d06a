"""Waits for a file that is missing, or has nothing to run yet, to be saved with something that runs."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Callable

from pysync.errors import PysyncError, did_you_mean, short_path
from runtime import terminal
from runtime.live.watcher import Watcher
from runtime.loading.loader import Project
from runtime.loading.program import NothingToRun

_POLL_INTERVAL = 0.02  # seconds
_WAITING = "Waiting for the next save; press Ctrl-C to stop."


def run_once_saved(project: Project, last_error: PysyncError, run: Callable[[], None]) -> None:
    """Calls `run` after each save, for as long as it fails because of the user's program."""
    last_reason = None
    while True:
        reason = _reason_to_wait(project)
        if reason is None:
            terminal.show(last_error.diagnostic)
        if reason is None or reason != last_reason:
            terminal.say(f"{reason}. {_WAITING}" if reason else _WAITING)
        last_reason = reason
        _wait_for_save(project)
        try:
            return run()
        except PysyncError as error:
            # A save cannot fix an error that no line of the program caused, such as a missing driver.
            if project.has_loaded and not error.diagnostic.labels and not isinstance(error, NothingToRun):
                raise
            last_error = error


def _reason_to_wait(project: Project) -> str | None:
    """The message for a file that is missing or blank. None for any other file."""
    text, shown = project.sources.get(project.file, b"?"), short_path(project.file)
    if text is not None:
        return None if text.strip() else f"{shown} is empty"
    folder, name = os.path.split(project.file)
    if os.path.lexists(project.file):
        return None
    hint = None
    with contextlib.suppress(OSError):
        hint = did_you_mean(name, [other for other in os.listdir(folder) if other.endswith(".py")])
    return f"{shown} does not exist yet" + (f" ({hint})" if hint else "")


def _wait_for_save(project: Project) -> None:
    with contextlib.closing(Watcher(project)) as watcher:
        while not (watcher.has_new_source(touched := watcher.touched()) or watcher.may_fix_error(touched)):
            time.sleep(_POLL_INTERVAL)

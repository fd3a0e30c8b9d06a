"""Notices saves. It watches folders, not files, because editors also save by renaming and by deleting."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterable

from runtime import terminal
from runtime.loader import Project, read_or_none

_QUIET_MS = 5  # changes are reported once none has come for this long
_LONGEST_BURST_MS = 100
_GRACE = 0.5  # seconds that a file may be missing or empty in the middle of a save


class Watcher:
    """Reports changes to a project's sources, and to other files such as images."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._folders: frozenset[str] = frozenset()
        self._thread: threading.Thread | None = None
        self._stop = threading.Event()
        self._lock = threading.Lock()
        self._touched: set[str] = set()
        self._unsettled_since: float | None = None

    def touched(self, others: Iterable[str] = ()) -> set[str]:
        """The paths that may have changed since the last call, in the folders of the sources and of `others`."""
        self._follow({*self._project.sources, *others})
        with self._lock:
            touched, self._touched = self._touched, set()
        return touched

    def has_new_source(self, touched: set[str]) -> bool:
        """Whether a source differs from what was last loaded, and its save seems to be over."""
        if not touched and self._unsettled_since is None:
            return False
        sources = self._project.sources
        changed = [now for file in sources if (now := read_or_none(file)) != sources[file]]
        if not all(changed):
            self._unsettled_since = self._unsettled_since or time.monotonic()
            if time.monotonic() - self._unsettled_since < _GRACE:
                return False
        self._unsettled_since = None
        return bool(changed)

    def close(self) -> None:
        """Stops watching."""
        self._stop.set()
        if self._thread is not None:
            self._thread.join()

    def _follow(self, files: set[str]) -> None:
        folders = frozenset(map(os.path.dirname, files))
        if not folders <= self._folders:
            self.close()
            self._folders |= folders
            linked = {os.path.dirname(os.path.realpath(file)) for file in files}
            self._stop = threading.Event()
            self._thread = threading.Thread(
                target=self._watch, args=(self._folders | linked, self._stop), name="pysync-watch", daemon=True
            )
            self._thread.start()

    def _watch(self, folders: frozenset[str], stop: threading.Event) -> None:
        try:
            self._relay(folders, stop, force_polling=None)
        except OSError as error:  # out of inotify watches, most likely
            terminal.warn(f"cannot be told of saves ({error}), so the files are polled")
            self._relay(folders, stop, force_polling=True)

    def _relay(self, folders: frozenset[str], stop: threading.Event, force_polling: bool | None) -> None:
        import watchfiles

        batches = watchfiles.watch(
            *filter(os.path.isdir, folders),
            watch_filter=None,  # the default leaves out all of a project that lies below a folder such as .venv
            debounce=_LONGEST_BURST_MS,
            step=_QUIET_MS,
            stop_event=stop,
            rust_timeout=_LONGEST_BURST_MS,
            yield_on_timeout=True,
            force_polling=force_polling,
            recursive=False,
            ignore_permission_denied=True,
        )
        for count, changes in enumerate(batches):
            with self._lock:
                self._touched.update(path for _, path in changes)
                if count == 0:  # a save may have slipped in before the watch began
                    self._touched.add(self._project.file)

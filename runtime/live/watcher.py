"""Notices saves. It watches folders, not files, because editors also save by renaming and by deleting."""

from __future__ import annotations

import contextlib
import os
import threading
import time
from collections.abc import Iterable

import watchfiles

from pysync.scene.assets.files import version_of
from runtime.files import read_or_none
from runtime.interrupts import release_import_lock
from runtime.loading.loader import Project

_QUIET_MS = 4  # changes are reported once none has come for this long
_MAX_BURST_MS = 100
_POLL_INTERVAL = 0.3  # seconds
_GRACE = 0.5  # seconds that a file may be missing or empty in the middle of a save


class Watcher:
    """Reports changes to a project's sources and data, and to other files such as images.

    The system's notifications make that quick. Polling each file as well makes it reliable: no notification comes from
    a network share, from a folder that has been deleted and made again, or when the system has run out of watches.
    """

    def __init__(self, project: Project) -> None:
        self._project = project
        self._folders: frozenset[str] = frozenset()
        self._threads: list[threading.Thread] = []
        self._stop = threading.Event()
        self._lock = threading.Lock()
        self._notified: set[str] = set()
        self._stamps: dict[str, object] = {}
        self._new_data: set[str] = set()
        self._next_poll = 0.0
        self._unsettled_since: float | None = None

    def touched(self, others: Iterable[str] = ()) -> set[str]:
        """The sources and `others` that may have changed since the last call, and changed files in their folders."""
        files = {*self._project.sources, *others}
        with self._lock:
            notified, self._notified = self._notified, set()
        if not notified and files <= self._stamps.keys() and time.monotonic() < self._next_poll:
            return set()
        self._watch_folders_of(files | self._project.data.paths)
        self._new_data = self._project.data.changed(notified)
        before, self._stamps = self._stamps, {file: version_of(file) for file in files}
        self._next_poll = time.monotonic() + _POLL_INTERVAL
        # A source that is seen for the first time may have been saved since it was read.
        unseen = self._project.sources.keys() - before.keys()
        changed = {file for file in files & before.keys() if before[file] != self._stamps[file]}
        # Two saves can share a stamp, so a source is returned whenever it was notified.
        return changed | unseen | (notified - (files - self._project.sources.keys()))

    def has_new_source(self, touched: set[str]) -> bool:
        """Whether a source or a data file differs from what was last loaded, and its save seems to be over."""
        sources = self._project.sources
        if touched.isdisjoint(sources) and not self._new_data and self._unsettled_since is None:
            return False
        changed = [now for file in sources if (now := read_or_none(file)) != sources[file]]
        if not all(changed) or not all(map(_has_content, self._new_data)):
            self._unsettled_since = self._unsettled_since or time.monotonic()
            if time.monotonic() - self._unsettled_since < _GRACE:
                return False
        self._unsettled_since = None
        new_data, self._new_data = self._new_data, set()
        return bool(changed or new_data)

    def may_fix_error(self, touched: set[str]) -> bool:
        """Whether a module, image or mesh that the sources name was touched. Its absence may have been the error."""
        sources = self._project.sources
        texts = [text for text in sources.values() if text]
        stems = {os.path.basename(path).partition(".")[0] for path in touched - set(sources) if _may_be_used(path)}
        return any(stem and os.fsencode(stem) in text for stem in stems for text in texts)

    def close(self) -> None:
        """Stops watching."""
        self._stop.set()
        release_import_lock()
        for thread in self._threads:
            thread.join()

    def _watch_folders_of(self, files: set[str]) -> None:
        folders = {os.path.dirname(path) for file in files for path in (file, os.path.realpath(file))}
        if new := set(filter(os.path.isdir, folders - self._folders)):
            self._folders |= new
            self._threads.append(threading.Thread(target=self._watch, args=(new,), name="pysync-watch", daemon=True))
            self._threads[-1].start()

    def _watch(self, folders: set[str]) -> None:
        while not self._stop.is_set():
            # watchfiles raises RuntimeError, as when any file in the folder has a name that is not UTF-8.
            with contextlib.suppress(OSError, RuntimeError):
                for changes in watchfiles.watch(
                    *folders,
                    watch_filter=None,  # the default leaves out all of a project that lies below a folder such as .venv
                    debounce=_MAX_BURST_MS,
                    step=_QUIET_MS,
                    stop_event=self._stop,
                    recursive=False,
                    ignore_permission_denied=True,
                ):
                    with self._lock:
                        self._notified.update(path for _, path in changes)
            self._stop.wait(1.0)


def _has_content(path: str) -> bool:
    try:
        return os.path.isdir(path) or os.path.getsize(path) > 0
    except OSError:
        return False


def _may_be_used(path: str) -> bool:
    return path.lower().endswith((".py", ".png", ".jpg", ".jpeg", ".obj", ".glb", ".gltf")) and os.path.isfile(path)

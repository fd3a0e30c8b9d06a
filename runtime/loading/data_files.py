"""The files and folders that an app's modules read while they load, and whether somebody else has changed them."""

from __future__ import annotations

import contextlib
import os
import re
import stat
import zlib
from collections.abc import Callable, Container, Iterator, Mapping
from typing import NamedTuple

from pysync.file_access import Access, reporting_missing_files
from pysync.scene.assets.files import version_of
from pysync.scene.places import is_our_file
from runtime.faults import is_users_file

_LARGEST_COMPARED = 8 << 20  # bytes; a larger file counts as changed whenever it is saved
_DESCRIPTORS_SEARCHED = 256
_NOT_STORED = "/proc/", "/sys/", "/dev/"  # these change by themselves
_FILE_NAME = rb"""["']([\w./ -]*\w\.[a-zA-Z]\w{0,5})["']"""
_IMPORTS_PYSYNC = rb"(?m)^(?:from|import) pysync\b"


class _Seen(NamedTuple):
    stamp: object
    content: object  # None if the file is missing


class DataFiles:
    """What the app itself writes is no change, or a saved high score would reload it without end."""

    def __init__(self) -> None:
        self._seen: dict[str, _Seen] = {}
        self._being_written: set[str] = set()
        self.is_loading = self._has_spawned = False

    @property
    def paths(self) -> set[str]:
        """What the last load read or looked for, even if it failed."""
        return set(self._seen)

    @contextlib.contextmanager
    def loading(self) -> Iterator[None]:
        """Forgets the last load, and takes the reads in the body for the new one's."""
        self._seen, self.is_loading, self._has_spawned = {}, True, False
        try:
            with reporting_missing_files():
                yield
        finally:
            self.is_loading = False
            if self._has_spawned:  # there is no telling what another process has written
                self._being_written |= self.paths
            self._accept_own_writes()

    def note(self, access: Access, is_source: Callable[[str], bool]) -> None:
        """Takes in one access by this process. `is_source` says whether a file of code is the app's."""
        if access.kind == "write":
            written = self._seen.keys() & {access.path, os.path.dirname(access.path)}
            if self.is_loading:
                self._being_written.update((access.path, *written))
            elif written and any(is_our_file(file) or is_source(file) for file in access.callers):
                self._being_written.update(written)
        elif (self.is_loading or _is_late_import(access.callers, is_source)) and _is_for_the_user(access.callers):
            if access.kind == "spawn":
                self._has_spawned = True
            elif access.kind == "list" or (access.kind == "read" and not os.path.isdir(access.path)):
                self.add(access.path)

    def add(self, path: str) -> None:
        """Watches a file, which may be missing, unless it is Python's or a library's."""
        if path in self._seen or path.endswith(".pyc") or path.startswith(_NOT_STORED):
            return
        if is_users_file(os.path.join(path, "")):
            self._seen[path] = _look_at(path)

    def add_named(self, sources: Mapping[str, bytes | None]) -> None:
        """Guesses from a script's strings what went unreported: reads before it imported pysync, and missing files."""
        for file, text in sources.items():
            imported = re.search(_IMPORTS_PYSYNC, text or b"")
            for name in re.finditer(_FILE_NAME, text or b""):
                for folder in os.path.dirname(file), "":
                    path = os.path.abspath(os.path.join(folder, os.fsdecode(name[1])))
                    if not imported or name.start() < imported.start() or not os.path.lexists(path):
                        self.add(path)

    def changed(self, notified: Container[str]) -> set[str]:
        """Those that differ from what was loaded. Two saves can bear one stamp, so the `notified` are always read."""
        self._accept_own_writes()
        changed = set()
        for path, seen in list(self._seen.items()):
            if path not in self._being_written and (path in notified or version_of(path) != seen.stamp):
                now = _look_at(path)
                if now.content == seen.content:
                    self._seen[path] = now
                else:
                    changed.add(path)
        return changed

    def _accept_own_writes(self) -> None:
        for path in list(self._being_written):
            if path not in self._seen:
                self._being_written.discard(path)
            elif not _is_open(path):
                self._being_written.discard(path)
                self._seen[path] = _look_at(path)


def _is_for_the_user(callers: tuple[str, ...]) -> bool:
    """Whether the user's code asked for it: not pysync, which watches images itself, nor a library being imported."""
    for file in callers:
        if is_our_file(file):
            return False
        if is_users_file(file):
            return True
    return bool(callers) and os.path.basename(callers[-1]) == "threading.py"  # as in `pool.map(np.load, files)`


def _is_late_import(callers: tuple[str, ...], is_source: Callable[[str], bool]) -> bool:
    """Whether one of the app's modules is loading after the rest, as one does that `view` imports."""
    return bool(callers) and not any(map(is_our_file, callers)) and is_source(callers[-1])


def _look_at(path: str) -> _Seen:
    stamp = version_of(path)
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            # Editors and Python leave files of their own.
            names = [name for name in os.listdir(path) if name[0] not in ".#" and not name.endswith(("~", "__"))]
            return _Seen(stamp, sorted(names))
        if not stat.S_ISREG(status.st_mode):  # reading a pipe would take its data away
            return _Seen(stamp, "special")
        if status.st_size > _LARGEST_COMPARED:
            return _Seen(stamp, stamp)
        with open(path, "rb") as stream:
            return _Seen(stamp, (status.st_size, zlib.crc32(stream.read())))
    except (OSError, ValueError):
        return _Seen(stamp, None)


def _is_open(path: str) -> bool:
    """Whether this process still has the file open, as it would a log."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return False
    for descriptor in range(_DESCRIPTORS_SEARCHED):
        with contextlib.suppress(OSError):
            if os.path.samestat(os.fstat(descriptor), status):
                return True
    return False

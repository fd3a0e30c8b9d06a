"""Tracks the data files and folders that an app reads while it loads, so that a change to one reloads the app."""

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
from runtime.tracebacks import is_users_file

_MAX_HASHED_BYTES = 8 << 20  # a larger file counts as changed whenever it is saved
_MAX_DESCRIPTORS = 256
_VIRTUAL_FOLDERS = "/proc/", "/sys/", "/dev/"  # their files change by themselves
_FILE_NAME = rb"""["']([\w./ -]*\w\.[a-zA-Z]\w{0,5})["']"""
_IMPORTS_PYSYNC = rb"(?m)^(?:from|import) pysync\b"


class _FileState(NamedTuple):
    stamp: object  # from `version_of`: cheap to get, and changes on a save
    content: object  # a checksum, or the names in a folder; None if the file is missing


class DataFiles:
    """The data files that the last load read, each with its state at that time.

    The app's own writes do not count as changes, or saving a high score would reload the app without end.
    """

    def __init__(self) -> None:
        self._loaded: dict[str, _FileState] = {}
        self._being_written: set[str] = set()
        self.is_loading = self._has_spawned = False

    @property
    def paths(self) -> set[str]:
        """The paths that the last load read or looked for, even if that load failed."""
        return set(self._loaded)

    @contextlib.contextmanager
    def loading(self) -> Iterator[None]:
        """Forgets the last load's files, and tracks those that the body of the `with` reads."""
        self._loaded, self.is_loading, self._has_spawned = {}, True, False
        try:
            with reporting_missing_files():
                yield
        finally:
            self.is_loading = False
            if self._has_spawned:  # there is no telling what another process has written
                self._being_written |= self.paths
            self._accept_own_writes()

    def record(self, access: Access, is_source: Callable[[str], bool]) -> None:
        """Records one file access by this process. `is_source` says whether a Python file is one of the app's."""
        if access.kind == "write":
            written = self._loaded.keys() & {access.path, os.path.dirname(access.path)}
            if self.is_loading:
                self._being_written.update((access.path, *written))
            elif written and any(is_our_file(file) or is_source(file) for file in access.callers):
                self._being_written.update(written)
        elif (self.is_loading or _is_late_import(access.callers, is_source)) and _is_by_users_code(access.callers):
            if access.kind == "spawn":
                self._has_spawned = True
            elif access.kind == "list" or (access.kind == "read" and not os.path.isdir(access.path)):
                self.add(access.path)

    def add(self, path: str) -> None:
        """Watches a file, which may be missing, unless it is Python's or a library's."""
        if path in self._loaded or path.endswith(".pyc") or path.startswith(_VIRTUAL_FOLDERS):
            return
        if is_users_file(os.path.join(path, "")):
            self._loaded[path] = _state_of(path)

    def add_string_literals(self, sources: Mapping[str, bytes | None]) -> None:
        """Adds the files that a script's strings name, if they are missing or come before it imports pysync."""
        for file, text in sources.items():
            imported = re.search(_IMPORTS_PYSYNC, text or b"")
            for name in re.finditer(_FILE_NAME, text or b""):
                for folder in os.path.dirname(file), "":
                    path = os.path.abspath(os.path.join(folder, os.fsdecode(name[1])))
                    if not imported or name.start() < imported.start() or not os.path.lexists(path):
                        self.add(path)

    def changed(self, notified: Container[str]) -> set[str]:
        """The paths whose content has changed. Two saves can share a stamp, so `notified` paths are always read."""
        self._accept_own_writes()
        changed = set()
        for path, loaded in list(self._loaded.items()):
            if path not in self._being_written and (path in notified or version_of(path) != loaded.stamp):
                now = _state_of(path)
                if now.content == loaded.content:
                    self._loaded[path] = now
                else:
                    changed.add(path)
        return changed

    def _accept_own_writes(self) -> None:
        for path in list(self._being_written):
            if path not in self._loaded:
                self._being_written.discard(path)
            elif not _is_open(path):
                self._being_written.discard(path)
                self._loaded[path] = _state_of(path)


def _is_by_users_code(callers: tuple[str, ...]) -> bool:
    """Whether the user's code made the access: not pysync, which watches images itself, nor a library's import."""
    for file in callers:
        if is_our_file(file):
            return False
        if is_users_file(file):
            return True
    return bool(callers) and os.path.basename(callers[-1]) == "threading.py"  # as in `pool.map(np.load, files)`


def _is_late_import(callers: tuple[str, ...], is_source: Callable[[str], bool]) -> bool:
    """Whether the access comes from an app module that is imported after the load, as from inside `view`."""
    return bool(callers) and not any(map(is_our_file, callers)) and is_source(callers[-1])


def _state_of(path: str) -> _FileState:
    stamp = version_of(path)
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            # Leave out editors' backup and lock files, and `__pycache__`.
            names = [name for name in os.listdir(path) if name[0] not in ".#" and not name.endswith(("~", "__"))]
            return _FileState(stamp, sorted(names))
        if not stat.S_ISREG(status.st_mode):  # reading a pipe would take its data away
            return _FileState(stamp, "special")
        if status.st_size > _MAX_HASHED_BYTES:
            return _FileState(stamp, stamp)
        with open(path, "rb") as stream:
            return _FileState(stamp, (status.st_size, zlib.crc32(stream.read())))
    except (OSError, ValueError):
        return _FileState(stamp, None)


def _is_open(path: str) -> bool:
    """Whether this process still has the file open, as it would a log."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return False
    for descriptor in range(_MAX_DESCRIPTORS):
        with contextlib.suppress(OSError):
            if os.path.samestat(os.fstat(descriptor), status):
                return True
    return False

"""Compares paths as the file system does, and remembers the folder that the command was started in."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

_start_folders: list[str] = []


def working_folder() -> str:
    """The current working folder, or "" if it has been deleted."""
    try:
        return os.getcwd()
    except OSError:
        return ""


FOLDER_AT_IMPORT = working_folder()


def start_folder() -> str:
    """Where the running command was started, even if the app has called `os.chdir` since."""
    return _start_folders[-1] if _start_folders else working_folder()


@contextlib.contextmanager
def started_in(folder: str) -> Iterator[None]:
    """Makes `folder` the start folder, from which the command's paths and a relative PYSYNC_CACHE are resolved."""
    _start_folders.append(folder)
    if cache := os.environ.get("PYSYNC_CACHE"):
        os.environ["PYSYNC_CACHE"] = os.path.join(folder, cache)
    try:
        yield
    finally:
        _start_folders.pop()


def from_start(path: str | os.PathLike[str]) -> Path:
    """The absolute form of a path that the user gave to the command."""
    return Path(start_folder(), path)


def script_path(file: str) -> str:
    """The absolute path of a running script. `runpy` and `cProfile` give a relative one, which a chdir invalidates."""
    if os.path.isabs(file):
        return file
    return os.path.abspath(file if os.path.isfile(file) else os.path.join(FOLDER_AT_IMPORT, file))


def _normal_forms(path: str) -> tuple[str, ...]:
    """The path as written, and with its links resolved. On Windows both are in lower case, with backslashes."""
    return tuple({os.path.normcase(path), os.path.normcase(os.path.realpath(path))})


def is_same_path(one: str, other: str) -> bool:
    """Whether two paths lead to one place, which need not exist."""
    try:
        return os.path.samefile(one, other)
    except OSError:
        return not set(_normal_forms(one)).isdisjoint(_normal_forms(other))


class Folders:
    """A set of folders, for testing whether a path lies inside one. Links, and case on Windows, are allowed for."""

    def __init__(self, *folders: str) -> None:
        self._prefixes = tuple(os.path.join(form, "") for folder in folders for form in _normal_forms(folder))
        self._known: dict[str, bool] = {}

    def contains_folder(self, folder: str) -> bool:
        """Whether a folder is in the set, or lies below one that is. Cached, since resolving links is slow."""
        if folder not in self._known:
            self._known[folder] = self._has_prefix(folder) or self._has_prefix(os.path.realpath(folder))
        return self._known[folder]

    def contains_file(self, file: str) -> bool:
        """Whether a file lies in or below one of the folders."""
        return self.contains_folder(os.path.dirname(file))

    def _has_prefix(self, path: str) -> bool:
        return os.path.join(os.path.normcase(path), "").startswith(self._prefixes)

"""Compares paths as the file system does, and remembers the folder that the command was started in."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

_starts: list[str] = []


def working_folder() -> str:
    """The current working folder, or "" if it has been deleted."""
    try:
        return os.getcwd()
    except OSError:
        return ""


FOLDER_AT_IMPORT = working_folder()


def start_folder() -> str:
    """Where the running command was started, even if the app has called `os.chdir` since."""
    return _starts[-1] if _starts else working_folder()


@contextlib.contextmanager
def started_in(folder: str) -> Iterator[None]:
    """Makes `folder` the start folder, from which the command's paths and a relative PYSYNC_CACHE are resolved."""
    _starts.append(folder)
    if cache := os.environ.get("PYSYNC_CACHE"):
        os.environ["PYSYNC_CACHE"] = os.path.join(folder, cache)
    try:
        yield
    finally:
        _starts.pop()


def from_start(path: str | os.PathLike[str]) -> Path:
    """The absolute form of a path that the user gave to the command."""
    return Path(start_folder(), path)


def script_path(file: str) -> str:
    """The absolute form of a running script's name. `runpy` and `cProfile` leave it relative, and chdir loses it."""
    if os.path.isabs(file):
        return file
    return os.path.abspath(file if os.path.isfile(file) else os.path.join(FOLDER_AT_IMPORT, file))


def spellings(path: str) -> tuple[str, ...]:
    """The path as written and with its links resolved. On Windows both are in lower case, with backslashes."""
    return tuple({os.path.normcase(path), os.path.normcase(os.path.realpath(path))})


def is_same_path(one: str, other: str) -> bool:
    """Whether two paths lead to one place, which need not exist."""
    try:
        return os.path.samefile(one, other)
    except OSError:
        return not set(spellings(one)).isdisjoint(spellings(other))


class Folders:
    """Some folders and all that lies below them, however their paths are spelt."""

    def __init__(self, *folders: str) -> None:
        self._prefixes = tuple(os.path.join(spelling, "") for folder in folders for spelling in spellings(folder))
        self._known: dict[str, bool] = {}

    def include(self, folder: str) -> bool:
        """Whether a folder is one of them, or lies below one. The answer is kept, since resolving links is slow."""
        if folder not in self._known:
            self._known[folder] = self._start(folder) or self._start(os.path.realpath(folder))
        return self._known[folder]

    def hold(self, file: str) -> bool:
        """Whether a file lies in or below one of them."""
        return self.include(os.path.dirname(file))

    def _start(self, path: str) -> bool:
        return os.path.join(os.path.normcase(path), "").startswith(self._prefixes)

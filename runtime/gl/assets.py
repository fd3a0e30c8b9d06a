"""Reads the image and mesh files that a renderer draws, and follows them as they change on disk."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from pysync.errors import PysyncError
from pysync.scene.assets.files import content_of, version_of

Content = TypeVar("Content")

_MAX_IDLE_FRAMES = 600


class AssetFiles:
    """The latest good content of each file. A file that turns bad, as during a save, keeps its old content."""

    def __init__(self) -> None:
        self._used_in: dict[str, int] = {}
        self._contents: dict[tuple[str, object], tuple[object, Any]] = {}
        self._to_report: set[str] = set()
        self._frame = 0

    @property
    def paths(self) -> set[str]:
        """The files drawn recently, including those that could not be read."""
        return set(self._used_in)

    def read(self, path: str, decode: Callable[[str], Content]) -> Content:
        """The file's decoded content. Raises for a bad file only if it has never been good, or once after `recheck`."""
        key, must_report = (path, decode), path in self._to_report
        if key not in self._contents or must_report or self._used_in[path] != self._frame:
            self._used_in[path], version = self._frame, version_of(path)
            self._to_report.discard(path)
            if key not in self._contents or must_report or self._contents[key][0] != version:
                try:
                    self._contents[key] = version, content_of(path, decode)
                except PysyncError:
                    if key not in self._contents:
                        raise
                    self._contents[key] = version, self._contents[key][1]
                    if must_report:
                        raise
        return cast(Content, self._contents[key][1])

    def recheck(self, paths: Iterable[str]) -> None:
        """Makes the next `read` of each of these files raise if the file is bad."""
        self._to_report |= self.paths.intersection(paths)

    def end_frame(self) -> None:
        """Forgets the files that have not been drawn for a long time."""
        self._frame += 1
        if stale := {path for path, frame in self._used_in.items() if self._frame - frame > _MAX_IDLE_FRAMES}:
            self._used_in = {path: frame for path, frame in self._used_in.items() if path not in stale}
            self._contents = {key: entry for key, entry in self._contents.items() if key[0] not in stale}

"""The image and mesh files that a renderer is drawing, and the last good content of each."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from pysync.errors import PysyncError
from pysync.scene.assets.files import content_of, version_of

Content = TypeVar("Content")

_PATIENCE = 600  # frames


class Assets:
    """Follows each file as it changes. One that goes bad, as it does half-way through a save, keeps its content."""

    def __init__(self) -> None:
        self._used_in: dict[str, int] = {}
        self._known: dict[tuple[str, object], tuple[object, Any]] = {}
        self._to_report: set[str] = set()
        self._frame = 0

    @property
    def paths(self) -> set[str]:
        """The files drawn lately, those that could not be read included."""
        return set(self._used_in)

    def read(self, path: str, decode: Callable[[str], Content]) -> Content:
        """What the file holds. It raises if the file has never been good, and once after `recheck`."""
        key, must_report = (path, decode), path in self._to_report
        if key not in self._known or must_report or self._used_in[path] != self._frame:
            self._used_in[path], version = self._frame, version_of(path)
            self._to_report.discard(path)
            if key not in self._known or must_report or self._known[key][0] != version:
                try:
                    self._known[key] = version, content_of(path, decode)
                except PysyncError:
                    if key not in self._known:
                        raise
                    self._known[key] = version, self._known[key][1]
                    if must_report:
                        raise
        return cast(Content, self._known[key][1])

    def recheck(self, paths: Iterable[str]) -> None:
        """Has the next read of each say so if the file is bad."""
        self._to_report |= self.paths.intersection(paths)

    def end_frame(self) -> None:
        """Lets go of the files that have not been drawn for long."""
        self._frame += 1
        if stale := {path for path, frame in self._used_in.items() if self._frame - frame > _PATIENCE}:
            self._used_in = {path: frame for path, frame in self._used_in.items() if path not in stale}
            self._known = {key: known for key, known in self._known.items() if key[0] not in stale}

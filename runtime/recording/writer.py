"""Writes a recording while the app runs."""

from __future__ import annotations

import contextlib
import json
from pathlib import Path
from typing import TextIO

from runtime.files import writing
from runtime.recording import fields
from runtime.ticks import InputState, Tick


class Recorder:
    """Writes a recording. It opens the file at the first frame, so a run that fails to start overwrites nothing."""

    def __init__(self, path: Path, start: InputState) -> None:
        self._path, self._start = path, start
        self._stream: TextIO | None = None
        self._frames = 0

    def write(self, position: int, tick: Tick) -> None:
        """Writes the tick played from `position`, and flushes it, so that killing the process loses nothing."""
        entries: list[dict[str, object]] = []
        if self._stream is None:
            entries.append(self._header())
        if position != self._frames:
            entries.append({"rewind": position})
        events = [fields.event_to_json(event) for event in tick.events]
        entries.append({"dt": tick.dt, "events": events} if events else {"dt": tick.dt})
        if tick.mouse_delta is not None:
            entries[-1]["mouse_delta"] = list(tick.mouse_delta)
        with writing(self._path):
            self._stream = self._stream or self._path.open("w", encoding="utf-8", newline="\n")
            self._stream.write("".join(json.dumps(entry) + "\n" for entry in entries))
            self._stream.flush()
        self._frames = position + 1

    def close(self) -> None:
        if self._stream is not None:
            with contextlib.suppress(OSError):  # `write` flushes, so it has already reported any failure
                self._stream.close()

    def _header(self) -> dict[str, object]:
        return {
            "format": fields.FORMAT,
            "version": fields.VERSION if self._start.clock.snaps else fields.VERSION_WITHOUT_SNAPPING,
            "seed": self._start.seed,
            "size": [int(side) for side in self._start.size],
            "mouse": list(self._start.mouse),
        }

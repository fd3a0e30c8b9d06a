"""Reads a recording, whether pysync wrote it or a person did."""

from __future__ import annotations

import bisect
import codecs
import dataclasses
import json
import re
from dataclasses import field
from pathlib import Path
from typing import Any

from pysync.errors import Diagnostic, Label, PysyncError, Span, short_path
from pysync.scene.arguments import checked_size
from pysync.structs import struct
from pysync.values import vec2
from runtime.recording import fields
from runtime.step_clock import StepClock
from runtime.ticks import DEFAULT_DT, SEEDS, Tick

_HEADER_HINT = f'a recording begins with {{"format": "{fields.FORMAT}", "version": {fields.VERSION}}}'
_REPEATS = range(1, 10**9 + 1)


@struct()
class Recording:
    """A run's starting state, and its ticks. `recording[n]` is the tick that is played from position `n`."""

    seed: int = 0
    size: tuple[int, int] | None = None
    mouse: vec2 = vec2(0, 0)
    clock: StepClock = StepClock()
    warning: Diagnostic | None = None
    _ticks: list[Tick] = field(default_factory=list)
    _ends: list[int] = field(default_factory=list)  # the position after each tick's repeats

    def __len__(self) -> int:
        return self._ends[-1] if self._ends else 0

    def __getitem__(self, position: int) -> Tick:
        return self._ticks[bisect.bisect_right(self._ends, position)]

    def append(self, tick: Tick, repeat: int) -> None:
        """Adds a tick `repeat` times."""
        self._ends.append(len(self) + repeat)
        self._ticks.append(tick)

    def rewind(self, position: int) -> None:
        """Keeps only the first `position` ticks."""
        kept = bisect.bisect_left(self._ends, position) + 1 if position else 0
        del self._ticks[kept:], self._ends[kept:]
        if kept:
            self._ends[-1] = position


def read_recording(path: Path) -> Recording:
    """Reads and checks a whole file. An error names the line and the cause."""
    lines = re.split(r"\r\n|\r|\n", _text_of(path))
    recording: Recording | None = None
    for number, line in enumerate(lines, 1):
        if not line.strip(" \t\0\x1a") or line.lstrip().startswith(("#", "//")):
            continue
        span = Span(str(path), number, len(line) - len(line.lstrip()), len(line.rstrip()), line)
        try:
            entry = json.loads(line, object_pairs_hook=_without_duplicates)
            if recording is None:
                recording = _header(entry)
            else:
                _add(entry, recording)
        except PysyncError as error:
            raise PysyncError(dataclasses.replace(error.diagnostic, labels=(Label(span),))) from None
        except (ValueError, RecursionError) as error:
            if recording is None or number < len(lines):
                raise _not_json(error, span, in_header=recording is None) from None
            title = "the last line of the recording is cut short, and is left out"
            recording.warning = Diagnostic(title, (Label(span),), severity="warning")
    if recording is None:
        raise PysyncError(Diagnostic(f"{short_path(str(path))} is empty", help=_HEADER_HINT))
    return recording


def _text_of(path: Path) -> str:
    try:
        data = path.read_bytes()
        # Not `final`: a file that was cut short may end in the middle of a character.
        return codecs.getincrementaldecoder(json.detect_encoding(data))().decode(data)
    except OSError as error:
        raise PysyncError(f"cannot read {short_path(str(path))}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        title = f"line {line} of {short_path(str(path))} is not {error.encoding.upper()} text"
        raise PysyncError(Diagnostic(title, help="a recording is JSON Lines: save it as UTF-8")) from None


def _header(entry: Any) -> Recording:
    if not isinstance(entry, dict) or entry.get("format") != fields.FORMAT:
        raise PysyncError(Diagnostic("this is not a recording", help=_HEADER_HINT))
    version = fields.checked_int("version", entry.get("version"), range(1, 2**31))
    if version > fields.VERSION:
        title = f"the recording is of version {version}, and this pysync reads up to version {fields.VERSION}"
        raise PysyncError(Diagnostic(title, help="upgrade pysync"))
    fields.check_names(entry, ("format", "version", "seed", "size", "mouse"))
    size = checked_size(entry["size"]) if "size" in entry else None
    mouse = fields.checked_point("mouse", entry.get("mouse", [0, 0]))
    clock = StepClock(snaps=version != fields.VERSION_WITHOUT_SNAPPING)
    return Recording(fields.checked_int("seed", entry.get("seed", 0), SEEDS), size, mouse, clock)


def _add(entry: Any, recording: Recording) -> None:
    if not isinstance(entry, dict):
        raise fields.wrong_value("a frame", 'an object such as {"dt": 0.02, "events": []}', entry)
    if "rewind" in entry:
        fields.check_names(entry, ("rewind",))
        recording.rewind(fields.checked_int("rewind", entry["rewind"], range(len(recording) + 1)))
        return
    fields.check_names(entry, ("dt", "events", "mouse_delta", "repeat"))
    events = entry.get("events", [])
    if not isinstance(events, list):
        raise fields.wrong_value("`events`", "a list", events)
    dt = fields.checked_seconds("dt", entry.get("dt", DEFAULT_DT))
    mouse_delta = fields.checked_point("mouse_delta", entry["mouse_delta"]) if "mouse_delta" in entry else None
    tick = Tick(dt, tuple(map(fields.event_from_json, events)), mouse_delta)
    recording.append(tick, fields.checked_int("repeat", entry.get("repeat", 1), _REPEATS))


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for name, value in pairs:
        if name in entry:
            raise PysyncError(f"the field `{name}` is given twice")
        entry[name] = value
    return entry


def _not_json(error: Exception, span: Span, *, in_header: bool) -> PysyncError:
    cause = "too large or too deeply nested"
    if isinstance(error, json.JSONDecodeError):
        cause = error.msg.removesuffix(" at")
        span = dataclasses.replace(span, column=error.pos, end_column=error.pos + 1)
    hint = f"{_HEADER_HINT} on one line" if in_header else "each frame is one JSON object on one line"
    return PysyncError(Diagnostic("this line of the recording is not JSON", (Label(span, cause),), hint))

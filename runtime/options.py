"""How to run an app: the options of `pysync run`."""

from __future__ import annotations

from pathlib import Path

from pysync.structs import struct


@struct(frozen=True, slots=True)
class RunOptions:
    """The options of one run. Each field holds the command-line option of that name, or else its default."""

    headless: bool = False
    frames: int | None = None
    size: tuple[int, int] | None = None
    seed: int | None = None
    engine: str = "auto"
    screenshot: Path | None = None
    video: Path | None = None
    record: Path | None = None
    replay: Path | None = None

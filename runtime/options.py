"""How to run an app: the options of `pysync run`."""

from __future__ import annotations

from pathlib import Path

from pysync.structs import struct


@struct(frozen=True, slots=True)
class RunOptions:
    """Each is None where the command line does not give it."""

    headless: bool = False
    frames: int | None = None
    size: tuple[int, int] | None = None
    seed: int | None = None
    engine: str = "auto"
    screenshot: Path | None = None
    video: Path | None = None
    record: Path | None = None
    replay: Path | None = None

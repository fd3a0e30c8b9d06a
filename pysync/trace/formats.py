"""The table of formats that a trace can be written in, and the writing of its file."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from pysync.errors import Diagnostic, PysyncError, short_path
from pysync.trace.csv_writer import write_csv
from pysync.trace.signals import Row, Signal
from pysync.trace.svg import write_svg
from pysync.trace.table import write_table
from pysync.trace.vcd import write_vcd

Writer = Callable[[str, Sequence[Signal], Iterable[Row], TextIO], None]
WRITERS: dict[str, Writer] = {"table": write_table, "csv": write_csv, "vcd": write_vcd, "svg": write_svg}
_SUGGESTED_INSTEAD = {
    **dict.fromkeys(("png", "jpg", "jpeg", "gif", "webp", "bmp", "pdf", "eps"), "svg"),
    **dict.fromkeys(("xlsx", "xls", "ods", "json", "npy", "npz"), "csv"),
}


def format_for(path: Path | None) -> str:
    """The format that a file's suffix names, or else the table."""
    suffix = path.suffix.lower().removeprefix(".") if path else ""
    if suffix in _SUGGESTED_INSTEAD:
        hint = f"use `.{_SUGGESTED_INSTEAD[suffix]}`"
        raise PysyncError(Diagnostic(f"a trace cannot be written as `.{suffix}`", help=hint))
    return suffix if suffix in WRITERS else "table"


@contextmanager
def atomic_write(path: Path) -> Iterator[TextIO]:
    """Opens a temporary file that replaces `path` once it is complete, so that a failed run keeps the old file."""
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device
            with path.open("w", encoding="utf-8", newline="") as file:
                yield file
            return
        try:
            with temporary.open("w", encoding="utf-8", newline="") as file:
                yield file
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise PysyncError(f"cannot write {short_path(str(path))}: {error.strerror}") from None

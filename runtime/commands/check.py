"""`pysync check`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from pysync.errors import printable
from runtime import terminal


def command(
    files: Annotated[list[Path], typer.Argument(exists=True, dir_okay=False, metavar="FILE...", help="Python files.")],
) -> None:
    """Report every compile error, with no window and no JIT."""
    from runtime.checking import check_file

    has_failed = False
    for file in files:
        report = check_file(file)
        for error in report.errors:
            terminal.show(f"{error}\n")
        print(printable(f"{file}: {report.summary}"), flush=True)
        has_failed |= bool(report.errors)
    if has_failed:
        raise typer.Exit(1)

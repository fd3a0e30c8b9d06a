"""`pysync check`."""

from __future__ import annotations

from pathlib import Path

import click

from pysync.errors import printable
from runtime import terminal
from runtime.commands.arguments import PATH, program_file
from runtime.commands.checking import check_file


@click.command("check")
@click.argument("files", type=PATH, nargs=-1, required=True, metavar="FILE...")
def command(files: tuple[Path, ...]) -> None:
    """Report every compile error, with no window and no JIT."""
    has_failed = False
    for file in [program_file(file) for file in files]:
        report = check_file(file)
        for error in report.errors:
            terminal.show(f"{error}\n")
        print(printable(f"{file}: {report.summary}"), flush=True)
        has_failed |= bool(report.errors)
    if has_failed:
        raise SystemExit(1)

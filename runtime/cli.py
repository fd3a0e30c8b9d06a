"""The `pysync` command. It exits with 0, with 1 for an error in the user's program, or 2 for a wrong command line."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from runtime import terminal

_INTERRUPTED = 130


def main(arguments: list[str] | None = None) -> None:
    """Runs one command and exits. Any error that carries a diagnostic is shown with no traceback."""
    try:
        with terminal.showing_warnings():
            _dispatch(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        raise SystemExit(_INTERRUPTED) from None
    except Exception as error:
        if not hasattr(error, "diagnostic"):
            raise
        terminal.show(error.diagnostic)
        raise SystemExit(1) from None


def _dispatch(arguments: list[str]) -> None:
    match arguments:
        # With no option there is nothing to parse, and the parser takes a sixth of the time to the first frame.
        case ["run", file] if not file.startswith("-") and os.path.isfile(file):
            from runtime.launch import run_file
            from runtime.options import RunOptions

            run_file(Path(file), RunOptions())
            raise SystemExit(0)
        case _:
            from runtime.commands.parser import cli

            cli(arguments, prog_name="pysync")

"""The `pysync` command. It exits with 0, with 1 for an error in the user's program, or 2 for a wrong command line.

Importing this imports little else, not even pysync, so that a window's driver can start loading at once.
"""

from __future__ import annotations

import gc
import os
import sys

from runtime.glfw_setup import has_display

GC_THRESHOLDS = 20_000, 4, 2
_INTERRUPTED = 130


def command() -> None:
    """Does `main` in a process of its own, which it may tune."""
    # Starting up and compiling make very many objects, and little garbage until an old version is let go.
    gc.set_threshold(*GC_THRESHOLDS)
    # Once NumPy is imported, its idle threads would otherwise spin for a tenth of a second, on cores that we need.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    main()


def main(arguments: list[str] | None = None) -> None:
    """Runs one command and exits. Any error that carries a diagnostic is shown with no traceback."""
    try:
        _dispatch(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        raise SystemExit(_INTERRUPTED) from None
    except Exception as error:
        if not hasattr(error, "diagnostic"):
            raise
        from runtime import terminal

        terminal.show(error.diagnostic)
        raise SystemExit(1) from None


def _dispatch(arguments: list[str]) -> None:
    match arguments:
        # With no option there is nothing to parse, and the parser would add a third to the wait for the first frame.
        case ["run", file] if not file.startswith("-") and os.path.isfile(file):
            _run_plainly(file)
        case _:
            from runtime import terminal
            from runtime.commands.parser import cli

            with terminal.showing_warnings():
                cli(arguments, prog_name="pysync")


def _run_plainly(file: str) -> None:
    if has_display() and not _may_set_variables(file):
        from runtime.preload import preload

        preload()
    from pathlib import Path

    from runtime import terminal
    from runtime.launch import run_file
    from runtime.options import RunOptions

    with terminal.showing_warnings():
        run_file(Path(file), RunOptions())
    raise SystemExit(0)


def _may_set_variables(file: str) -> bool:
    """Whether it may choose a display or a driver through the environment, which must come before that is loaded."""
    try:
        with open(file, "rb") as source:
            return b"environ" in source.read()
    except OSError:
        return True

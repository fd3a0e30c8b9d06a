"""The `pysync` command. It exits with 0, with 1 for an error in the user's program, or 2 for a wrong command line.

Importing this imports little else, not even pysync, so that a window's driver can start loading at once.
"""

from __future__ import annotations

import contextlib
import gc
import os
import sys
from collections.abc import Iterator

from runtime.window.glfw_setup import has_display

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
    """Runs one command and exits."""
    try:
        _dispatch(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        raise SystemExit(_INTERRUPTED) from None


@contextlib.contextmanager
def _reporting() -> Iterator[None]:
    """Takes the working folder for the start folder, and shows warnings and errors with no traceback."""
    from pysync.paths import started_in, working_folder
    from runtime import terminal
    from runtime.files import is_closed_pipe

    with started_in(working_folder()), terminal.showing_warnings():
        try:
            yield
        except Exception as error:
            if hasattr(error, "diagnostic"):
                terminal.show(error.diagnostic)
            elif is_closed_pipe(error):
                terminal.discard(sys.stdout)
            else:
                raise
            raise SystemExit(1) from None


def _dispatch(arguments: list[str]) -> None:
    match arguments:
        # With no option there is nothing to parse, and the parser would add a third to the wait for the first frame.
        case ["run", file] if not file.startswith("-") and os.path.isfile(file):
            _run_plainly(file)
        case _:
            from runtime.commands.parser import cli

            with _reporting():
                cli(arguments, prog_name="pysync")


def _run_plainly(file: str) -> None:
    if has_display() and not _may_set_variables(file):
        from runtime.preload import preload

        preload()
    from pathlib import Path

    from runtime.launch import run_file
    from runtime.options import RunOptions

    with _reporting():
        run_file(Path(file), RunOptions())
    raise SystemExit(0)


def _may_set_variables(file: str) -> bool:
    """Whether it may choose a display or a driver through the environment, which must come before that is loaded."""
    try:
        with open(file, "rb") as source:
            return b"environ" in source.read()
    except OSError:
        return True

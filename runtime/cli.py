"""The `pysync` command. It exits with 0, with 1 for an error in the user's program, or 2 for a wrong command line."""

from __future__ import annotations

import gc
import sys

GC_THRESHOLDS = 20_000, 4, 2
_INTERRUPTED = 130


def command() -> None:
    """The console script. It owns the process, so it tunes the garbage collector before it calls `main`."""
    # Compiling, and a `view` with many items, make very many objects and few cycles, so collect less often.
    gc.set_threshold(*GC_THRESHOLDS)
    main()


def main(arguments: list[str] | None = None) -> None:
    """Runs one command and exits."""
    try:
        # The import is inside the `try` so that Ctrl-C during it prints no traceback.
        from runtime.commands.parser import run_command  # noqa: PLC0415

        run_command(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        raise SystemExit(_INTERRUPTED) from None

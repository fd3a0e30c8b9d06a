"""Prints the runtime's messages on standard error, with any control characters in the user's text escaped."""

from __future__ import annotations

import ctypes
import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from pysync.errors import CompileWarning, Diagnostic, printable
from runtime.files import is_closed_pipe

_COLOURS = {"error": "1;31", "warning": "1;33", "note": "1", "help": "1;36"}
_ENABLE_VIRTUAL_TERMINAL_PROCESSING = 0x4


def say(text: str) -> None:
    """Prints a line about what the runtime is doing."""
    _write(printable(text))


def show(diagnostic: Diagnostic | str) -> None:
    """Prints an error or a warning, in colour on a terminal."""
    text = printable(str(diagnostic))
    if sys.stderr.isatty() and not os.environ.get("NO_COLOR") and _enable_colours():
        text = re.sub(rf"(?m)^({'|'.join(_COLOURS)}):", lambda word: f"\x1b[{_COLOURS[word[1]]}m{word[0]}\x1b[0m", text)
    _write(text)


def discard(stream: TextIO) -> None:
    """Sends a stream whose reader has gone to the null device, or Python would fail to flush it at exit."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def showing_warnings() -> Iterator[None]:
    """Prints the compiler's warnings as diagnostics, each once, and leaves other warnings to Python."""
    shown: set[str] = set()
    with warnings.catch_warnings():
        warnings.simplefilter("always", CompileWarning)
        usual = warnings.showwarning

        def show_warning(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
            if not issubclass(category, CompileWarning):
                usual(message, category, *where, **more)
            elif (text := str(message)) not in shown:
                shown.add(text)
                show(text if text.startswith("warning:") else f"warning: {text}")

        warnings.showwarning = show_warning
        yield


def counted(number: int, noun: str) -> str:
    """A number and its noun, as in "1 node" and "2,000 nodes"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _write(text: str) -> None:
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        discard(sys.stderr)  # the app runs on


def _enable_colours() -> bool:
    """Enables colour codes, and returns whether that worked. Windows' classic console has them off by default."""
    if sys.platform != "win32":
        return True
    import msvcrt  # noqa: PLC0415 (Windows only)

    console, mode = ctypes.windll.kernel32, ctypes.c_ulong()
    try:
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stderr.fileno()))
    except OSError:
        return False
    if not console.GetConsoleMode(handle, ctypes.byref(mode)):
        return False
    return bool(console.SetConsoleMode(handle, mode.value | _ENABLE_VIRTUAL_TERMINAL_PROCESSING))

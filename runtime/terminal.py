"""Messages on standard error. Text from the user is never read as markup or as control codes."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pysync.errors import CompileWarning, Diagnostic, printable

_COLOURS = {"error": "1;31", "warning": "1;33", "note": "1", "help": "1;36"}


def say(text: str) -> None:
    """Prints a line about what the runtime is doing."""
    print(printable(text), file=sys.stderr, flush=True)


def show(diagnostic: Diagnostic | str) -> None:
    """Prints an error or a warning, in colour on a terminal."""
    text = printable(str(diagnostic))
    if sys.stderr.isatty() and not os.environ.get("NO_COLOR"):
        text = re.sub(rf"(?m)^({'|'.join(_COLOURS)}):", lambda word: f"\x1b[{_COLOURS[word[1]]}m{word[0]}\x1b[0m", text)
    print(text, file=sys.stderr, flush=True)


def warn(title: str) -> None:
    """Prints a warning that has no place in the source."""
    show(Diagnostic(title, severity="warning"))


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

"""Diagnostics: errors and warnings as data, and how they are shown."""

from __future__ import annotations

import difflib
import os
import unicodedata
import warnings
from collections.abc import Container, Iterable, Sequence
from dataclasses import field
from typing import Literal

from pysync.paths import start_folder
from pysync.structs import struct

__all__ = ["CompileError", "CompileWarning", "PysyncError"]

_MAX_EXCERPT_WIDTH = 160


@struct(frozen=True, slots=True)
class Span:
    """A range of columns in one source line. Lines count from 1. Columns count characters, from 0."""

    file: str
    line: int
    column: int
    end_column: int
    # The whole line, kept because the file may be saved again before the error is shown.
    text: str = field(default="", compare=False)
    # The `help:` line of any error that is reported at this span.
    hint: str | None = field(default=None, compare=False)
    # A `note:` line for any run-time error at this span, such as which process was running.
    note: str | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return f"{short_path(self.file)}:{self.line}:{self.column + 1}"


@struct(frozen=True, slots=True)
class Label:
    """A place in the user's source, with a few words to print under it."""

    span: Span
    text: str = ""


@struct(frozen=True, slots=True)
class Diagnostic:
    """One error or warning. `str()` gives the text to print. The first label is its main place in the source."""

    title: str
    labels: tuple[Label, ...] = ()
    help: str | None = None
    notes: tuple[str, ...] = ()
    severity: Literal["error", "warning"] = "error"

    @property
    def span(self) -> Span | None:
        """The main place in the source, if there is one."""
        return self.labels[0].span if self.labels else None

    def __str__(self) -> str:
        lines = [f"{self.severity}: {self.title}"]
        margin = max((len(str(label.span.line)) for label in self.labels), default=0) + 1
        shown: Span | None = None
        for label in self.labels:
            span = label.span
            if shown is None or span.file != shown.file:
                lines.append(f"{' ' * margin}--> {span}")
            if span.text:
                excerpt, underline = _excerpt(span)
                repeated = shown is not None and (shown.file, shown.line) == (span.file, span.line)
                if not repeated or len(span.text) > _MAX_EXCERPT_WIDTH:
                    lines.append(f"{span.line:>{margin}} | {excerpt}")
                lines.append(f"{' ' * margin} | {underline} {label.text}".rstrip())
            shown = span
        lines += [f"note: {note}" for note in self.notes]
        if self.help:
            lines.append(f"help: {self.help}")
        return "\n".join(map(printable, lines))


class PysyncError(Exception):
    """An error in the user's program or files, which is shown with no traceback. `diagnostic` holds its parts."""

    def __init__(self, diagnostic: Diagnostic | str) -> None:
        self.diagnostic = Diagnostic(diagnostic) if isinstance(diagnostic, str) else diagnostic
        super().__init__(self.diagnostic)


class CompileError(PysyncError):
    """A node, shader or process that cannot be compiled. `str()` shows the line and the cause."""


class CompileWarning(UserWarning):
    """Code that compiles but is probably not what was meant, such as an unreachable state."""


def warn(diagnostics: Iterable[Diagnostic]) -> None:
    """Issues each diagnostic once, as a `CompileWarning` at its own line."""
    for diagnostic in dict.fromkeys(diagnostics):
        span = diagnostic.span
        warnings.warn_explicit(CompileWarning(diagnostic), None, span.file if span else "", span.line if span else 0)


def error_at(span: Span | None, title: str, label: str = "", help: str | None = None) -> CompileError:
    """Makes a compile error with one place. `label` is printed under the source line, and `help` at the end."""
    return CompileError(Diagnostic(title, (Label(span, label),) if span else (), (span.hint if span else None) or help))


def cycle_help(needed: Sequence[str], declared: Container[str]) -> str:
    """The help line for a cycle through the variables `needed`. It prefers one already `declared` with `initially`."""
    if remembered := next((name for name in needed if name in declared), None):
        return f"read the previous tick's value: use `last({remembered})`"
    return f"read the previous tick's value: declare `{needed[0]} = initially(...)` and use `last({needed[0]})`"


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    """A help line that offers the closest known name, if one is close."""
    close = difflib.get_close_matches(name, sorted(known), n=1)
    return f"did you mean `{close[0]}`?" if close else None


def short_path(file: str) -> str:
    """The path relative to the folder that the command was started in, when the file lies below it."""
    try:
        start = start_folder()
        relative = os.path.relpath(os.path.join(start, file), start)
    except (ValueError, OSError):
        return file
    return file if relative.split(os.sep)[0] == os.pardir else relative


def printable(text: str) -> str:
    """The text with its control characters escaped, so that printing it cannot control a terminal."""
    return "".join(c if c == "\n" or unicodedata.category(c) != "Cc" else repr(c)[1:-1] for c in text)


def _excerpt(span: Span) -> tuple[str, str]:
    """The source line, shortened if it is long, and the row of carets to print under it."""
    text, start = span.text.rstrip(), span.column
    before, marked, after = text[:start], text[start : span.end_column], text[span.end_column :]
    if len(text) > _MAX_EXCERPT_WIDTH:
        room = _MAX_EXCERPT_WIDTH // 3
        before = before if len(before) <= room else "..." + before[-room:]
        after = "..." if len(marked) > room or len(after) > room else after
        marked = marked[:room]
    before, marked, after = (printable(part.replace("\t", "    ")) for part in (before, marked, after))
    return before + marked + after, " " * _width(before) + "^" * max(1, _width(marked))


def _width(text: str) -> int:
    """The number of terminal columns that the text takes."""
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


class _Unquoted(str):
    """A string whose `repr` is itself. A KeyError shows a `repr`, which would put a whole message on one line."""

    def __repr__(self) -> str:
        return str(self)


def fault(cls: type[BaseException], message: str, span: Span | None, notes: tuple[str, ...] = ()) -> BaseException:
    """Makes the exception for a run-time error in compiled code. It names the user's line and has a `.diagnostic`."""
    notes = (span.note, *notes) if span and span.note else notes
    title = f"{cls.__name__}: {message}" if message else cls.__name__
    where = f"\n  --> {span}\n{span.line:>4} | {printable(span.text.strip())}" if span else ""
    where += "".join(f"\nnote: {note}" for note in notes)
    hint = span.hint if span else None
    where += f"\nhelp: {hint}" if hint else ""
    # Skip `__init__`, since a user's exception class may take other arguments.
    error = cls.__new__(cls)
    text = (message + where).lstrip("\n")
    error.args = (_Unquoted(text) if issubclass(cls, KeyError) else text,)
    error.diagnostic = Diagnostic(title, (Label(span),) if span else (), hint, notes)  # type: ignore[attr-defined]
    return error

"""Diagnostics: errors and warnings as data, and how they are shown."""

from __future__ import annotations

import os
import unicodedata
import warnings
from collections.abc import Container, Iterable, Sequence
from dataclasses import field
from typing import Literal

from pysync.paths import start_folder
from pysync.structs import struct

__all__ = ["CompileError", "CompileWarning", "PysyncError"]

_WIDEST_EXCERPT = 160


@struct(frozen=True, slots=True)
class Span:
    """A stretch of one source line. Lines count from 1, columns are characters from 0."""

    file: str
    line: int
    column: int
    end_column: int
    # Kept here because the file may be saved again before the error is shown.
    text: str = field(default="", compare=False)
    # What to add to any fault that happens here.
    hint: str | None = field(default=None, compare=False)
    # Where a fault here happens, such as in which process.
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
    """One error or warning. The first label is where it is reported."""

    title: str
    labels: tuple[Label, ...] = ()
    help: str | None = None
    notes: tuple[str, ...] = ()
    severity: Literal["error", "warning"] = "error"

    @property
    def span(self) -> Span | None:
        """Where it is reported."""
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
                if not repeated or len(span.text) > _WIDEST_EXCERPT:
                    lines.append(f"{span.line:>{margin}} | {excerpt}")
                lines.append(f"{' ' * margin} | {underline} {label.text}".rstrip())
            shown = span
        lines += [f"note: {note}" for note in self.notes]
        if self.help:
            lines.append(f"help: {self.help}")
        return "\n".join(map(printable, lines))


class PysyncError(Exception):
    """A fault in the user's program or files, to be shown with no traceback."""

    def __init__(self, diagnostic: Diagnostic | str) -> None:
        self.diagnostic = Diagnostic(diagnostic) if isinstance(diagnostic, str) else diagnostic
        super().__init__(self.diagnostic)


class CompileError(PysyncError):
    """A node, shader or process that cannot be compiled. `str()` shows the line and the cause."""


class CompileWarning(UserWarning):
    """Code that compiles but is probably not what was meant, such as an unreachable state."""


def warn(diagnostics: Iterable[Diagnostic]) -> None:
    """Gives each as a `CompileWarning` at its own line."""
    for diagnostic in dict.fromkeys(diagnostics):
        span = diagnostic.span
        warnings.warn_explicit(CompileWarning(diagnostic), None, span.file if span else "", span.line if span else 0)


def error_at(span: Span | None, title: str, label: str = "", help: str | None = None) -> CompileError:
    """The usual compile error: one title, one place."""
    return CompileError(Diagnostic(title, (Label(span, label),) if span else (), (span.hint if span else None) or help))


def cycle_help(needed: Sequence[str], declared: Container[str]) -> str:
    """How to break a cycle through these variables. One that is `declared` with `initially` takes the least."""
    if remembered := next((name for name in needed if name in declared), None):
        return f"read the previous tick's value: use `last({remembered})`"
    return f"read the previous tick's value: declare `{needed[0]} = initially(...)` and use `last({needed[0]})`"


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    """A help line that offers the closest known name, if one is close."""
    import difflib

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
    """The text with control characters spelt out, so that it cannot drive a terminal."""
    return "".join(c if c == "\n" or unicodedata.category(c) != "Cc" else repr(c)[1:-1] for c in text)


def _excerpt(span: Span) -> tuple[str, str]:
    text, start = span.text.rstrip(), span.column
    before, marked, after = text[:start], text[start : span.end_column], text[span.end_column :]
    if len(text) > _WIDEST_EXCERPT:
        room = _WIDEST_EXCERPT // 3
        before = before if len(before) <= room else "..." + before[-room:]
        after = "..." if len(marked) > room or len(after) > room else after
        marked = marked[:room]
    before, marked, after = (printable(part.replace("\t", "    ")) for part in (before, marked, after))
    return before + marked + after, " " * _width(before) + "^" * max(1, _width(marked))


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


class _Unquoted(str):
    """A KeyError shows the `repr` of its argument, which would put a whole message on one line."""

    def __repr__(self) -> str:
        return str(self)


def fault(cls: type[BaseException], message: str, span: Span | None, notes: tuple[str, ...] = ()) -> BaseException:
    """The exception for a fault in running compiled code. It names the user's line and has `.diagnostic`."""
    notes = (span.note, *notes) if span and span.note else notes
    title = f"{cls.__name__}: {message}" if message else cls.__name__
    where = f"\n  --> {span}\n{span.line:>4} | {printable(span.text.strip())}" if span else ""
    where += "".join(f"\nnote: {note}" for note in notes)
    hint = span.hint if span else None
    where += f"\nhelp: {hint}" if hint else ""
    # A user's own class may take other arguments.
    error = cls.__new__(cls)
    text = (message + where).lstrip("\n")
    error.args = (_Unquoted(text) if issubclass(cls, KeyError) else text,)
    error.diagnostic = Diagnostic(title, (Label(span),) if span else (), hint, notes)  # type: ignore[attr-defined]
    return error

"""Turns any exception from the user's Python into a diagnostic at the user's line."""

from __future__ import annotations

import dataclasses
import functools
import itertools
import linecache
import site
import sys
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType

from pysync.errors import Diagnostic, Label, PysyncError, Span, did_you_mean
from pysync.paths import Folders
from pysync.scene.places import is_our_file

_MAX_CALLERS = 4
_LIBRARIES = Folders(
    *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib", "scripts")),
    # Windows lists the environment's own folder too, and a project may be in there.
    *(folder for folder in site.getsitepackages() if folder not in (sys.prefix, sys.exec_prefix)),
    site.getusersitepackages(),
)


@functools.lru_cache(maxsize=8192)
def is_users_file(file: str) -> bool:
    """Whether a source file is neither Python's, nor an installed package's, nor pysync's."""
    return not (file.startswith("<") or _LIBRARIES.contains_file(file) or is_our_file(file))


def diagnostic_of(error: BaseException) -> Diagnostic:
    """A diagnostic for an exception, placed at the innermost line of the user's code in its traceback."""
    known = getattr(error, "diagnostic", None)
    if isinstance(known, Diagnostic) and known.labels:
        return known
    if isinstance(error, SyntaxError) and error.filename and error.lineno and is_users_file(error.filename):
        return _syntax_error(error, error.filename, error.lineno)
    spans = list(_users_spans(error.__traceback__))[::-1]
    if not isinstance(known, Diagnostic):
        title = f"{type(error).__name__}: {error}".removesuffix(": ")
        known = Diagnostic(title, help=_suggestion(error))
        if not spans:
            # No line of the user's is involved, so the traceback is all there is to go by.
            return dataclasses.replace(known, notes=("".join(traceback.format_exception(error)).rstrip(),))
    # A comprehension has a frame of its own, so leave out callers on the same line.
    outer = [span for span in spans[1:] if (span.file, span.line) != (spans[0].file, spans[0].line)]
    callers = tuple(f"called from {span}" for span in dict.fromkeys(outer))[:_MAX_CALLERS]
    return dataclasses.replace(known, labels=tuple(map(Label, spans[:1])), notes=known.notes + callers)


@contextmanager
def raising_diagnostics() -> Iterator[None]:
    """Turns any exception in the body into a `PysyncError` that points at the user's line."""
    try:
        yield
    except Exception as error:
        diagnostic = diagnostic_of(error)
        if isinstance(error, PysyncError) and diagnostic is error.diagnostic:
            raise
        raise PysyncError(diagnostic) from error


def _syntax_error(error: SyntaxError, file: str, line: int) -> Diagnostic:
    text = (error.text or "").rstrip("\r\n")
    start = max(0, (error.offset or 1) - 1)
    end = (error.end_offset or 0) - 1 if error.end_lineno == line else len(text)
    return Diagnostic(f"{type(error).__name__}: {error.msg}", (Label(Span(file, line, start, max(start, end), text)),))


def _users_spans(entry: TracebackType | None) -> Iterator[Span]:
    """The span of each traceback entry that is in the user's code, outermost first."""
    while entry is not None:
        frame, line = entry.tb_frame, entry.tb_lineno
        file = frame.f_code.co_filename
        if is_users_file(file) and line:
            # The file may have been saved again since; its loader keeps the lines that ran.
            lines = getattr(frame.f_globals.get("__loader__"), "lines", None) or linecache.getlines(file)
            text = lines[line - 1].rstrip("\r\n") if line <= len(lines) else ""
            _, last, start, end = next(itertools.islice(frame.f_code.co_positions(), entry.tb_lasti // 2, None))
            start, end = (len(text.encode()[:at].decode(errors="ignore")) for at in (start or 0, end))
            yield Span(file, line, start, end if last == line else len(text), text)
        entry = entry.tb_next


def _suggestion(error: BaseException) -> str | None:
    if isinstance(error, AttributeError) and error.name:
        return did_you_mean(error.name, dir(error.obj))
    if isinstance(error, NameError) and error.name and error.__traceback__:
        frame, _ = list(traceback.walk_tb(error.__traceback__))[-1]
        return did_you_mean(error.name, {*frame.f_locals, *frame.f_globals, *frame.f_builtins})
    return None

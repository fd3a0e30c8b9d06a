"""Call sites: where the user made an item, a texture or a mesh, so that an error in drawing it can point there."""

from __future__ import annotations

import dataclasses
import functools
import itertools
import linecache
import os
import sys
from types import CodeType
from typing import Any, NamedTuple

from pysync.errors import Diagnostic, Label, PysyncError, Span
from pysync.paths import Folders, script_path
from pysync.upward import INSTALLED_IN, SIBLINGS

_OUR_FOLDERS = Folders(*(os.path.join(INSTALLED_IN, name) for name in ("pysync", *SIBLINGS)))


class BadArgument(PysyncError, TypeError, ValueError):
    """The error for an invalid argument of an item, a texture or a mesh."""


class Place(NamedTuple):
    """A call site, as a bytecode offset. Making one is cheap, because the source is read only to report an error."""

    code: CodeType
    offset: int
    loader: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return here, ()  # code cannot be pickled, so the place becomes the call that unpickles it

    @property
    def span(self) -> Span:
        """The source text of the call."""
        file = self.code.co_filename
        first, last, start, end = next(itertools.islice(self.code.co_positions(), self.offset // 2, None))
        line = first or self.code.co_firstlineno
        # The file may have been saved again since; its loader remembers what ran.
        lines = getattr(self.loader, "lines", None) or linecache.getlines(file)
        text = lines[line - 1].rstrip("\r\n") if line <= len(lines) else ""
        start, end = (len(text.encode()[:at].decode(errors="ignore")) for at in (start or 0, end))
        return Span(file, line, start, end if last == line else len(text), text)

    def refuse(self, title: str, help: str | None = None) -> BadArgument:
        """The error to raise for a bad argument here."""
        return BadArgument(Diagnostic(title, (Label(self.span),), help))

    def blame(self, error: PysyncError, prefix: str = "") -> PysyncError:
        """The error, with `prefix` before its title and pointing here. One that names a line already is unchanged."""
        known = error.diagnostic
        if known.labels:
            return error
        return type(error)(dataclasses.replace(known, title=prefix + known.title, labels=(Label(self.span),)))

    def resolve(self, path: str | os.PathLike[str]) -> str:
        """Makes a path absolute, from the folder of this call's file or, in a notebook, from the working folder."""
        file = self.code.co_filename
        is_cell = file.startswith("<") or os.path.basename(os.path.dirname(file)).startswith("ipykernel_")
        folder = "" if is_cell else os.path.dirname(script_path(file))
        return os.path.abspath(os.path.join(folder, os.path.expanduser(path)))


@functools.lru_cache(maxsize=4096)
def is_our_file(file: str) -> bool:
    """Whether a file is in one of pysync's own packages."""
    return os.path.isabs(file) and _OUR_FOLDERS.contains_file(file)


def here() -> Place:
    """The user's call site: the innermost call on the stack that is outside pysync."""
    frame = sys._getframe(1)
    while frame.f_back is not None and is_our_file(frame.f_code.co_filename):
        frame = frame.f_back
    return Place(frame.f_code, frame.f_lasti, frame.f_globals.get("__loader__"))

"""Decides which source position an error or a piece of IR points at."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pysync.errors import CompileError, Span, error_at
from pysync.front.syntax.callee import Callee


class Reporter:
    """Makes the spans and errors for one function."""

    def __init__(self, callee: Callee, called_at: Span | None) -> None:
        self.callee = callee
        # Users cannot edit pysync's library, so everything in a library function is reported at the user's call.
        self.user_call = called_at if callee.source.is_library else None
        self._hint: str | None = None

    @property
    def function_span(self) -> Span:
        """Where to report something about the function as a whole."""
        return self.user_call or self.callee.span

    def span(self, syntax: Any) -> Span:
        span = self.user_call or self.callee.source.span(syntax)
        return dataclasses.replace(span, hint=self._hint) if self._hint else span

    def error(self, syntax: Any, title: str, help: str | None = None) -> CompileError:
        return error_at(self.span(syntax), title, help=help)

    @contextmanager
    def hinting(self, hint: str | None) -> Iterator[None]:
        """Attaches a hint to every span made in the block. With None, the hint that is in force stays."""
        before, self._hint = self._hint, hint or self._hint
        try:
            yield
        finally:
            self._hint = before

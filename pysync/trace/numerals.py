"""Parses numbers as people and spreadsheets write them: with a decimal point or comma, and thousands separators."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal, InvalidOperation

_MARK_NAMES = {".": "point", ",": "comma"}
# `1,234` is a little over one in Paris, and over a thousand in London.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?P<gap>[{other} '’_])\d{{3}}(?:(?P=gap)\d{{3}})*)(?:[{mark}]\d*)?(?:e[+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_NOT_FINITE = re.compile(r"[+-]?(?:inf|infinity|nan)")


class BadCell(ValueError):
    """A cell that is not a value of its column's type. The arguments are the cause and, perhaps, a hint."""


def _normalised(text: str) -> str:
    if not text.isascii():
        # Full-width forms and odd spaces, but not `²` or `½`, which would turn into other numbers.
        text = "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
    return text.replace("\N{MINUS SIGN}", "-").lower()


def _decimal_mark_of(text: str) -> str | None:
    """The decimal mark that a number must be using, or None if it could be either or is not a number."""
    text = _normalised(text)
    fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
    return fits[0] if len(fits) == 1 else None


class NumberReader:
    """Reads the numbers of one file.

    `stated` is the decimal mark, if the user gave it. Otherwise the file's other `cells` decide what `1,234` means. If
    they do not, it is an error, unless its mark is the usual one for the `delimiter`: a comma for `;`, or else a point.
    """

    def __init__(self, stated: str | None, delimiter: str, cells: Callable[[], Iterable[str]]) -> None:
        self._usual = "," if delimiter == ";" else "."
        self._cells = cells
        self._mark = stated

    def real(self, text: str) -> float:
        """The float in a cell."""
        if (self._mark == "." or text.isdecimal()) and "_" not in text:
            try:
                return float(text)
            except ValueError:
                pass
        return float(self._decimal(text))

    def integer(self, text: str) -> int:
        """The int in a cell, which may have been formatted as `3.00` or `1E+06`."""
        if len(text) < 19 and text.removeprefix("-").isdecimal():
            return int(text)
        number = self._decimal(text)
        if not number.is_finite() or number != number.to_integral_value():
            raise BadCell("is not a whole number")
        if not -(2**63) <= number < 2**63:
            raise BadCell("does not fit in 64 bits")
        return int(number)

    def _decimal(self, text: str) -> Decimal:
        text = _normalised(text)
        if _NOT_FINITE.fullmatch(text):
            return Decimal(text)
        if self._mark is None:
            self._mark = self._infer_mark(text[-4]) if _AMBIGUOUS.fullmatch(text) else _decimal_mark_of(text)
        mark = self._mark or "."
        if _PATTERNS[mark].fullmatch(text):
            try:
                return Decimal(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))
            except InvalidOperation:
                pass
        if _decimal_mark_of(text) not in (None, mark):
            raise BadCell(f"does not have a decimal {_MARK_NAMES[mark]}, as the rest of the file does")
        raise BadCell("is not a number")

    def _infer_mark(self, separator: str) -> str:
        marks = (_decimal_mark_of(cell) for cell in self._cells() if "." in cell or "," in cell)
        proven = next(filter(None, marks), None)
        if proven is None and separator != self._usual:
            hint = "say which mark is the decimal one: `--decimal point` or `--decimal comma`"
            raise BadCell("could have a decimal mark or a thousands separator", hint)
        return proven or separator

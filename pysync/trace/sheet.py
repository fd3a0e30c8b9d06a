"""Reads a CSV file as rows of trimmed cells, detecting its encoding, its delimiter and its header row."""

from __future__ import annotations

import codecs
import csv
import itertools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TextIO

from pysync.errors import Diagnostic, PysyncError
from pysync.structs import struct

_DELIMITERS = ",;\t|"
_HEADER_SEARCH_ROWS = 50
_LONGEST_LINE = 1 << 20
_BLANKS = " \t\r\n\xa0\u2009\u202f\u3000\u200b\ufeff\x1a"
# The UTF-32 marks come first because one begins with a UTF-16 mark.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOK_MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@struct(frozen=True, slots=True)
class Header:
    """The row that names the columns. Rows count from 1, as in a spreadsheet."""

    row: int
    names: list[str]
    delimiter: str


class Sheet:
    """A CSV file that can be read any number of times, a row at a time. `name` is what messages call it."""

    def __init__(self, path: Path, name: str, encoding: str | None = None) -> None:
        self.path = path
        self.name = name
        try:
            with path.open("rb") as file:
                start = file.read(4096)
        except OSError as error:
            raise PysyncError(f"cannot read {name}: {error.strerror}") from None
        if start.startswith(_WORKBOOK_MAGIC):
            raise self.error("it is a workbook, not CSV", help="save the sheet as CSV")
        self.encoding = _detected_encoding(start) or encoding or "utf-8"
        try:
            b"\0\0\0\0".decode(self.encoding, "ignore")
        except (LookupError, UnicodeError):
            raise PysyncError(f"`{self.encoding}` is not the name of an encoding") from None

    def error(self, cause: str, row: int | None = None, column: str = "", help: str | None = None) -> PysyncError:
        """An error whose message starts with the file's name, and the row and column if they are given."""
        place = self.name + (f", row {row}" if row else "") + (f", column {column}" if column else "")
        return PysyncError(Diagnostic(f"{place}: {cause}", help=help))

    def find_header(self, score: Callable[[list[str]], int]) -> Header:
        """Tries the first rows with each delimiter. The highest `score` wins, then the widest row, then the first."""
        best: tuple[tuple[int, int], Header] | None = None
        for delimiter in _DELIMITERS:
            for number, cells in self._top_rows(delimiter):
                rank = score(cells), sum(map(bool, cells))
                if any(cells) and (best is None or rank > best[0]):
                    best = rank, Header(number, cells, delimiter)
        if best is None:
            list(itertools.islice(self.rows(","), _HEADER_SEARCH_ROWS))  # raises, if the top is unreadable
            raise self.error("the file is empty", help="it needs a row that names the inputs, then a row for each tick")
        header = best[1]
        # With one column there is no delimiter, and a comma belongs to a number.
        return header if len(header.names) > 1 else Header(header.row, header.names, "\x1f")

    def rows(self, delimiter: str) -> Iterator[tuple[int, list[str]]]:
        """Each row's number and cells."""
        number = 0
        try:
            with self.path.open(encoding=self.encoding, errors="surrogateescape", newline="") as file:
                reader = csv.reader(_lines(file, delimiter), delimiter=delimiter, skipinitialspace=True, strict=True)
                for number, cells in enumerate(reader, 1):
                    yield number, [cell.strip(_BLANKS) for cell in cells]
        except UnicodeError:
            raise self.error(f"the text after row {number} is not valid {self.encoding}") from None
        except csv.Error as error:
            unclosed = "end of data" in str(error) or "field limit" in str(error)
            cause = "a quote is never closed, or a cell is too long" if unclosed else str(error)
            raise self.error(cause.replace("\x1f", ","), number + 1) from None
        except OSError as error:
            raise PysyncError(f"cannot read {self.name}: {error.strerror}") from None

    def _top_rows(self, delimiter: str) -> Iterator[tuple[int, list[str]]]:
        try:
            yield from itertools.islice(self.rows(delimiter), _HEADER_SEARCH_ROWS)
        except PysyncError:
            return  # The wrong delimiter, or a fault that is reported when its row is reached.


def _lines(file: TextIO, delimiter: str) -> Iterator[str]:
    while line := file.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise csv.Error("the row is too long")
        if '" ' in line and line.count('"') % 2 == 0:
            line = _trim_after_quotes(line, delimiter)
        yield line


def _trim_after_quotes(line: str, delimiter: str) -> str:
    """`"a" , "b"` without the spaces that the strict reader refuses."""
    pieces = line.split('"')
    for outside in range(2, len(pieces), 2):
        trimmed = pieces[outside].lstrip(" ")
        if trimmed.startswith((delimiter, "\r", "\n")) or (not trimmed and outside == len(pieces) - 1):
            pieces[outside] = trimmed
    return '"'.join(pieces)


def _detected_encoding(start: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    # UTF-16 with no mark: digits and delimiters have a zero in every other byte.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None

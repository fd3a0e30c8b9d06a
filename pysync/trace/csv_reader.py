"""Reads a node's inputs from a CSV file: finds each input's columns by name, then gives one tick per row."""

from __future__ import annotations

import collections
import dataclasses
import inspect
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pysync.errors import PysyncError, did_you_mean
from pysync.ir.annotations import field_default
from pysync.ir.types import NONE, STR, Type, members_of, without_none
from pysync.ir.values import conform, from_parts
from pysync.structs import struct
from pysync.trace.cells import cell_reader, fold_name, is_absent
from pysync.trace.numerals import BadCell, NumberReader
from pysync.trace.sheet import Sheet
from pysync.trace.signals import part_names, signals_of

NO_DEFAULT = inspect.Parameter.empty
_Read = Callable[[list[str]], Any]
_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^\[\]\d]*\])$")
_SUMMARIES = frozenset(["total", "totals", "grandtotal", "subtotal", "sum", "average", "mean"])


@struct(frozen=True, slots=True)
class InputSpec:
    """The name, type and default of one of the node's inputs, or of a part of one such as `position.x`."""

    name: str
    type: Type
    default: Any = NO_DEFAULT

    def parts(self) -> list[InputSpec]:
        """The parts that may each have a column."""
        present = without_none(self.type)
        parts = []
        for suffix, part in zip(part_names(present), present.parts):
            default = field_default(getattr(present, "cls", None), suffix.removeprefix("."))
            parts.append(InputSpec(self.name + suffix, part, NO_DEFAULT if default is dataclasses.MISSING else default))
        return parts

    def names(self) -> list[str]:
        """The name of every column that could supply this input or a part of it."""
        return [self.name, *(name for part in self.parts() for name in part.names())]


class InputFile:
    """An iterable of the node's arguments for each tick, read from a CSV file one row at a time."""

    def __init__(self, sheet: Sheet, inputs: Sequence[InputSpec], decimal_mark: str | None = None) -> None:
        self._sheet = sheet
        self._names = [name for spec in inputs for name in spec.names()]
        self._short_names = _short_names(self._names)
        folded = {*map(fold_name, self._names), *self._short_names.values()}
        self._header = sheet.find_header(lambda cells: len(folded & set(map(_fold_heading, cells))))
        self._numbers = NumberReader(decimal_mark, self._header.delimiter, self._cells_in_use)
        self._used: dict[int, InputSpec] = {}
        self._defaulted: list[str] = []
        self._readers = [self._reader(spec) for spec in inputs]
        self._unused = [index for index in range(len(self._header.names)) if index not in self._used]
        if inputs and not self._used:
            raise self._missing(inputs[0])

    def notes(self) -> list[str]:
        """Warns if a column is ignored while an input takes its default, since the heading may be misspelt."""
        ignored = [self._header.names[index] for index in self._unused]
        ignored = [name for name in ignored if fold_name(name) not in ("", "tick")]
        if not ignored or not self._defaulted:
            return []
        return [f"{self._sheet.name}: ignoring {_listed(ignored)}; using the default for {_listed(self._defaulted)}"]

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        width = len(self._header.names)
        # If every cell may be empty, a blank row could be a tick, or it could be there only for spacing.
        blank_rows_are_ambiguous = not any(self._header.names[index] for index in self._unused) and all(
            NONE in members_of(spec.type) for spec in self._used.values()
        )
        blank_row = None
        for number, cells in self._data_rows():
            if not any(cells):
                blank_row = blank_row or number
                continue
            if blank_row and blank_rows_are_ambiguous:
                cause = "an empty row could be a tick on which every input is absent"
                hint = "write `-` in it for a tick with no input, or delete it"
                raise self._sheet.error(cause, blank_row, help=hint)
            blank_row = None
            if len(cells) != width:
                cells = self._padded(cells, number)
            if self._unused and cells[self._unused[0]][:1].isalpha():
                self._refuse_summary(cells, number)
            try:
                yield tuple([read(cells) for read in self._readers])
            except _BadColumn as bad:
                raise self._explain(bad, cells, number) from None

    def _data_rows(self) -> Iterator[tuple[int, list[str]]]:
        return itertools.islice(self._sheet.rows(self._header.delimiter), self._header.row, None)

    def _reader(self, spec: InputSpec) -> _Read:
        column = self._column_of(spec.name)
        if column is not None:
            self._used[column] = spec
            return _column_reader(column, spec.type, cell_reader(spec.type, self._numbers))
        parts = spec.parts()
        if not any(self._column_of(name) is not None for name in spec.names()):
            if spec.default is not NO_DEFAULT:
                self._defaulted.append(spec.name)
                default = conform(spec.default, spec.type)
                return lambda _: default
            if not parts or any(part.default is NO_DEFAULT for part in parts):
                raise self._missing(spec)
        before = set(self._used)
        readers, present = [self._reader(part) for part in parts], without_none(spec.type)
        columns = set(self._used) - before

        def read(cells: list[str]) -> Any:
            if present is not spec.type and all(is_absent(cells[column]) for column in columns):
                return None
            return from_parts(present, [read_part(cells) for read_part in readers])

        return read

    def _column_of(self, name: str) -> int | None:
        headings = self._header.names
        found = [index for index, heading in enumerate(headings) if heading == name]
        if not found:
            loose = [index for index, heading in enumerate(headings) if heading not in self._names]
            found = [index for index in loose if _fold_heading(headings[index]) == fold_name(name)]
            alike = [other for other in self._names if fold_name(other) == fold_name(name) and other not in headings]
            if found and len(alike) > 1:
                cause = f"it could be any of {_listed(alike)}"
                raise self._sheet.error(cause, self._header.row, self._label(found[0]), "spell it as in the node")
            if not found and name in self._short_names:
                found = [index for index in loose if _fold_heading(headings[index]) == self._short_names[name]]
        if len(found) > 1:
            cause = f"columns {found[0] + 1} and {found[1] + 1} both name `{name}`"
            raise self._sheet.error(cause, self._header.row, help="delete or rename one")
        return found[0] if found else None

    def _missing(self, spec: InputSpec) -> PysyncError:
        headings = [heading for heading in self._header.names if heading]
        columns = [signal.name for signal in signals_of(spec.name, spec.type, "input")]
        close = next((heading for heading in headings if did_you_mean(fold_name(heading), [spec.name])), None)
        hint = f"rename `{close}`, if that is it" if close else f"the header row must name {_listed(columns)}"
        cause = f"no column for the input `{spec.name}` among {_listed(headings)}"
        return self._sheet.error(
            _readable(cause), self._header.row, help=_ENCODING_HINT if _is_garbled(cause) else hint
        )

    def _padded(self, cells: list[str], number: int) -> list[str]:
        width = len(self._header.names)
        if any(cells[width:]):
            hint = "put a cell that holds a comma in quotes" if self._header.delimiter == "," else None
            raise self._sheet.error(f"it has {len(cells)} cells, but the header has {width}", number, help=hint)
        return (cells + [""] * width)[:width]

    def _refuse_summary(self, cells: list[str], number: int) -> None:
        column = self._unused[0]
        if fold_name(cells[column]) in _SUMMARIES:
            cause = f"`{cells[column]}` looks like a summary of the other rows, not a tick"
            raise self._sheet.error(cause, number, self._label(column), "delete the row, or change that cell")

    def _explain(self, bad: _BadColumn, cells: list[str], number: int) -> PysyncError:
        text, spec = cells[bad.column], self._used[bad.column]
        cause, hint = (*bad.cause.args, None)[:2]
        if not text:
            cause, hint = f"the cell is empty, but `{spec.name}` needs a `{spec.type}` on every tick", None
        elif _is_garbled(text):
            cause, hint = f"`{_readable(text)}` is not {self._sheet.encoding} text", _ENCODING_HINT
        else:
            cause = f"`{_shortened(text)}` {cause}"
        return self._sheet.error(cause, number, self._label(bad.column), hint)

    def _label(self, column: int) -> str:
        heading = self._header.names[column]
        return f"{column + 1} (`{_shortened(_readable(heading))}`)" if heading else str(column + 1)

    def _cells_in_use(self) -> Iterator[str]:
        return (cells[index] for _, cells in self._data_rows() for index in self._used if index < len(cells))


_ENCODING_HINT = "save the file as UTF-8, or name its encoding, as in `--encoding cp1252`"


class _BadColumn(Exception):
    def __init__(self, column: int, cause: BadCell) -> None:
        self.column, self.cause = column, cause


def _column_reader(column: int, type_: Type, read_cell: Callable[[str], Any]) -> _Read:
    may_be_empty = type_ is STR or NONE in members_of(type_)

    def read(cells: list[str]) -> Any:
        try:
            if not cells[column] and not may_be_empty:
                raise BadCell("is empty")
            return read_cell(cells[column])
        except BadCell as cause:
            raise _BadColumn(column, cause) from None

    return read


def _short_names(names: Sequence[str]) -> dict[str, str]:
    """The short heading that may stand for each dotted name, such as `kp` for `gains.kp`, if it is unambiguous."""
    endings = {name: fold_name(name.rpartition(".")[2]) for name in names if "." in name}
    uses = collections.Counter([*map(fold_name, names), *endings.values(), "tick", ""])
    return {name: ending for name, ending in endings.items() if uses[ending] == 1}


def _fold_heading(heading: str) -> str:
    """A heading without its unit, case or punctuation: `Speed (m/s)` becomes `speed`."""
    name = _UNIT.sub("", heading)
    return name if _is_garbled(name) else fold_name(name)


def _is_garbled(text: str) -> bool:
    return _readable(text) != text


def _readable(text: str) -> str:
    return re.sub("[\udc80-\udcff]", "\ufffd", text)


def _shortened(text: str) -> str:
    return (text if len(text) <= 40 else text[:37] + "...").replace("\n", "\\n")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f"`{_shortened(name)}`" for name in names[:12]) + (", ..." if len(names) > 12 else "")

"""The low level of PLY, binary or text: a header, then tables whose cells are numbers or lists of numbers."""

from __future__ import annotations

import re
import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pysync.errors import PysyncError
from pysync.scene.mesh_formats.text import parse_numbers, plain_text, without_comment

_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
# The codes are those of `struct`, which NumPy knows too.
_TYPES = {
    **dict(zip(("char", "uchar", "short", "ushort", "int", "uint", "float", "double"), "bBhHiIfd")),
    **dict(zip(("int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"), "bBhHiIqQ")),
    **dict(zip(("float16", "float32", "float64"), "efd")),
}
_HEADER_END = r"(?im)(?:^|(?<=\r))[ \t]*end_header[ \t]*(?:\r\n|\n|\r|\Z)"


class _Property(NamedTuple):
    name: str
    code: str
    # For a list, the type of the length that comes before its items.
    length_code: str | None


class _Element(NamedTuple):
    name: str
    rows: int
    properties: list[_Property]


class Column(NamedTuple):
    """The values of one property in every row, end to end, and how many each row has."""

    values: NDArray[Any]
    sizes: NDArray[Any]


def tables_in(data: bytes) -> dict[str, dict[str, Column]]:
    """The columns of each element that has any rows."""
    header, *body = re.split(_HEADER_END.encode(), data, maxsplit=1)
    if not body:
        # The file may be in UTF-16, where the bytes of the header do not match.
        header, *body = re.split(_HEADER_END.encode(), plain_text(data).encode(), maxsplit=1)
    lines = plain_text(header).split("\n")
    if not body or "".join(lines).lstrip()[:3].lower() != "ply":
        raise PysyncError("it is damaged (it does not start with `ply` and a header that ends with `end_header`)")
    encoding, elements = _header(lines)
    content, offset, tables = body[0], 0, {}
    if encoding == "ascii":
        content = _as_doubles(plain_text(content), len(header.splitlines()) + 2, elements)
    for element in elements:
        if element.rows and element.properties:
            try:
                tables[element.name], offset = _columns(element, content, offset, _BYTE_ORDERS[encoding])
            except struct.error:
                cause = f"it does not hold the {element.rows:,} `{element.name}` rows that its header describes"
                raise PysyncError(f"it is damaged or cut short ({cause})") from None
    if content[offset:].strip(b"\0\x1a \r\n"):
        raise PysyncError("it is damaged (it holds more numbers than its header describes)")
    return tables


def _header(lines: list[str]) -> tuple[str, list[_Element]]:
    encoding = None
    elements: list[_Element] = []
    for line, content in enumerate(lines, 1):
        match without_comment(content).lower().split():
            case ["format", name, *_] if name in _BYTE_ORDERS:
                encoding = name
            case ["element", name, rows] if rows.isdecimal():
                elements.append(_Element(name, int(rows), []))
            case ["property", "list", length, item, name] if elements and {length, item} <= _TYPES.keys():
                codes = ("d", "d") if encoding == "ascii" else (_TYPES[item], _TYPES[length])
                elements[-1].properties.append(_Property(name, *codes))
            case ["property", item, name] if elements and item in _TYPES:
                elements[-1].properties.append(_Property(name, "d" if encoding == "ascii" else _TYPES[item], None))
            case ["format" | "element" | "property" as keyword, *_]:
                raise PysyncError(f"line {line}: {content.strip()[:60]!r} is not a valid `{keyword}`")
    if encoding is None:
        raise PysyncError("its header has no `format`")
    return encoding, elements


def _as_doubles(text: str, first_line: int, elements: list[_Element]) -> bytes:
    """The rows of a text file in binary, so that one reader serves both kinds."""
    numbers: list[float] = []
    expected = (element for element in elements if element.properties for _ in range(element.rows))
    for line, content in enumerate(text.split("\n"), first_line):
        words = without_comment(content).split()
        if not words or words[0].lower() == "comment":
            continue
        if (element := next(expected, None)) is None:
            raise PysyncError(f"line {line}: there are more rows than the header counts")
        try:
            numbers += _row(parse_numbers(words), element.properties)
        except (ValueError, IndexError, OverflowError):
            names = ", ".join(each.name for each in element.properties)
            cause = f"{content.strip()[:60]!r} is not the numbers of a `{element.name}` ({names})"
            raise PysyncError(f"line {line}: {cause}") from None
    return np.array(numbers, np.float64).tobytes()


def _row(numbers: list[float], properties: list[_Property]) -> list[float]:
    """The numbers that the header describes. Some exporters add a colour that it does not."""
    end = 0
    for each in properties:
        if each.length_code and not (numbers[end] >= 0 and numbers[end].is_integer()):
            raise ValueError("the length of a list is not a count")
        end += 1 + int(numbers[end]) if each.length_code else 1
    if end > len(numbers):
        raise ValueError("the row is too short")
    return numbers[:end]


def _columns(element: _Element, content: bytes, offset: int, order: str) -> tuple[dict[str, Column], int]:
    """The element's columns, and where it ends. Rows that are all laid out like the first are read in one go."""
    first, end = _row_by_row(element._replace(rows=1), content, offset, order)
    lengths = [len(column.values) for column in first]
    fields: list[tuple[Any, ...]] = []
    for at, (_, code, length_code) in enumerate(element.properties):
        fields += [(f"length {at}", order + length_code)] if length_code else []
        fields.append((f"values {at}", order + code, (lengths[at],)))
    end = offset + (end - offset) * element.rows
    rows = np.frombuffer(content, fields, element.rows, offset) if end <= len(content) else None
    lists = [at for at, each in enumerate(element.properties) if each.length_code]
    if rows is not None and all((rows[f"length {at}"] == lengths[at]).all() for at in lists):
        columns = [
            Column(rows[f"values {at}"].astype(np.float64).ravel(), np.broadcast_to(length, element.rows))
            for at, length in enumerate(lengths)
        ]
    else:
        columns, end = _row_by_row(element, content, offset, order)
    return {each.name: column for each, column in zip(element.properties, columns)}, end


def _row_by_row(element: _Element, content: bytes, offset: int, order: str) -> tuple[list[Column], int]:
    columns: list[tuple[list[float], list[int]]] = [([], []) for _ in element.properties]
    for _ in range(element.rows):
        for (_, code, length_code), (values, sizes) in zip(element.properties, columns):
            length = 1
            if length_code:
                (length,) = struct.unpack_from(order + length_code, content, offset)
                offset += struct.calcsize(order + length_code)
            layout = f"{order}{int(length)}{code}"
            values += struct.unpack_from(layout, content, offset)
            sizes.append(int(length))
            offset += struct.calcsize(layout)
    return [Column(np.array(values, np.float64), np.array(sizes)) for values, sizes in columns], offset

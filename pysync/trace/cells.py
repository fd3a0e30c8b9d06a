"""Parses the text of one CSV cell as a value of a given type. Nothing in a cell is ever executed."""

from __future__ import annotations

import ast
import contextlib
import enum
import unicodedata
from collections.abc import Callable
from typing import Any

from pysync.errors import did_you_mean
from pysync.ir import types
from pysync.ir.annotations import CLASS_OF_TYPE
from pysync.ir.types import BOOL, COMPLEX, FLOAT, INT, NONE, STR, UINT, Type, members_of, without_none
from pysync.ir.values import ValueMismatch, conform, from_parts
from pysync.trace.numerals import BadCell, NumberReader

_ABSENT = frozenset(["", "-", "none", "null", "na", "n/a", "#n/a"])
_BOOLEANS = dict.fromkeys(["true", "t", "yes", "y", "on", "1", "1.0", "1,0", "wahr", "vrai", "verdadero"], True)
_BOOLEANS |= dict.fromkeys(["false", "f", "no", "n", "off", "0", "0.0", "0,0", "falsch", "faux", "falso"], False)


def quote_text(text: str) -> str:
    """A string as a CSV cell. One that a spreadsheet would run, or the reader would change, is written as a literal."""
    plain = text.isprintable() and text == text.strip() and text.lower() not in _ABSENT and text[0] not in "=+-@'"
    return text if plain else "'" + repr('"' + text)[2:]


def fold_name(name: str) -> str:
    """A name with case, spaces and punctuation left out, so that `Max speed` finds `max_speed`."""
    return "".join(c for c in unicodedata.normalize("NFKC", name).casefold() if c.isalnum())


def cell_reader(type_: Type, numbers: NumberReader) -> Callable[[str], Any]:
    """The function that reads a trimmed cell of this type, or raises BadCell."""
    if type_ is NONE or (isinstance(type_, types.UnionType) and NONE in type_.members):
        return _optional_reader(without_none(type_), numbers)
    if isinstance(type_, types.UnionType):
        members = sorted(type_.members, key=lambda member: (member is STR, member is BOOL, member is FLOAT))
        readers = [cell_reader(member, numbers) for member in members]
        return lambda text: _first_that_fits(readers, text, type_)
    if isinstance(type_, types.EnumType):
        return _enum_reader(type_)
    simple: dict[Type, Callable[[str], Any]] = {
        BOOL: _boolean,
        INT: numbers.integer,
        FLOAT: numbers.real,
        UINT: lambda text: _unsigned(numbers.integer(text)),
        STR: _string,
    }
    return simple.get(type_) or (lambda text: _parse(text, type_))


def is_absent(text: str) -> bool:
    """Whether a cell says that there is no value."""
    return text.lower() in _ABSENT


def _optional_reader(present: Type, numbers: NumberReader) -> Callable[[str], Any]:
    read = cell_reader(present, numbers)
    # A cell that is exactly the name of an enum's member, such as NONE, means that member and not an absent value.
    enums = [type_ for type_ in members_of(present) if isinstance(type_, types.EnumType)]
    names = {member.name for type_ in enums for member in type_.members}
    return lambda text: None if is_absent(text) and text not in names else read(text)


def _first_that_fits(readers: list[Callable[[str], Any]], text: str, union: Type) -> Any:
    for read in readers:
        with contextlib.suppress(BadCell):
            return read(text)
    raise BadCell(f"is not a `{union}`")


def _boolean(text: str) -> bool:
    value = _BOOLEANS.get(text.lower())
    if value is None:
        raise BadCell("is neither true nor false", "write true or false, or 1 or 0")
    return value


def _unsigned(number: int) -> Any:
    if not 0 <= number < 2**32:
        raise BadCell("does not fit in a `uint`")
    return conform(number, UINT)


def _string(text: str) -> str:
    if any("\udc80" <= c <= "\udcff" for c in text):
        raise BadCell("is not text")
    if len(text) > 1 and text[0] == text[-1] == "'":
        return str(_parse(text, STR))
    return text


def _enum_reader(type_: types.EnumType) -> Callable[[str], enum.Enum]:
    by_name = dict(type_.cls.__members__)
    loose: dict[str, set[enum.Enum]] = {}
    for name, member in by_name.items():
        for spelling in {name, f"{type_}.{name}"}:
            loose.setdefault(fold_name(spelling), set()).add(member)
    by_value = {str(member.value).casefold(): member for member in type_.members}

    def read(text: str) -> enum.Enum:
        if text in by_name:
            return by_name[text]
        found = loose.get(fold_name(text), ())
        if len(found) == 1:
            return next(iter(found))
        if not found and text.casefold() in by_value:
            return by_value[text.casefold()]
        choices = ", ".join(list(by_name)[:12]) + (", ..." if len(by_name) > 12 else "")
        raise BadCell(f"is not a `{type_}`", did_you_mean(text.upper(), by_name) or f"write one of {choices}")

    return read


def _parse(text: str, type_: Type) -> Any:
    try:
        return _build(ast.parse(text, mode="eval").body, type_)
    except (SyntaxError, ValueError, TypeError, ValueMismatch, RecursionError, MemoryError):
        hint = "write it as in Python, such as `(1, 2)`, `[1, 2]` or `Move(direction=UP)`"
        raise BadCell(f"is not a `{type_}`", hint) from None


def _build(tree: ast.expr, type_: Type) -> Any:
    if isinstance(type_, types.UnionType):
        for member in type_.members:
            with contextlib.suppress(ValueError, TypeError, ValueMismatch):
                return _build(tree, member)
        raise BadCell
    match tree:
        case ast.Name() | ast.Attribute() if isinstance(type_, types.EnumType):
            return _enum_reader(type_)(ast.unparse(tree))
        case ast.Name() | ast.UnaryOp(operand=ast.Name()) if type_ is FLOAT:
            return float(ast.unparse(tree))
        case ast.Name(id=name) if type_ is BOOL:
            return _boolean(name)
        case ast.List(elts=items) if isinstance(type_, types.ListType):
            return [_build(item, type_.element) for item in items]
        case ast.Name(id=name) if isinstance(type_, types.RecordType):
            return _build_record(name, [], [], type_)
        case ast.Call(func=ast.Name(id=name), args=args, keywords=keywords) if isinstance(type_, types.RecordType):
            return _build_record(name, args, keywords, type_)
        case ast.Tuple(elts=parts) if type_.parts and type_ is not COMPLEX:
            return from_parts(type_, [_build(*pair) for pair in zip(parts, type_.parts, strict=True)])
        case ast.Call(func=ast.Name(id=name), args=parts, keywords=[]) if type_ in CLASS_OF_TYPE and name == str(type_):
            return from_parts(type_, [_build(*pair) for pair in zip(parts, type_.parts, strict=True)])
    return conform(ast.literal_eval(tree), type_)


def _build_record(name: str, args: list[ast.expr], keywords: list[ast.keyword], type_: types.RecordType) -> Any:
    fields = dict(type_.fields)
    if type_.cls is None or fold_name(name) != fold_name(type_.name) or any(k.arg not in fields for k in keywords):
        raise ValueError(name)
    positional = [_build(*pair) for pair in zip(args, type_.parts[: len(args)], strict=True)]
    return type_.cls(*positional, **{str(k.arg): _build(k.value, fields[str(k.arg)]) for k in keywords})

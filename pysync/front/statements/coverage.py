"""Finds the values that a set of patterns leaves unmatched, following Maranget's "Warnings for pattern matching"."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterator, Sequence

from pysync.ir.types import BOOL, NONE, STR, EnumType, ListType, RecordType, TupleType, Type, UnionType
from pysync.structs import struct


@struct(frozen=True, slots=True)
class Built:
    """A pattern for one member of a union or one constant (`key`), or for a tuple or record (`key` is None)."""

    key: Hashable
    parts: tuple[Shape, ...] = ()


@struct(frozen=True, slots=True)
class Items:
    """A list pattern. `first` are the items before its `*`, and `final` those after it; None if it has no `*`."""

    first: tuple[Shape, ...]
    final: tuple[Shape, ...] | None


@struct(frozen=True, slots=True)
class Either:
    options: tuple[Shape, ...]


# None matches everything.
Shape = Built | Items | Either | None
NO_VALUES = Either(())
_OTHER = object()


@struct(frozen=True, slots=True)
class _Constructor:
    key: Hashable
    parts: tuple[Type, ...]
    show: Callable[[Sequence[str]], str]


def missing_cases(type_: Type, shapes: Sequence[Shape], only: Collection[object] | None = None) -> dict[Hashable, str]:
    """An unmatched example for each top-level case that has one. `only` limits the constants that can occur."""
    rows = [[option] for shape in shapes for option in _options(shape)]
    found: dict[Hashable, str] = {}
    for case in _cases(type_, rows, only):
        if isinstance(type_, UnionType):
            inner = [row[0] for row in _specialised(rows, case)]
            examples = list(missing_cases(case.parts[0], inner, only).values())
            found |= {case.key: "`, `".join(examples)} if examples else {}
        elif (example := _unmatched([*case.parts], _specialised(rows, case))) is not None:
            found[case.key] = case.show(example)
    return found


def _options(shape: Shape) -> Iterator[Shape]:
    if isinstance(shape, Either):
        for option in shape.options:
            yield from _options(option)
    else:
        yield shape


def _unmatched(columns: list[Type], rows: list[list[Shape]]) -> list[str] | None:
    if not rows:
        return ["_"] * len(columns)
    if any(all(shape is None for shape in row) for row in rows):
        return None
    rows = [[option, *row[1:]] for row in rows for option in _options(row[0])]
    untested = all(row[0] is None for row in rows)
    for case in [_Constructor(_OTHER, (), lambda _: "_")] if untested else _cases(columns[0], rows, None):
        example = _unmatched([*case.parts, *columns[1:]], _specialised(rows, case))
        if example is not None:
            count = len(case.parts)
            return [case.show(example[:count]), *example[count:]]
    return None


def _specialised(rows: list[list[Shape]], case: _Constructor) -> list[list[Shape]]:
    count = len(case.parts)
    result: list[list[Shape]] = []
    for head, *rest in rows:
        if head is None:
            result.append([None] * count + rest)
        elif isinstance(head, Built) and head.key == case.key:
            result.append([*head.parts, *rest])
        elif isinstance(head, Items):
            spare = count - len(head.first) - len(head.final or ())
            if spare == 0 or (spare > 0 and head.final is not None):
                result.append([*head.first, *[None] * spare, *(head.final or ()), *rest])
    return result


def _cases(type_: Type, rows: list[list[Shape]], only: Collection[object] | None) -> list[_Constructor]:
    def constant(value: Hashable, text: str) -> _Constructor:
        return _Constructor(value, (), lambda _: text)

    def member(inner: Type) -> _Constructor:
        return _Constructor(inner, (inner,), lambda parts: _show_any(inner) if parts[0] == "_" else parts[0])

    if isinstance(type_, UnionType):
        return [member(inner) for inner in type_.members]
    if type_ is BOOL:
        return [constant(value, str(value)) for value in (True, False)]
    if isinstance(type_, EnumType):
        return [constant(value, f"{type_}.{value.name}") for value in type_.members if only is None or value in only]
    if type_ is STR and only is not None:
        return [constant(value, f'"{value}"') for value in only if type(value) is str]
    if isinstance(type_, ListType):
        heads = [row[0] for row in rows if isinstance(row[0], Items)]
        longest = max((len(h.first) for h in heads), default=0) + max((len(h.final or ()) for h in heads), default=0)
        lengths = range(longest + 2) if type_.size is None else [type_.size]
        return [_Constructor(_OTHER, (type_.element,) * n, lambda parts: f"[{', '.join(parts)}]") for n in lengths]
    if type_.parts or isinstance(type_, RecordType | TupleType):
        return [_Constructor(None, type_.parts, lambda parts: _show_product(type_, parts))]
    return [constant(_OTHER, "None" if type_ is NONE else "_")]


def _show_product(type_: Type, parts: Sequence[str]) -> str:
    if isinstance(type_, TupleType):
        return f"({', '.join(parts)})"
    return f"{type_}()" if all(part == "_" for part in parts) else f"{type_}({', '.join(parts)})"


def _show_any(type_: Type) -> str:
    return "None" if type_ is NONE else f"{str(type_).split('[')[0]}()"

"""Between Python values and types: what type a value has, and how it is checked, taken apart and built."""

from __future__ import annotations

import contextlib
import enum
import hashlib
import inspect
import numbers
import reprlib
from collections.abc import Sequence
from typing import Any

from pysync import values
from pysync.ir.annotations import (
    CLASS_OF_TYPE,
    TYPE_OF_CLASS,
    ValueMismatch,
    is_record_class,
    record_fields,
    type_from_annotation,
    type_of_class,
)
from pysync.ir.join import join
from pysync.ir.types import (
    COMPLEX,
    FLOAT,
    INT,
    NEVER,
    TEXTURE,
    UINT,
    EnumType,
    ListType,
    MatrixType,
    RecordType,
    TupleType,
    Type,
    UnionType,
    VectorType,
    static_type,
    with_parts,
)
from pysync.values.marks import Sampler
from pysync.values.scalars import wrap_int

__all__ = [
    "ValueMismatch",
    "conform",
    "from_parts",
    "member_for",
    "parts_of",
    "sized_type",
    "string_from_id",
    "string_id",
    "type_from_annotation",
    "type_of",
    "zero_value",
]

_strings: dict[int, str] = {0: ""}


def string_id(text: str) -> int:
    """The 31-bit number that stores a string. It is the same in every process, and 0 for the empty one."""
    digest = hashlib.blake2s(text.encode(errors="surrogatepass"), digest_size=4).digest()
    number = int.from_bytes(digest, "little") >> 1 if text else 0
    if _strings.setdefault(number, text) != text:
        raise ValueMismatch(f"the strings {text!r} and {_strings[number]!r} have the same hash", "change one of them")
    return number


def string_from_id(number: int) -> str:
    """The string that `string_id` gave this number, in this process."""
    return _strings[number]


def type_of(value: Any) -> Type:
    """The type of a Python value. Raises ValueMismatch if it has none."""
    cls = type(value)
    if cls in TYPE_OF_CLASS:
        return TYPE_OF_CLASS[cls]
    if isinstance(value, enum.Enum | Sampler) and (known := type_of_class(cls)):
        return known
    if is_record_class(cls):
        fields = tuple((name, declared or type_of(getattr(value, name))) for name, declared in record_fields(cls))
        return RecordType(cls.__name__, fields, cls)
    if isinstance(value, tuple):
        return TupleType(tuple(map(type_of, value)))
    if isinstance(getattr(value, "element", None), Type):  # a packed list
        return ListType(value.element)
    if cls.__module__ == "numpy" and hasattr(value, "tolist"):
        return type_of(value.tolist())
    if isinstance(value, list | range):
        return ListType(_common_type(value))
    if callable(value) or inspect.ismodule(value):
        return static_type(value)
    raise ValueMismatch(
        f"compiled code cannot use a value of type `{cls.__name__}`",
        "it has numbers, vectors, matrices, enums, tuples, frozen dataclasses, NamedTuples, None and lists",
    )


def _common_type(items: Sequence[object]) -> Type:
    common: Type = NEVER
    for type_ in dict.fromkeys(map(type_of, items)):
        joined = join(common, type_)
        if joined is None:
            raise ValueMismatch(f"a list cannot hold both `{common}` and `{type_}`")
        common = joined
    return common


def sized_type(value: Any, type_: Type) -> Type:
    """The type of a constant on the GPU, where a list's length is part of it."""
    if not type_.holds_list:
        return type_
    if isinstance(type_, ListType):
        elements = {sized_type(item, type_.element) for item in value} if type_.element.holds_list else set()
        if len(elements) > 1:
            raise ValueMismatch("in a shader, the lists inside a list must all have one length")
        return ListType(elements.pop() if elements else type_.element, len(value))
    if isinstance(type_, UnionType):
        return sized_type(value, member_for(value, type_))
    return with_parts(type_, map(sized_type, parts_of(value, type_), type_.parts))


def conform(value: Any, type_: Type) -> Any:
    """The value as compiled code would give it back: ints widened or wrapped, any sequence a `list`."""
    if type_ is FLOAT and isinstance(value, numbers.Real):
        try:
            return float(value)
        except OverflowError:
            pass
    elif type_ is INT and isinstance(value, numbers.Integral):
        return wrap_int(int(value))
    elif type_ is UINT and isinstance(value, numbers.Integral):
        return values.uint(int(value))
    elif type_ is COMPLEX and isinstance(value, numbers.Complex):
        return complex(value)
    elif isinstance(type_, UnionType):
        return conform(value, member_for(value, type_))
    elif isinstance(type_, ListType):
        if _is_sequence(value) and type_.size in (None, len(value)):
            if type(value).__module__ != "numpy":
                return [conform(item, type_.element) for item in value]
            with contextlib.suppress(ValueMismatch):  # the whole array's shape says more than one of its rows
                return conform(value.tolist(), type_)
    elif type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        return conform(value.tolist(), type_)
    elif _is_exactly(value, type_):
        if isinstance(type_, TupleType | RecordType):
            return from_parts(type_, list(map(conform, parts_of(value, type_), type_.parts)))
        return value
    elif _is_spelt_out(value, type_):
        return from_parts(type_, list(map(conform, value, type_.parts)))
    raise _mismatch(value, type_)


def _mismatch(value: object, type_: Type) -> ValueMismatch:
    shape, dtype = getattr(value, "shape", None), getattr(value, "dtype", None)
    got = f"an array of {dtype} with shape {shape}" if shape and dtype is not None else reprlib.repr(value)
    return ValueMismatch(f"expected `{type_}`, but got {got}")


def _is_sequence(value: object) -> bool:
    if type(value) in TYPE_OF_CLASS or is_record_class(type(value)):
        return False
    return isinstance(value, Sequence) or getattr(value, "ndim", 0) > 0


def _is_spelt_out(value: Any, type_: Type) -> bool:
    """Whether the value lists the parts of a vector or tuple, as a row of an array does."""
    if not isinstance(type_, VectorType | TupleType):
        return False
    alike = type(value) in (tuple, list) or isinstance(TYPE_OF_CLASS.get(type(value)), type(type_))
    return alike and len(tuple(value)) == len(type_.parts)


def _is_exactly(value: Any, type_: Type) -> bool:
    cls = type(value)
    if isinstance(type_, EnumType):
        return cls is type_.cls
    if isinstance(type_, RecordType):
        return cls is type_.cls if type_.cls else not type_.fields or cls is tuple
    if isinstance(type_, TupleType):
        return cls is tuple and len(value) == len(type_.items)
    return isinstance(value, Sampler) if type_ is TEXTURE else TYPE_OF_CLASS.get(cls) is type_


def member_for(value: Any, union: UnionType) -> Type:
    """The member of the union that holds this value."""
    exact = [member for member in union.members if _is_exactly(value, member)]
    if len(exact) == 1:
        return exact[0]
    for member in exact or union.members:
        try:
            conform(value, member)
        except ValueMismatch:
            continue
        return member
    raise _mismatch(value, union)


def parts_of(value: Any, type_: Type) -> tuple[Any, ...]:
    """The parts of a product, in the order of `type_.parts`."""
    if type_ is COMPLEX:
        return value.real, value.imag
    if isinstance(type_, RecordType) and type_.cls:
        return tuple(getattr(value, name) for name, _ in type_.fields)
    return tuple(value) if type_.parts else ()


def from_parts(type_: Type, parts: Sequence[Any]) -> Any:
    """A product from exactly its parts. A record's own `__init__` is not run."""
    if not isinstance(type_, RecordType) or not type_.cls:
        return CLASS_OF_TYPE[type_](*parts) if type_ in CLASS_OF_TYPE else tuple(parts)
    if issubclass(type_.cls, tuple):
        return tuple.__new__(type_.cls, parts)
    record: object = object.__new__(type_.cls)
    for (name, _), part in zip(type_.fields, parts):
        object.__setattr__(record, name, part)
    return record


def zero_value(type_: Type) -> Any:
    """The value whose storage is all zeros."""
    if isinstance(type_, UnionType):
        return zero_value(type_.members[0])
    if isinstance(type_, EnumType):
        return type_.members[0]
    if isinstance(type_, ListType):
        return [zero_value(type_.element)] * (type_.size or 0)
    if isinstance(type_, RecordType | TupleType | VectorType | MatrixType):
        return from_parts(type_, [zero_value(part) for part in type_.parts])
    return None if type_ in (NEVER, TEXTURE) else CLASS_OF_TYPE[type_]()

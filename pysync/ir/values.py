"""Relates Python values to IR types: finds a value's type, checks it against one, takes it apart and builds it."""

from __future__ import annotations

import contextlib
import enum
import hashlib
import inspect
import itertools
import numbers
import operator
import reprlib
from collections.abc import Iterable, Sequence
from typing import Any

from pysync import values
from pysync.ir import bulk, types
from pysync.ir.annotations import CLASS_OF_TYPE, TYPE_OF_CLASS, is_record_class, record_fields, type_of_class
from pysync.ir.annotations import ValueMismatch as ValueMismatch
from pysync.ir.annotations import type_from_annotation as type_from_annotation
from pysync.ir.join import join
from pysync.ir.types import EnumType, ListType, MatrixType, RecordType, TupleType, Type, UnionType, VectorType
from pysync.values.marks import Sampler
from pysync.values.scalars import wrap_int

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
        is_uniform = value.ndim and not value.dtype.hasobject
        return type_of((value[(slice(1),) * value.ndim] if is_uniform else value).tolist())
    if isinstance(value, list | range):
        return ListType(_common_type(list(value[:1]) if cls is range else value))
    if callable(value) or inspect.ismodule(value):
        return types.static_type(value)
    raise ValueMismatch(
        f"compiled code cannot use a value of type `{cls.__name__}`",
        "it has numbers, vectors, matrices, enums, tuples, frozen dataclasses, NamedTuples, None and lists",
    )


def _common_type(items: Any) -> Type:
    found: Iterable[Type]
    if len(items) <= bulk.FEW:
        found = map(type_of, items)
    elif (classes := dict.fromkeys(map(type, items))).keys() <= TYPE_OF_CLASS.keys():
        found = map(TYPE_OF_CLASS.__getitem__, classes)
    else:
        found = itertools.chain.from_iterable(map(_types_of_one_class, bulk.by_class(items).values()))
    common: Type = types.NEVER
    for type_ in dict.fromkeys(found):
        joined = join(common, type_)
        if joined is None:
            raise ValueMismatch(f"a list cannot hold both `{common}` and `{type_}`")
        common = joined
    return common


def _types_of_one_class(items: list[Any]) -> Iterable[Type]:
    """Types whose join is the items' common type. For speed, it looks at their parts by column."""
    cls = type(items[0])
    if cls in TYPE_OF_CLASS or issubclass(cls, enum.Enum) or _is_numpy_scalar(cls):
        return [type_of(items[0])]
    if cls is list:
        return [ListType(_common_type(bulk.end_to_end(items)))]
    if is_record_class(cls):
        with contextlib.suppress(ValueMismatch):  # records whose fields do not mix still make a union
            fields = [
                (name, declared or _common_type(*bulk.attributes(items, [name])))
                for name, declared in record_fields(cls)
            ]
            return [RecordType(cls.__name__, tuple(fields), cls)]
    elif cls is tuple:
        by_length = bulk.grouped(map(len, items), items).items()
        return [TupleType(tuple(map(_common_type, bulk.columns(rows, count)))) for count, rows in by_length]
    return map(type_of, items)


def _is_numpy_scalar(cls: type) -> bool:
    return cls.__module__ == "numpy" and hasattr(cls, "tolist") and not hasattr(cls, "__len__")


def conform(value: Any, type_: Type) -> Any:
    """The value as compiled code would return it: an int widened or wrapped, and any sequence as a `list`.

    Raises ValueMismatch if the value does not fit the type.
    """
    if type_ is types.FLOAT and isinstance(value, numbers.Real):
        try:
            return float(value)
        except OverflowError:
            pass
    elif type_ is types.INT and isinstance(value, numbers.Integral):
        return wrap_int(int(value))
    elif type_ is types.UINT and isinstance(value, numbers.Integral):
        return values.uint(int(value))
    elif type_ is types.COMPLEX and isinstance(value, numbers.Complex):
        return complex(value)
    elif isinstance(type_, UnionType):
        return conform(value, member_for(value, type_))
    elif isinstance(type_, ListType):
        if _is_sequence(value) and type_.size in (None, len(value)):
            if type(value).__module__ != "numpy":
                return _conform_all(list(value), type_.element)
            if value.dtype.kind in "bif" and value.dtype.itemsize <= 8 and type_of(value) is type_:
                return value.tolist()
            with contextlib.suppress(ValueMismatch):  # the error below names the whole array, not one row
                return conform(value.tolist(), type_)
    elif type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        return conform(value.tolist(), type_)
    elif is_exactly(value, type_):
        if isinstance(type_, TupleType | RecordType):
            return from_parts(type_, list(map(conform, parts_of(value, type_), type_.parts)))
        return value
    elif _is_sequence_of_parts(value, type_):
        return from_parts(type_, list(map(conform, value, type_.parts)))
    raise _mismatch(value, type_)


def _conform_all(items: list[Any], type_: Type) -> list[Any]:
    """`conform` of each item. If none changes, the result may be `items` itself."""
    if len(items) <= bulk.FEW:
        return [conform(item, type_) for item in items]
    # Values of these classes need no change. `int` is left out, since an int may have to wrap.
    members = [member for member in types.members_of(type_) if member is not types.INT]
    unchanged = {member.cls if isinstance(member, EnumType) else CLASS_OF_TYPE.get(member) for member in members}
    if (classes := set(map(type, items))) <= unchanged:
        return items
    if isinstance(type_, UnionType):
        return bulk.in_groups(members_for(items, type_), items, lambda member, group: _conform_all(group, member))
    if len(classes) > 1:
        return bulk.in_groups(list(map(type, items)), items, lambda _, group: _conform_all(group, type_))
    return _conform_one_class(items, type_)


def _conform_one_class(items: list[Any], type_: Type) -> list[Any]:
    first, cls = items[0], type(items[0])
    if type_ is types.BOOL and _is_numpy_scalar(cls) and type_of(first) is types.BOOL:
        return list(map(bool, items))
    if type_ is types.FLOAT and isinstance(first, numbers.Real):
        with contextlib.suppress(OverflowError):
            return list(map(float, items))
    elif type_ is types.INT and isinstance(first, numbers.Integral):
        whole = items if cls is int else list(map(int, items))
        return whole if all(wrap_int(end) == end for end in (min(whole), max(whole))) else list(map(wrap_int, whole))
    elif isinstance(type_, ListType) and cls is list:
        if type_.size is None or set(map(len, items)) == {type_.size}:
            return bulk.cut_like(items, _conform_all(bulk.end_to_end(items), type_.element))
    elif isinstance(type_, TupleType | RecordType) and type_.parts and is_exactly(first, type_):
        is_ragged = cls is tuple and set(map(len, items)) != {len(type_.parts)}
        if not is_ragged:
            given = columns_of(items, type_)
            parts = list(map(_conform_all, given, type_.parts))
            if all(map(operator.is_, parts, given)):
                return items
            return list(zip(*parts) if cls is tuple else map(from_parts, itertools.repeat(type_), zip(*parts)))
    return [conform(item, type_) for item in items]


def _mismatch(value: object, type_: Type) -> ValueMismatch:
    shape, dtype = getattr(value, "shape", None), getattr(value, "dtype", None)
    got = f"an array of {dtype} with shape {shape}" if shape and dtype is not None else reprlib.repr(value)
    return ValueMismatch(f"expected `{type_}`, but got {got}")


def _is_sequence(value: object) -> bool:
    if type(value) in TYPE_OF_CLASS or is_record_class(type(value)):
        return False
    return isinstance(value, Sequence) or getattr(value, "ndim", 0) > 0


def _is_sequence_of_parts(value: Any, type_: Type) -> bool:
    """Whether the value lists the parts of a vector or tuple, as a row of an array does."""
    if not isinstance(type_, VectorType | TupleType):
        return False
    is_sequence = type(value) is tuple or isinstance(value, list)  # a packed list also passes this test
    alike = is_sequence or isinstance(TYPE_OF_CLASS.get(type(value)), type(type_))
    return alike and len(tuple(value)) == len(type_.parts)


def is_exactly(value: Any, type_: Type) -> bool:
    """Whether the value has the Python class that the type uses. Its parts are not checked."""
    cls = type(value)
    if isinstance(type_, EnumType):
        return cls is type_.cls
    if isinstance(type_, RecordType):
        return cls is type_.cls if type_.cls else not type_.fields or cls is tuple
    if isinstance(type_, TupleType):
        return cls is tuple and len(value) == len(type_.items)
    return isinstance(value, Sampler) if type_ is types.TEXTURE else TYPE_OF_CLASS.get(cls) is type_


def member_for(value: Any, union: UnionType) -> Type:
    """The member of the union that holds this value."""
    exact = [member for member in union.members if is_exactly(value, member)]
    if len(exact) == 1:
        return exact[0]
    for member in exact or union.members:
        with contextlib.suppress(ValueMismatch):
            conform(value, member)
            return member
    raise _mismatch(value, union)


def members_for(items: list[Any], union: UnionType) -> list[Type]:
    """`member_for` of each item. Where there is no choice, it does not check that the item fits."""
    present = [member for member in union.members if member is not types.NONE]
    by_class: dict[type, Type] = {}
    for cls, example in dict(zip(map(type, items), items)).items():
        exact = [member for member in union.members if is_exactly(example, member) and cls is not tuple]
        if len(options := exact or present) > 1:
            return [member_for(item, union) for item in items]
        by_class[cls] = options[0]
    return list(map(by_class.__getitem__, map(type, items)))


def columns_of(items: list[Any], type_: Type) -> list[list[Any]]:
    """`parts_of` of each item, as a list for each part."""
    if type_ is types.COMPLEX:
        return bulk.attributes(items, ("real", "imag"))
    if isinstance(type_, RecordType) and type_.cls:
        return bulk.attributes(items, type_.positions)
    return bulk.columns(items, len(type_.parts)) if type_.parts else []


def parts_of(value: Any, type_: Type) -> tuple[Any, ...]:
    """The parts of a product, in the order of `type_.parts`."""
    if type_ is types.COMPLEX:
        return value.real, value.imag
    if isinstance(type_, RecordType) and type_.cls:
        return tuple(getattr(value, name) for name, _ in type_.fields)
    return tuple(value) if type_.parts else ()


def from_parts(type_: Type, parts: Sequence[Any]) -> Any:
    """A product from one value for each of its parts. A record's own `__init__` is not run."""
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
    return None if type_ in (types.NEVER, types.TEXTURE) else CLASS_OF_TYPE[type_]()

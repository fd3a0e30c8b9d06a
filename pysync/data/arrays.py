"""Converts between rows and NumPy arrays, with no Python loop over the items."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysync.data.layout import inner_names, offsets, width
from pysync.data.store import Words
from pysync.ir.types import BOOL, COMPLEX, FLOAT, INT, UINT, RecordType, Type
from pysync.values.scalars import UINT_MASK

_DTYPES: dict[Type, Any] = {FLOAT: np.float64, INT: np.int64, BOOL: np.bool_, UINT: np.uint32, COMPLEX: np.complex128}
_ACCEPTED_KINDS: dict[Type, str] = {FLOAT: "fiub", INT: "iub", UINT: "iub", BOOL: "b", COMPLEX: "cfiub"}


def is_number(type_: Type) -> bool:
    """Whether the type is one that NumPy has a scalar dtype for."""
    return type_ in _DTYPES


def to_array(rows: Words, type_: Type) -> NDArray[Any] | None:
    """The rows as an array, or None if NumPy cannot hold the type. A vector adds an axis, and a record has fields."""
    if type_ in (FLOAT, COMPLEX):
        numbers: NDArray[Any] = np.ascontiguousarray(rows).view(_DTYPES[type_])[:, 0]
        return numbers
    if type_ in _DTYPES:
        return rows[:, 0].astype(_DTYPES[type_], copy=False)
    if not type_.parts:
        return None
    is_uniform = not isinstance(type_, RecordType) and len(set(type_.parts)) == 1
    if is_uniform:
        count, part = len(type_.parts), type_.parts[0]
        flat = to_array(rows.reshape(len(rows) * count, width(part)), part)
        return None if flat is None else flat.reshape(len(rows), count, *flat.shape[1:])
    fields = {}
    for name, part, start in zip(inner_names(type_), type_.parts, offsets(type_)):
        field = to_array(rows[:, start : start + width(part)], part)
        if field is None:
            return None
        fields[name] = field
    array = np.empty(len(rows), [(name, field.dtype, field.shape[1:]) for name, field in fields.items()])
    for name, field in fields.items():
        array[name] = field
    return array


def from_array(array: NDArray[Any], type_: Type) -> Words | None:
    """New rows for the array's items, or None if its dtype or shape does not match the type."""
    rows = np.empty((len(array), width(type_)), np.int64)
    return rows if _fill(rows, array, type_) else None


def _fill(rows: Words, array: NDArray[Any], type_: Type) -> bool:
    if type_ in _DTYPES:
        if array.ndim != 1 or array.dtype.kind not in _ACCEPTED_KINDS[type_]:
            return False
        if type_ is COMPLEX:
            return _fill(rows[:, :1], array.real, FLOAT) and _fill(rows[:, 1:], array.imag, FLOAT)
        column: NDArray[Any] = rows[:, 0].view(np.float64) if type_ is FLOAT else rows[:, 0]
        column[:] = array
        if type_ is UINT:
            column &= UINT_MASK
        return True
    parts = _split(array, type_)
    return bool(parts) and all(
        _fill(rows[:, start : start + width(part)], values, part)
        for values, part, start in zip(parts, type_.parts, offsets(type_))
    )


def _split(array: NDArray[Any], type_: Type) -> list[NDArray[Any]]:
    """An array for each part: by field name, by the next axis, or else from one column for each leaf."""
    if not type_.parts:
        return []
    if array.dtype.names and array.ndim == 1:
        names = inner_names(type_)
        return [array[name] for name in names] if set(names) <= set(array.dtype.names) else []
    if array.ndim > 1 and array.shape[1] == len(type_.parts):
        return [array[:, index] for index in range(len(type_.parts))]
    if array.ndim == 2 and array.shape[1] == width(type_):
        placed = zip(type_.parts, offsets(type_))
        return [array[:, start : start + width(part)] if part.parts else array[:, start] for part, start in placed]
    return []

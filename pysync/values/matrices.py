"""Square matrices of floats, built and indexed by column as in GLSL."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterable, Iterator
from typing import Any, ClassVar, Generic, Self, TypeVar, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pysync.values.componentwise import Vector, kind_of, refuse_truth
from pysync.values.scalars import checked_index
from pysync.values.vectors import vec2, vec3, vec4

Column = TypeVar("Column", vec2, vec3, vec4)


def _is_number(value: object) -> bool:
    return kind_of(value) is not None and not isinstance(value, Vector)


def _weighted_sum(items: Iterable[Any], weights: Iterable[float]) -> Any:
    # Adds from left to right, as compiled code does. From Python 3.12, `sum` would round differently.
    return functools.reduce(operator.add, map(operator.mul, items, weights))


class Matrix(Generic[Column]):
    """The base of the matrix classes."""

    __slots__ = ("_columns",)
    __array_priority__ = 100.0

    _columns: tuple[Column, ...]
    _column: ClassVar[Any]

    def __new__(cls, *parts: float | Iterable[float] | Iterable[Iterable[float]]) -> Self:
        self = object.__new__(cls)
        self._columns = tuple(map(cls._column, cls._columns_of(parts or (1.0,), cls._column._size)))
        return self

    @classmethod
    def _columns_of(cls, parts: tuple[Any, ...], size: int) -> Iterable[Any]:
        first, cells = parts[0], range(size)
        if len(parts) == size and all(hasattr(part, "__len__") and len(part) == size for part in parts):
            return parts
        numbers = [number for part in parts for number in (part if isinstance(part, Vector) else (part,))]
        if len(numbers) == size * size and all(map(_is_number, numbers)):
            return [numbers[c * size : (c + 1) * size] for c in cells]
        if len(parts) == 1 and _is_number(first):
            return [[first if r == c else 0.0 for r in cells] for c in cells]
        if len(parts) == 1 and isinstance(first, Matrix):
            return [[first[c][r] if max(c, r) < len(first) else float(r == c) for r in cells] for c in cells]
        if len(parts) == 1 and getattr(first, "shape", None) == (size, size):
            return list(first.T)
        raise TypeError(
            f"a `{cls.__name__}` is made from {size} columns, {size * size} numbers, one number or a matrix"
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self._columns}"

    def __reduce__(self) -> tuple[type, tuple[Column, ...]]:
        return type(self), self._columns

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        """Indexed by row and then column, as NumPy's `@` expects."""
        return np.array(list(zip(*self._columns)), dtype)

    def __len__(self) -> int:
        return len(self._columns)

    def __iter__(self) -> Iterator[Column]:
        return iter(self._columns)

    def __getitem__(self, index: int) -> Column:
        return self._columns[checked_index(operator.index(index), len(self._columns))]

    def __hash__(self) -> int:
        return hash(self._columns)

    def __eq__(self, other: object) -> bool:
        return all(map(operator.eq, self, other)) if isinstance(other, Matrix) else NotImplemented

    __bool__ = refuse_truth

    def __neg__(self) -> Self:
        return type(self)(*map(operator.neg, self))

    def __pos__(self) -> Self:
        return self

    def __add__(self, other: Self) -> Self:
        return type(self)(*map(operator.add, self, other)) if type(other) is type(self) else NotImplemented

    def __sub__(self, other: Self) -> Self:
        return type(self)(*map(operator.sub, self, other)) if type(other) is type(self) else NotImplemented

    def __mul__(self, factor: float) -> Self:
        if isinstance(factor, Matrix | Vector):
            raise TypeError("matrices multiply with `@`; `*` only scales one by a number")
        return type(self)(*(column * factor for column in self)) if _is_number(factor) else NotImplemented

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Self:
        return type(self)(*(column / divisor for column in self)) if _is_number(divisor) else NotImplemented

    @overload
    def __matmul__(self, other: Self) -> Self: ...
    @overload
    def __matmul__(self, other: Column) -> Column: ...
    def __matmul__(self, other: Any) -> Any:
        if type(other) is type(self):
            return type(self)(*(_weighted_sum(self, column) for column in other))
        return _weighted_sum(self, other) if isinstance(other, Vector) and len(other) == len(self) else NotImplemented

    def __rmatmul__(self, row: Column) -> Column:
        if not isinstance(row, Vector) or len(row) != len(self):
            return NotImplemented
        product: Column = self._column(*(_weighted_sum(column, row) for column in self))
        return product


class mat2(Matrix[vec2]):
    """An immutable 2 by 2 matrix, made from two columns or four numbers by column. See `mat4` for the other ways."""

    __slots__ = ()
    _column = vec2


class mat3(Matrix[vec3]):
    """An immutable 3 by 3 matrix, made from three columns or nine numbers by column. See `mat4` for the other ways."""

    __slots__ = ()
    _column = vec3


class mat4(Matrix[vec4]):
    """An immutable 4 by 4 matrix. `m[i]` is a column, and `@` multiplies by a matrix or a vector.

    It is made from four columns, 16 numbers by column, one number for the diagonal, or a matrix of another size.
    With no argument it is the identity.
    """

    __slots__ = ()
    _column = vec4

"""The 32-bit unsigned integer."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, SupportsInt, overload

from pysync.values.scalars import UINT_MASK, int_power, shift_left

INTEGER_OPERATIONS: dict[str, Callable[[int, int], int]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "floordiv": operator.floordiv,
    "mod": operator.mod,
    "pow": int_power,
    "lshift": shift_left,
    "rshift": operator.rshift,
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
}


class uint(int):
    """An integer from 0 to 2**32 - 1 that wraps around, the same on the CPU and the GPU. Use it for hashes.

    `uint(value)` keeps the low 32 bits of `value`. An operator with an `int` converts that and gives a `uint`. With a
    `float` it gives a `float`.
    """

    __slots__ = ()

    def __new__(cls, value: SupportsInt = 0, /) -> uint:
        return int.__new__(cls, int(value) & UINT_MASK)

    def __repr__(self) -> str:
        return f"uint({int(self)})"

    __str__ = int.__repr__

    def __neg__(self) -> uint:
        return uint(-int(self))

    def __pos__(self) -> uint:
        return self

    def __abs__(self) -> uint:
        return self

    def __invert__(self) -> uint:
        return uint(~int(self))

    def __divmod__(self, other: int, /) -> tuple[uint, uint]:
        return self // other, self % other

    def __rdivmod__(self, other: int, /) -> tuple[uint, uint]:
        return self.__rfloordiv__(other), self.__rmod__(other)

    if TYPE_CHECKING:

        @overload
        def _arithmetic(self, other: int, /) -> uint: ...
        @overload
        def _arithmetic(self, other: float, /) -> float: ...
        def _arithmetic(self, other: float, /) -> float: ...
        def _bitwise(self, other: int, /) -> uint: ...

        __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _arithmetic
        __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _arithmetic
        __lshift__ = __rlshift__ = __rshift__ = __rrshift__ = _bitwise
        __and__ = __rand__ = __or__ = __ror__ = __xor__ = __rxor__ = _bitwise


def _define_operator(name: str, operation: Callable[[int, int], int]) -> None:
    def forward(self: uint, other: object) -> Any:
        if not isinstance(other, int):
            return NotImplemented
        if name == "pow" and other < 0:
            return float(self) ** other
        return uint(operation(int(self), int(other) & UINT_MASK))

    def reflected(self: uint, other: object) -> Any:
        return uint(operation(int(other) & UINT_MASK, int(self))) if isinstance(other, int) else NotImplemented

    setattr(uint, f"__{name}__", forward)
    setattr(uint, f"__r{name}__", reflected)


for _name, _operation in INTEGER_OPERATIONS.items():
    _define_operator(_name, _operation)

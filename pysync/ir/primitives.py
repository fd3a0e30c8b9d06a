"""The primitive operations that back ends provide: one row for each, with its meaning in Python."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from pysync.ir.types import BOOL, FLOAT, INT, TEXTURE, UINT, Type, VectorType
from pysync.structs import struct
from pysync.values import scalars


@struct(frozen=True, slots=True)
class Primitive:
    """An operation on `arity` scalars, all of one type.

    `python` maps each operand type that it takes to the function that defines it, and is empty if only the GPU has it.
    `result` is None if it is the operand type. On the operand types in `raises`, it may raise ZeroDivisionError,
    ValueError, OverflowError or IndexError. An operation on a texture instead lists its exact `operands`.
    """

    arity: int
    python: Mapping[Type, Callable[..., Any]]
    result: Type | None = None
    raises: tuple[Type, ...] = ()
    operands: tuple[Type, ...] = ()


def _wrapping(operation: Callable[..., int]) -> dict[Type, Callable[..., Any]]:
    return {
        INT: lambda *operands: scalars.wrap_int(operation(*operands)),
        UINT: lambda *operands: operation(*operands) & scalars.UINT_MASK,
    }


def _ring(operation: Callable[..., Any], arity: int = 2) -> Primitive:
    return Primitive(arity, {**_wrapping(operation), FLOAT: operation})


def _comparison(operation: Callable[[Any, Any], bool]) -> Primitive:
    return Primitive(2, dict.fromkeys((BOOL, INT, UINT, FLOAT), operation), result=BOOL)


def _bitwise(operation: Callable[[Any, Any], Any]) -> Primitive:
    return Primitive(2, dict.fromkeys((BOOL, INT, UINT), operation))


def _real(function: Callable[..., Any], arity: int = 1, result: Type | None = None) -> Primitive:
    return Primitive(arity, {FLOAT: function}, result)


def _of_texture(*operands: Type, result: Type = VectorType(FLOAT, 4)) -> Primitive:
    return Primitive(1 + len(operands), {}, result, operands=(TEXTURE, *operands))


_WHOLE = (INT, UINT)
_NUMBERS = (INT, UINT, FLOAT)

PRIMITIVES: dict[str, Primitive] = {
    "add": _ring(operator.add),
    "sub": _ring(operator.sub),
    "mul": _ring(operator.mul),
    "neg": _ring(operator.neg, 1),
    "abs": Primitive(1, {INT: _wrapping(abs)[INT], FLOAT: abs}),
    "div": Primitive(2, {FLOAT: scalars.divide}),
    "floordiv": Primitive(2, {**_wrapping(operator.floordiv), FLOAT: scalars.floor_divide}, raises=_WHOLE),
    "mod": Primitive(2, {INT: operator.mod, UINT: operator.mod, FLOAT: scalars.modulo}, raises=_WHOLE),
    "pow": Primitive(2, {**_wrapping(scalars.int_power), FLOAT: scalars.power}, raises=(INT,)),
    "lshift": Primitive(2, _wrapping(scalars.shift_left), raises=(INT,)),
    "rshift": Primitive(2, dict.fromkeys(_WHOLE, operator.rshift), raises=(INT,)),
    "and": _bitwise(operator.and_),
    "or": _bitwise(operator.or_),
    "xor": _bitwise(operator.xor),
    "invert": Primitive(1, _wrapping(operator.invert)),
    "not": Primitive(1, {BOOL: operator.not_}),
    # `eq` and `ne` also take enums, strings and two whole vectors, and always give one bool.
    "eq": _comparison(operator.eq),
    "ne": _comparison(operator.ne),
    "lt": _comparison(operator.lt),
    "le": _comparison(operator.le),
    "gt": _comparison(operator.gt),
    "ge": _comparison(operator.ge),
    # As in Python, the first operand wins a tie or a comparison with NaN.
    "min": Primitive(2, dict.fromkeys(_NUMBERS, min)),
    "max": Primitive(2, dict.fromkeys(_NUMBERS, max)),
    "to_float": Primitive(1, dict.fromkeys((BOOL, INT, UINT), float), result=FLOAT),
    # `to_int` also takes an enum or a string, and gives the number that stores it.
    "to_int": Primitive(1, {BOOL: int, UINT: int, FLOAT: _wrapping(int)[INT]}, result=INT, raises=(FLOAT,)),
    "to_uint": Primitive(1, dict.fromkeys((BOOL, INT, FLOAT), _wrapping(int)[UINT]), result=UINT, raises=(FLOAT,)),
    # index(i, length) counts a negative `i` from the end. Out of range it raises; the GPU clamps.
    "index": Primitive(2, {INT: scalars.checked_index}, raises=(INT,)),
    "floor": _real(scalars.floor),
    "ceil": _real(scalars.ceil),
    "trunc": _real(scalars.trunc),
    "round": _real(scalars.round_even),
    "sqrt": _real(scalars.sqrt),
    "exp": _real(scalars.exp),
    "exp2": _real(scalars.exp2),
    "expm1": _real(scalars.expm1),
    "log": _real(scalars.log),
    "log2": _real(scalars.log2),
    "log10": _real(scalars.log10),
    "log1p": _real(scalars.log1p),
    "sin": _real(scalars.sin),
    "cos": _real(scalars.cos),
    "tan": _real(scalars.tan),
    "asin": _real(scalars.asin),
    "acos": _real(scalars.acos),
    "atan": _real(math.atan),
    "atan2": _real(math.atan2, 2),
    "sinh": _real(scalars.sinh),
    "cosh": _real(scalars.cosh),
    "tanh": _real(math.tanh),
    "asinh": _real(math.asinh),
    "acosh": _real(scalars.acosh),
    "atanh": _real(scalars.atanh),
    "fmod": _real(scalars.fmod, 2),
    "copysign": _real(math.copysign, 2),
    "isnan": _real(math.isnan, result=BOOL),
    "isinf": _real(math.isinf, result=BOOL),
    # The bits of the nearest single-precision float, and back, so that the CPU and the GPU agree.
    "float_bits": _real(scalars.float_bits, result=UINT),
    "bits_float": Primitive(1, {UINT: scalars.bits_float}, result=FLOAT),
    # The rest exist only on the GPU. Derivatives take floats.
    "dFdx": Primitive(1, {}),
    "dFdy": Primitive(1, {}),
    "fwidth": Primitive(1, {}),
    "texture_sample": _of_texture(VectorType(FLOAT, 2)),
    "texture_sample_level": _of_texture(VectorType(FLOAT, 2), FLOAT),
    "texture_fetch": _of_texture(VectorType(INT, 2)),
    "texture_size": _of_texture(result=VectorType(INT, 2)),
}

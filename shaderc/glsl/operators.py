"""Writes the IR's primitives in GLSL, with Python's meaning. A constant right operand often allows a cheaper form."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from pysync.ir.code import Const, Expr, Prim
from pysync.ir.types import BOOL, FLOAT, INT, UINT, Type, VectorType, element_of
from pysync.structs import struct
from pysync.values.scalars import bits_float, float_bits
from shaderc.glsl import helpers
from shaderc.glsl.builtins import PRIMITIVE_TEMPLATES, from_template
from shaderc.glsl.constants import number, wrapped
from shaderc.glsl.module import Module
from shaderc.glsl.text import Code, binary, call, unary
from shaderc.glsl.types import components_of, vector_name

INFIX = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
_COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_BITWISE = {"and": ("&", "&&"), "or": ("|", "||"), "xor": ("^", "!=")}
_PREFIX = {"neg": "-", "invert": "~", "not": "!"}
_HAS_HELPER = ("atan2", "fmod", "expm1", "log1p")
_MAX_EXPANDED_POWER = 256  # higher powers go through a logarithm
_WORD_BITS = 32


@struct(frozen=True, slots=True)
class _Use:
    """One use of a primitive, with the GLSL of its operands."""

    module: Module
    prim: Prim
    args: Sequence[Code]

    @property
    def element(self) -> Type:
        return element_of(self.prim.args[0].type)

    @property
    def operand(self) -> Type:
        """The type of the operands once scalars have been broadcast to vectors."""
        return VectorType(self.element, self.prim.type.size) if isinstance(self.prim.type, VectorType) else self.element

    def broadcast(self, index: int) -> Code:
        code = self.args[index]
        return code if self.prim.args[index].type is self.operand else call(str(self.operand), code)

    def broadcast_all(self) -> list[Code]:
        return [self.broadcast(index) for index in range(len(self.args))]

    def call_helper(self, helper: str) -> Code:
        return helpers.apply(self.module, helper, self.operand, self.prim.type, self.broadcast_all())

    def literal(self, value: int) -> Code:
        scalar = number(value, self.element)
        return call(str(self.operand), scalar) if isinstance(self.operand, VectorType) else scalar


def write_primitive(module: Module, prim: Prim, args: Sequence[Code]) -> Code:
    """The GLSL for a primitive, given that of its operands. `expressions.py` writes those that take a texture."""
    op, use = prim.op, _Use(module, prim, args)
    if op in INFIX:
        return binary(args[0], INFIX[op], args[1])
    if op in _PREFIX:
        return unary(_PREFIX[op], args[0])
    if op in _BITWISE:
        return binary(args[0], _BITWISE[op][use.element is BOOL], args[1])
    if op in _COMPARISONS:
        left, right = [call("int", arg) for arg in args] if use.element is BOOL and op not in ("eq", "ne") else args
        return binary(left, _COMPARISONS[op], right)
    if op == "tanh":  # some drivers divide two exponentials, which overflow
        return call("tanh", call("clamp", args[0], "-10.0", "10.0"))
    if op in _HAS_HELPER:
        return use.call_helper(op)
    if op in _RULES:
        return _RULES[op](use)
    template = PRIMITIVE_TEMPLATES[op]
    return from_template(module, op, template, str(prim.type), [str(use.operand)] * len(args), use.broadcast_all())


def constant_value(expr: Expr) -> Any:
    """The value of a constant number, rounded or wrapped to 32 bits as on the GPU. None for any other expression."""
    value: Any = expr.value if isinstance(expr, Const) else None
    if value is None or expr.type not in (INT, UINT, FLOAT):
        return None
    return wrapped(value) if expr.type is INT else int(value) if expr.type is UINT else bits_float(float_bits(value))


def clamped_index(module: Module, index: Expr, code: Code, size: int | None, length: Code) -> Code:
    """The GLSL for an index, made safe: a negative one counts from the end, and one out of range is clamped."""
    position = constant_value(index)
    if position is None or size is None:
        return helpers.apply(module, "index", INT, INT, [code, length])
    return code if 0 <= position < size else number(max(min(position + size * (position < 0), size - 1), 0), INT)


def _floor_division(use: _Use) -> Code:
    (a, b), divisor, is_mod = use.args, constant_value(use.prim.args[1]), use.prim.op == "mod"
    if divisor is not None and divisor > 0:
        if use.element is UINT:
            return binary(a, "%" if is_mod else "/", b)
        if use.element is INT and divisor & (divisor - 1):
            return use.call_helper("mod_by_positive" if is_mod else "div_by_positive")
        if use.element is INT:
            operator, operand = ("&", divisor - 1) if is_mod else (">>", divisor.bit_length() - 1)
            return binary(a, operator, number(operand, INT))
        if math.frexp(divisor)[0] == 0.5:  # dividing by a power of two is exact
            return call("mod", a, b) if is_mod else call("floor", binary(a, "/", b))
    return use.call_helper("floor_mod" if is_mod else "floor_div")


def _power(use: _Use) -> Code:
    base, exponent = map(constant_value, use.prim.args)
    if exponent is not None and exponent % 1 == 0 and abs(exponent) <= _MAX_EXPANDED_POWER:
        if exponent >= 0:
            return _constant_power(use, int(exponent))
        if use.element is FLOAT:
            return binary(number(1, FLOAT), "/", _constant_power(use, -int(exponent)))
    if use.element is FLOAT:
        if isinstance(widened := use.prim.args[1], Prim) and widened.op == "to_float":
            return use.call_helper("int_power")  # `pow` goes through a logarithm, and makes 10.0 ** 2 less than 100
        if exponent == 0.5:
            return call("sqrt", use.args[0])
        if (exponent is not None and exponent > 0 and exponent % 1) or (base is not None and base > 0):
            return call("pow", *use.broadcast_all())
    return use.call_helper("power")


def _constant_power(use: _Use, exponent: int) -> Code:
    base = use.args[0]
    if exponent < 2:
        return base if exponent else use.literal(1)
    if exponent == 2 and base.is_simple:
        return binary(base, "*", base)
    return helpers.constant_power(use.module, use.operand, exponent, base)


def _shift(use: _Use) -> Code:
    count, left = constant_value(use.prim.args[1]), use.prim.op == "lshift"
    if count is not None and 0 <= count < _WORD_BITS:
        return binary(use.args[0], "<<" if left else ">>", use.args[1])
    return use.call_helper("shift_left" if left else "shift_right")


def _conversion(use: _Use) -> Code:
    if use.element is FLOAT:
        return use.call_helper(use.prim.op)
    target = vector_name(*components_of(use.prim.type))
    return use.args[0] if vector_name(*components_of(use.operand)) == target else call(target, use.args[0])


def _min_or_max(use: _Use) -> Code:
    return call(use.prim.op, use.broadcast(0), use.args[1])


def _index(use: _Use) -> Code:
    return clamped_index(use.module, use.prim.args[0], use.args[0], constant_value(use.prim.args[1]), use.args[1])


_RULES: dict[str, Callable[[_Use], Code]] = {
    "floordiv": _floor_division,
    "mod": _floor_division,
    "pow": _power,
    "lshift": _shift,
    "rshift": _shift,
    "to_float": _conversion,
    "to_int": _conversion,
    "to_uint": _conversion,
    "min": _min_or_max,
    "max": _min_or_max,
    "index": _index,
}

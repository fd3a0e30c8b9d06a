"""The primitives in GLSL, with Python's meaning. A constant right operand often allows a cheaper form."""

from __future__ import annotations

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
from shaderc.glsl.types import shape_of, shaped

INFIX = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
_COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_BITWISE = {"and": ("&", "&&"), "or": ("|", "||"), "xor": ("^", "!=")}
_PREFIX = {"neg": "-", "invert": "~", "not": "!"}
_ALWAYS_HELPED = ("atan2", "fmod", "expm1", "log1p")
_LARGEST_PRODUCT = 256  # higher powers go through a logarithm
_WORD = 32


@struct(frozen=True, slots=True)
class _Operation:
    module: Module
    prim: Prim
    args: Sequence[Code]

    @property
    def element(self) -> Type:
        return element_of(self.prim.args[0].type)

    @property
    def operand(self) -> Type:
        """The type of the operands once scalars have spread."""
        return VectorType(self.element, self.prim.type.size) if isinstance(self.prim.type, VectorType) else self.element

    def spread(self, index: int) -> Code:
        code = self.args[index]
        return code if self.prim.args[index].type is self.operand else call(str(self.operand), code)

    def all_spread(self) -> list[Code]:
        return [self.spread(index) for index in range(len(self.args))]

    def helped(self, helper: str) -> Code:
        return helpers.apply(self.module, helper, self.operand, self.prim.type, self.all_spread())

    def everywhere(self, value: int) -> Code:
        literal = number(value, self.element)
        return call(str(self.operand), literal) if isinstance(self.operand, VectorType) else literal


def operation(module: Module, prim: Prim, args: Sequence[Code]) -> Code:
    """The primitive on these operands. Those that take a texture are not among them."""
    op, it = prim.op, _Operation(module, prim, args)
    if op in INFIX:
        return binary(args[0], INFIX[op], args[1])
    if op in _PREFIX:
        return unary(_PREFIX[op], args[0])
    if op in _BITWISE:
        return binary(args[0], _BITWISE[op][it.element is BOOL], args[1])
    if op in _COMPARISONS:
        left, right = [call("int", arg) for arg in args] if it.element is BOOL and op not in ("eq", "ne") else args
        return binary(left, _COMPARISONS[op], right)
    if op == "tanh":  # some drivers divide two exponentials, which overflow
        return call("tanh", call("clamp", args[0], "-10.0", "10.0"))
    if op in _ALWAYS_HELPED:
        return it.helped(op)
    if op in _RULES:
        return _RULES[op](it)
    template = PRIMITIVE_TEMPLATES[op]
    return from_template(module, op, template, str(prim.type), [str(it.operand)] * len(args), it.all_spread())


def known(expr: Expr) -> Any:
    """A constant number as the GPU will hold it, or None."""
    value: Any = expr.value if isinstance(expr, Const) else None
    if value is None or expr.type not in (INT, UINT, FLOAT):
        return None
    return wrapped(value) if expr.type is INT else int(value) if expr.type is UINT else bits_float(float_bits(value))


def clamped_index(module: Module, index: Expr, code: Code, size: int | None, length: Code) -> Code:
    """An index counted from the start, and brought into range."""
    position = known(index)
    if position is None or size is None:
        return helpers.apply(module, "index", INT, INT, [code, length])
    return code if 0 <= position < size else number(max(min(position + size * (position < 0), size - 1), 0), INT)


def _floor_division(it: _Operation) -> Code:
    (a, b), divisor, is_mod = it.args, known(it.prim.args[1]), it.prim.op == "mod"
    if divisor is not None and divisor > 0:
        if it.element is UINT:
            return binary(a, "%" if is_mod else "/", b)
        if it.element is INT and divisor & (divisor - 1):
            return it.helped("mod_by_positive" if is_mod else "div_by_positive")
        if it.element is INT:
            operator, operand = ("&", divisor - 1) if is_mod else (">>", divisor.bit_length() - 1)
            return binary(a, operator, number(operand, INT))
        if divisor.hex().startswith("0x1.0000000000000p"):  # dividing by a power of two is exact
            return call("mod", a, b) if is_mod else call("floor", binary(a, "/", b))
    return it.helped("floor_mod" if is_mod else "floor_div")


def _power(it: _Operation) -> Code:
    base, exponent = map(known, it.prim.args)
    if exponent is not None and exponent % 1 == 0 and abs(exponent) <= _LARGEST_PRODUCT:
        if exponent >= 0:
            return _constant_power(it, int(exponent))
        if it.element is FLOAT:
            return binary(number(1, FLOAT), "/", _constant_power(it, -int(exponent)))
    if it.element is FLOAT:
        if isinstance(widened := it.prim.args[1], Prim) and widened.op == "to_float":
            return it.helped("whole_power")  # `pow` goes through a logarithm, and makes 10.0 ** 2 less than 100
        if exponent == 0.5:
            return call("sqrt", it.args[0])
        if (exponent is not None and exponent > 0 and exponent % 1) or (base is not None and base > 0):
            return call("pow", *it.all_spread())
    return it.helped("power")


def _constant_power(it: _Operation, exponent: int) -> Code:
    base = it.args[0]
    if exponent < 2:
        return base if exponent else it.everywhere(1)
    if exponent == 2 and base.is_simple:
        return binary(base, "*", base)
    return helpers.constant_power(it.module, it.operand, exponent, base)


def _shift(it: _Operation) -> Code:
    count, left = known(it.prim.args[1]), it.prim.op == "lshift"
    if count is not None and 0 <= count < _WORD:
        return binary(it.args[0], "<<" if left else ">>", it.args[1])
    return it.helped("shift_left" if left else "shift_right")


def _conversion(it: _Operation) -> Code:
    if it.element is FLOAT:
        return it.helped(it.prim.op)
    target = shaped(*shape_of(it.prim.type))
    return it.args[0] if shaped(*shape_of(it.operand)) == target else call(target, it.args[0])


def _extreme(it: _Operation) -> Code:
    return call(it.prim.op, it.spread(0), it.args[1])


def _index(it: _Operation) -> Code:
    return clamped_index(it.module, it.prim.args[0], it.args[0], known(it.prim.args[1]), it.args[1])


_RULES: dict[str, Callable[[_Operation], Code]] = {
    "floordiv": _floor_division,
    "mod": _floor_division,
    "pow": _power,
    "lshift": _shift,
    "rshift": _shift,
    "to_float": _conversion,
    "to_int": _conversion,
    "to_uint": _conversion,
    "min": _extreme,
    "max": _extreme,
    "index": _index,
}

"""Writes Python values as GLSL constant expressions. A constant that has a name in the Python keeps it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from pysync.ir.types import BOOL, FLOAT, INT, STR, UINT, EnumType, ListType, Type, UnionType, VectorType
from pysync.ir.values import member_for, parts_of, string_id, zero_value
from pysync.values.scalars import UINT_MASK, bits_float, float_bits
from shaderc.glsl.module import Module, Section
from shaderc.glsl.text import Code, binary, call, unary
from shaderc.glsl.types import Types, has_data, is_array, labels_of

_SIGN = 2**31


def wrapped(value: int) -> int:
    """The value as a 32-bit two's-complement int."""
    return (value + _SIGN & UINT_MASK) - _SIGN


def number(value: Any, type_: Type) -> Code:
    """A literal bool, int, uint or float."""
    if type_ is BOOL:
        return Code("true" if value else "false")
    if type_ is UINT:
        return Code(f"{int(value) & UINT_MASK}u")
    if type_ is INT:
        value = wrapped(int(value))
        if value == -_SIGN:  # 2147483648 is too large for a literal int
            return binary(number(value + 1, INT), "-", Code("1"))
        return unary("-", Code(str(-value))) if value < 0 else Code(str(value))
    bits = float_bits(value)
    single = bits_float(bits)
    if not math.isfinite(single):
        return call("uintBitsToFloat", f"0x{bits:08X}u")
    magnitude = Code(str(np.float32(abs(single))))
    return unary("-", magnitude) if bits & _SIGN else magnitude


class Constants:
    """Writes constants, and declares the named ones in a module."""

    def __init__(self, module: Module, types: Types) -> None:
        self._module, self._types = module, types

    def constant(self, value: Any, type_: Type, name: str | None = None) -> Code:
        """A literal, or a global `const` for a named value. An array is always global, so it is built once."""
        code = self.literal(value, type_)
        if isinstance(type_, EnumType) or type_ is STR or not (name or is_array(type_)):
            return code
        return self.named(name or "TABLE", type_, code)

    def zero(self, type_: Type) -> Code:
        """The value whose storage is all zeros."""
        return self.constant(zero_value(type_), type_, "ZEROS" if is_array(type_) else None)

    def named(self, name: str, type_: Type, code: Code) -> Code:
        """Declares a global `const`, once, and returns its name."""
        glsl_type = self._types.name(type_)
        key = ("const", name, glsl_type, code.text)
        return Code(self._module.once(key, Section.CONSTANTS, name, lambda n: f"const {glsl_type} {n} = {code};"))

    def tag(self, union: UnionType, member: Type) -> Code:
        """The constant that identifies one member of a union."""
        index = union.members.index(member)
        return self.named(f"IS_{labels_of(union)[index]}", INT, number(index, INT))

    def union(self, union: UnionType, member: Type, held: Code | None) -> Code:
        """A value of the union that holds `held`. For a member with no data, `held` is None."""
        slots = [held if other is member else self.zero(other) for other in union.members if has_data(other)]
        return call(self._types.name(union), self.tag(union, member), *slots)

    def literal(self, value: Any, type_: Type) -> Code:
        """The value written out in full, with no `const` of its own."""
        if type_ in (BOOL, INT, UINT, FLOAT):
            return number(value, type_)
        if type_ is STR:
            return self.named(f"STR_{value}", INT, number(string_id(value), INT))
        if isinstance(type_, EnumType):
            return self.named(f"{type_}_{value.name}", INT, number(type_.members.index(value), INT))
        if isinstance(type_, UnionType):
            member = member_for(value, type_)
            return self.union(type_, member, self.literal(value, member) if has_data(member) else None)
        if isinstance(type_, ListType):
            if type_.size is None:
                return number(len(value), INT)
            return self._types.array(type_, [self.literal(item, type_.element) for item in value])
        parts = [
            self.literal(part, inner) for part, inner in zip(parts_of(value, type_), type_.parts) if has_data(inner)
        ]
        repeats = isinstance(type_, VectorType) and len(set(parts)) == 1
        return call(self._types.name(type_), *(parts[:1] if repeats else parts))

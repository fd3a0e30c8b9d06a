"""Writes the primitive operations. It uses Python's operators where both CPython and numba give the right result."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from functools import reduce

from pysync.cpu.generate.emitter import Emitter
from pysync.cpu.generate.syntax import Code, Operand, binary, call, code
from pysync.cpu.program import Site
from pysync.errors import error_at
from pysync.ir.code import Prim
from pysync.ir.effects import can_raise
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.types import BOOL, FLOAT, INT, UINT, Type, element_of
from pysync.values.scalars import UINT_MASK

_COMPARISONS: dict[str, type[ast.cmpop]] = {
    "eq": ast.Eq,
    "ne": ast.NotEq,
    "lt": ast.Lt,
    "le": ast.LtE,
    "gt": ast.Gt,
    "ge": ast.GtE,
}
_BITWISE: dict[str, type[ast.operator]] = {"and": ast.BitAnd, "or": ast.BitOr, "xor": ast.BitXor}
_ON_FLOATS: dict[str, type[ast.operator]] = {"add": ast.Add, "sub": ast.Sub, "mul": ast.Mult}
_NEVER_OVERFLOW_UINT = ("floordiv", "mod", "rshift", "min", "max")


def _literal(value: Code) -> object:
    return value.value if isinstance(value, ast.Constant) else None


class ArithmeticEmitter(Emitter):
    """Writes operations on scalars, and on vectors one component at a time."""

    def negation(self, test: Code) -> Code:
        """`not test`."""
        return ast.UnaryOp(ast.Not(), test)

    def checked_operand(self, value: Code, harmless: float) -> Code:
        """Prepares an operand for a run-time check. SIMD code puts `harmless` in its inactive lanes, so they pass."""
        return self.atom(value)

    def require(self, site: Site, holds: Code, left: Operand, right: Operand) -> None:
        """Writes a check that fails unless the condition holds. The operands go into the error message."""
        self.do("require", *self.site(site), holds, left, right)

    def checked_index(self, position: Code, length: Code, site: Site) -> Code:
        """Writes a bounds check, and returns the position with a negative one counted from the end."""
        return self.saved(call("index", *self.site(site), position, length), "at")

    def primitive(self, prim: Prim, operands: Sequence[list[Code]]) -> list[Code]:
        """One expression for each leaf of the primitive's result."""
        if not PRIMITIVES[prim.op].python:
            raise error_at(prim.span, f"`{prim.op}` runs on the GPU only")
        type_, count = element_of(prim.args[0].type), max(map(len, operands))
        columns = [values if len(values) == count else [self.atom(values[0])] * count for values in operands]
        results = [self._scalar(prim, type_, list(components)) for components in zip(*columns)]
        if prim.op in ("eq", "ne"):
            return [reduce(lambda a, b: binary(a, ast.BitAnd if prim.op == "eq" else ast.BitOr, b), results)]
        return results

    def _scalar(self, prim: Prim, type_: Type, args: list[Code]) -> Code:
        op = prim.op
        if op == "index":
            return self.checked_index(args[0], args[1], Site(prim.span, operation=(op, INT)))
        if can_raise(prim):
            args = self._checked(prim, type_, args)
        if op in _BITWISE:
            return binary(args[0], _BITWISE[op], args[1])
        if op == "not":
            return self.negation(args[0])
        if type_ is BOOL:
            args = [call("from_bool", arg) for arg in args]
        if op in _COMPARISONS:
            return binary(args[0], _COMPARISONS[op], args[1])
        if op in ("to_int", "to_uint"):
            integer = call("to_int", *args) if type_ is FLOAT else args[0]
            return binary(integer, ast.BitAnd, UINT_MASK) if op == "to_uint" else integer
        if op in ("to_float", "bits_float"):
            return call(op, *args)
        if type_ is FLOAT:
            return self._on_floats(op, args)
        result = self._on_ints(op, args)
        return binary(result, ast.BitAnd, UINT_MASK) if type_ is UINT and op not in _NEVER_OVERFLOW_UINT else result

    def _checked(self, prim: Prim, type_: Type, args: list[Code]) -> list[Code]:
        site = Site(prim.span, operation=(prim.op, type_))
        if type_ is FLOAT:
            value = self.checked_operand(args[0], 0.0)
            self.require(site, call("isfinite", value), value, 0)
            return [value]
        left, right = self.atom(args[0]), self.checked_operand(args[1], 1)
        holds = binary(right, ast.NotEq if prim.op in ("floordiv", "mod") else ast.GtE, 0)
        self.require(site, holds, left, right)
        return [left, right]

    def _on_floats(self, op: str, args: list[Code]) -> Code:
        if op in _ON_FLOATS:
            return binary(args[0], _ON_FLOATS[op], args[1])
        if op == "neg":
            return ast.UnaryOp(ast.USub(), args[0])
        if op == "div" and _literal(args[1]):
            return binary(args[0], ast.Div, args[1])
        if op == "pow" and _literal(args[1]) == 2:
            base = self.atom(args[0])
            return binary(base, ast.Mult, base)
        return call(op, *args)

    def _on_ints(self, op: str, args: list[Code]) -> Code:
        if op == "invert":
            return binary(args[0], ast.BitXor, -1)
        if op == "neg":
            return call("isub", code(0), args[0])
        if op == "pow" and _literal(args[1]) == 2:
            base = self.atom(args[0])
            return call("imul", base, base)
        return call(f"i{op}", *args)

"""Simplifies one expression whose operands are already simplified."""

from __future__ import annotations

from typing import Any

from pysync.ir.code import Cond, Const, Expr, Get, Holds, Make, Prim, Swizzle, Unwrap, Wrap, Zero
from pysync.ir.effects import OBSERVABLE, effects_of
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.types import BOOL, FLOAT, INT, STR, UINT, EnumType, Type, UnionType, VectorType, element_of
from pysync.ir.values import conform, from_parts, member_for, parts_of, zero_value


def simplified(expr: Expr) -> Expr:
    """The expression, or a simpler one with the same value and effects."""
    match expr:
        case Zero() if expr.type in (BOOL, INT, UINT, FLOAT):
            return Const(expr.type, zero_value(expr.type))
        case Prim(args=args) if all(isinstance(arg, Const) for arg in args):
            return _computed(expr) or expr
        case Prim(op="not", args=[Prim(op="not", args=[inner])]):
            return inner
        case Cond(test=Const(value=chosen)):
            return expr.then if chosen else expr.otherwise
        case Cond(then=Const(value=True), otherwise=Const(value=False)) if expr.type is BOOL:
            return expr.test
        case Make(parts=parts) if isinstance(expr.type, VectorType) and _has_one_operand_per_part(expr):
            values = [part.value for part in parts if isinstance(part, Const) and part.name is None]
            return Const(expr.type, from_parts(expr.type, values)) if len(values) == len(parts) else expr
        case Get(base=Const() as base, index=index) if not base.type.holds_list:
            return Const(expr.type, parts_of(base.value, base.type)[index])
        case Get(base=Make(parts=parts) as base, index=index) if _has_one_operand_per_part(base):
            return expr if effects_of(parts[:index] + parts[index + 1 :]) & OBSERVABLE else parts[index]
        case Get(base=Swizzle(base=vector, indices=indices), index=index):
            return simplified(Get(expr.type, vector, indices[index]))
        case Holds(value=Wrap(value=held), member=member) if not effects_of(held) & OBSERVABLE:
            return Const(BOOL, held.type is member)
        case Holds(value=Const(type=UnionType() as union, value=value), member=member):
            return Const(BOOL, member_for(value, union) is member)
        case Unwrap(value=Wrap(value=held)) if held.type is expr.type:
            return held
    return expr


def _has_one_operand_per_part(make: Make) -> bool:
    return tuple(part.type for part in make.parts) == make.type.parts


def _computed(prim: Prim) -> Const | None:
    args = [arg for arg in prim.args if isinstance(arg, Const)]
    operand = element_of(args[0].type)
    if prim.op in ("eq", "ne") and (operand is STR or isinstance(operand, EnumType)):
        return Const(BOOL, (args[0].value == args[1].value) == (prim.op == "eq"))
    operation = PRIMITIVES[prim.op].python.get(operand)
    size = prim.type.size if isinstance(prim.type, VectorType) else 1
    if operation is None or (size == 1 and any(isinstance(arg.type, VectorType) for arg in args)):
        return None
    columns = [parts_of(arg.value, arg.type) or (arg.value,) * size for arg in args]
    rows = [[int(value) if operand is UINT else value for value in row] for row in zip(*columns)]
    result = element_of(prim.type)
    try:
        values = [conform(operation(*row), result) for row in rows]
    except (ArithmeticError, ValueError, IndexError):
        return None  # it must raise when it runs, and only if it runs
    operands_fit = all(_fits_gpu(value, operand) for row in rows for value in row)
    if not operands_fit or not all(_fits_gpu(value, result) for value in values):
        return None
    return Const(prim.type, from_parts(prim.type, values) if size > 1 else values[0])


def _fits_gpu(value: Any, type_: Type) -> bool:
    """Whether the value fits 32 bits. If not, the CPU and the GPU differ, so each must do its own arithmetic."""
    if type_ is FLOAT:
        return bool(value == 0 or 1e-37 < abs(value) < 1e38)
    return type_ is not INT or bool(abs(value) < 2**31)

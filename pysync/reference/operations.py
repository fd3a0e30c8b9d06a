"""Applies the primitive operations of `ir.primitives` to the interpreter's values."""

from __future__ import annotations

from collections.abc import Sequence

from pysync.errors import Span, error_at, fault
from pysync.ir.code import Prim
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.types import STR, EnumType, Type, VectorType, element_of
from pysync.ir.values import string_id
from pysync.reference.values import Value


def apply(prim: Prim, operands: Sequence[Value]) -> Value:
    """The primitive's result. A vector is computed one component at a time."""
    operand = element_of(prim.args[0].type)
    if prim.op in ("eq", "ne"):
        # By component, because Python takes a NaN inside a tuple to equal itself.
        pairs = zip(*operands) if isinstance(prim.args[0].type, VectorType) else [operands]
        return all(left == right for left, right in pairs) == (prim.op == "eq")
    if prim.op == "to_int" and isinstance(operand, EnumType):
        return operand.members.index(operands[0])
    if prim.op == "to_int" and operand is STR:
        return string_id(operands[0])
    if not isinstance(prim.type, VectorType):
        return apply_to_scalars(prim.op, operand, operands, prim.span)
    vectors = [value if isinstance(value, tuple) else (value,) * prim.type.size for value in operands]
    return tuple(apply_to_scalars(prim.op, operand, components, prim.span) for components in zip(*vectors))


def apply_to_scalars(op: str, type_: Type, operands: Sequence[Value], span: Span | None) -> Value:
    """Applies an operation to scalars of one type. An error names the user's line."""
    functions = PRIMITIVES[op].python
    if not functions:
        raise error_at(span, f"`{op}` runs on the GPU only")
    try:
        return functions[type_](*operands)
    except (ZeroDivisionError, ValueError, OverflowError, IndexError) as error:
        raise fault(type(error), str(error), span) from None

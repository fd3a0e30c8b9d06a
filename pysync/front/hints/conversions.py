"""The help for a value whose type does not suit its use."""

from __future__ import annotations

from pysync.front.hints.foreign_names import shape_help
from pysync.ir.join import fits
from pysync.ir.types import (
    FLOAT,
    INT,
    NEVER,
    STR,
    UINT,
    MatrixType,
    TupleType,
    Type,
    UnionType,
    VectorType,
    without_none,
)

_MAY_BE_NONE = "it may be None: test it with `is not None` first"


def conversion_help(source: Type, target: Type) -> str | None:
    if without_none(source) not in (source, NEVER) and fits(without_none(source), target):
        return _MAY_BE_NONE
    if source is FLOAT and target is INT:
        return "use `int(...)` or `round(...)`, or divide with `//`"
    if target is UINT or (isinstance(target, VectorType) and not isinstance(source, UnionType)):
        return f"make one with `{target}(...)`"
    return None


def operand_help(op: str, *types: Type) -> str | None:
    if any(isinstance(type_, UnionType) for type_ in types):
        if any(without_none(type_) is not type_ for type_ in types):
            return _MAY_BE_NONE
        return "tell its cases apart with `match` or `isinstance` first"
    if op == "mul" and any(isinstance(type_, MatrixType) for type_ in types):
        return "matrices multiply with `@`"
    if STR in types:
        return "compiled code only compares strings: build text in `view`"
    if any(isinstance(t, VectorType) for t in types) and any(isinstance(t, TupleType) for t in types):
        return "make the tuple a vector, as in `vec2(x, y)`"
    return shape_help(op, *types)

"""The help for a value whose type does not suit its use."""

from __future__ import annotations

from pysync.ir import types
from pysync.ir.join import fits

_MAY_BE_NONE = "it may be None: test it with `is not None` first"


def conversion_help(source: types.Type, target: types.Type) -> str | None:
    if types.without_none(source) not in (source, types.NEVER) and fits(types.without_none(source), target):
        return _MAY_BE_NONE
    if source is types.FLOAT and target is types.INT:
        return "use `int(...)` or `round(...)`, or divide with `//`"
    if target is types.UINT or (isinstance(target, types.VectorType) and not isinstance(source, types.UnionType)):
        return f"make one with `{target}(...)`"
    return None


def operand_help(op: str, *operands: types.Type) -> str | None:
    """The help for operands that the primitive `op` cannot take. `op` is "" for any use other than an operator."""
    if any(isinstance(type_, types.UnionType) for type_ in operands):
        if any(types.without_none(type_) is not type_ for type_ in operands):
            return _MAY_BE_NONE
        return "tell its cases apart with `match` or `isinstance` first"
    if op == "mul" and any(isinstance(type_, types.MatrixType) for type_ in operands):
        return "matrices multiply with `@`"
    if types.STR in operands:
        return "compiled code only compares strings: build text in `view`"
    if any(isinstance(t, types.VectorType) for t in operands) and any(isinstance(t, types.TupleType) for t in operands):
        return "make the tuple a vector, as in `vec2(x, y)`"
    if op == "xor" and types.FLOAT in (getattr(type_, "element", type_) for type_ in operands):
        return "a power is written `**`"
    vectors = sorted((type_ for type_ in operands if isinstance(type_, types.VectorType)), key=lambda type_: type_.size)
    if op == "matmul" and [(v.element, v.size) for v in vectors] == [(types.FLOAT, 3)] and "mat4" in map(str, operands):
        return "make it `vec4(v, 1)` for a point, or `vec4(v, 0)` for a direction"
    if vectors and vectors[0].size != vectors[-1].size:
        return f"their sizes differ: take `.{'xyzw'[: vectors[0].size]}` of the `{vectors[-1]}`, or lengthen the other"
    return None

"""Arithmetic and bit operators, with Python's rules for mixing types."""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from typing import Any

from pysync import limits
from pysync.front.core.checker import Checker
from pysync.front.hints.conversions import operand_help
from pysync.front.operations.enums import as_plain
from pysync.front.operations.lists import concatenate, repeat
from pysync.front.support import complexes, matrices
from pysync.ir import build
from pysync.ir.code import Const, Expr, Make, Prim, Stmt
from pysync.ir.convert import cast, convert
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.types import (
    BOOL,
    COMPLEX,
    FLOAT,
    INT,
    UINT,
    ListType,
    MatrixType,
    RecordType,
    TupleType,
    Type,
    VectorType,
    element_of,
)
from pysync.ir.values import conform

NUMBERS = (BOOL, INT, UINT, FLOAT)  # each gives way to those after it

# The primitive, the spelling, and the method that a record may define.
OPERATORS: dict[type, tuple[str, str, str]] = {
    ast.Add: ("add", "+", "add"),
    ast.Sub: ("sub", "-", "sub"),
    ast.Mult: ("mul", "*", "mul"),
    ast.Div: ("div", "/", "truediv"),
    ast.FloorDiv: ("floordiv", "//", "floordiv"),
    ast.Mod: ("mod", "%", "mod"),
    ast.Pow: ("pow", "**", "pow"),
    ast.MatMult: ("matmul", "@", "matmul"),
    ast.LShift: ("lshift", "<<", "lshift"),
    ast.RShift: ("rshift", ">>", "rshift"),
    ast.BitAnd: ("and", "&", "and"),
    ast.BitOr: ("or", "|", "or"),
    ast.BitXor: ("xor", "^", "xor"),
}
_UNARY: dict[type, tuple[str, str]] = {ast.USub: ("neg", "-"), ast.UAdd: ("pos", "+"), ast.Invert: ("invert", "~")}
_ON_COMPLEX: dict[str, Callable[..., complex]] = {
    "mul": complexes.complex_product,
    "div": complexes.complex_quotient,
    "pow": complexes.complex_power,
}


def is_numeric(type_: Type) -> bool:
    """Whether it is a real number or a vector."""
    return element_of(type_) in NUMBERS


def own_method(type_: Type, name: str) -> Any:
    """A method that the user wrote on a record's or an enum's class, or None."""
    return written_method(getattr(type_, "cls", None), name)


def written_method(cls: type | None, name: str) -> Any:
    """A method of the class, unless Python generated it or wrote it in C."""
    method = getattr(cls, name, None)
    code = getattr(method, "__code__", None)
    generated = code is None or code.co_filename == "<string>" or method.__module__ in ("enum", "dataclasses")
    return None if generated else method


def componentwise(cx: Checker, op: str, args: Sequence[Expr], at: Any) -> Expr | None:
    """A primitive on numbers and vectors, widened to one type that it takes. None if there is none."""
    row = PRIMITIVES[op]
    sizes = {arg.type.size for arg in args if isinstance(arg.type, VectorType)}
    if len(sizes) > 1 or not all(is_numeric(arg.type) for arg in args):
        return None
    widest = max(NUMBERS.index(element_of(arg.type)) for arg in args)
    takes = row.python or (FLOAT,)
    element = next((type_ for type_ in NUMBERS[widest:] if type_ in takes), None)
    if element is None:
        return None
    result = row.result or element
    if sizes and result is BOOL:
        return None
    operands = [cast(arg, element) for arg in args]
    return Prim(VectorType(result, sizes.pop()) if sizes else result, op, operands, cx.span(at))


def binary(cx: Checker, operator: type, a: Expr, b: Expr, at: Any) -> Expr:
    op, spelling, method = OPERATORS[operator]
    if forward := own_method(a.type, f"__{method}__"):
        return cx.call(forward, [a, b], at)
    if reflected := own_method(b.type, f"__r{method}__"):
        return build.with_shared([a, b], lambda left, right: cx.call(reflected, [right, left], at))
    a, b = as_plain(cx, a, at), as_plain(cx, b, at)
    for rule in (_on_matrices, _on_complex, _on_sequences, _on_numbers):
        if (result := rule(cx, op, a, b, at)) is not None:
            return result
    raise cx.error(at, f"`{spelling}` cannot be used on `{a.type}` and `{b.type}`", operand_help(op, a.type, b.type))


def _on_numbers(cx: Checker, op: str, a: Expr, b: Expr, at: Any) -> Expr | None:
    if op == "matmul":
        return None
    if op == "pow" and (cx.env.known_int(b) or 0) < 0:
        b = cast(b, FLOAT)
    return componentwise(cx, op, [a, b], at)


def _on_complex(cx: Checker, op: str, a: Expr, b: Expr, at: Any) -> Expr | None:
    if COMPLEX not in (a.type, b.type) or not all(type_ in (*NUMBERS, COMPLEX) for type_ in (a.type, b.type)):
        return None
    if op == "pow" and b.type in (BOOL, INT):
        if cx.env.known_int(b) == 2:
            return build.with_shared([a], lambda z: cx.call(complexes.complex_product, [z, z], at))
        return cx.call(complexes.complex_whole_power, [a, b], at)
    a, b = convert(a, COMPLEX), convert(b, COMPLEX)
    if op in ("add", "sub"):
        return _by_part(op, COMPLEX, [a, b])
    return cx.call(_ON_COMPLEX[op], [a, b], at) if op in _ON_COMPLEX else None


def _on_matrices(cx: Checker, op: str, a: Expr, b: Expr, at: Any) -> Expr | None:
    left, right = isinstance(a.type, MatrixType), isinstance(b.type, MatrixType)
    if not (left or right):
        return None
    matrix, other = (a.type, b.type) if left else (b.type, a.type)
    if op == "matmul" and other is matrix:
        return cx.call(matrices.matrix_product, [a, b], at)
    if op == "matmul" and isinstance(other, VectorType) and other.size == len(matrix.parts):
        return cx.call(matrices.matrix_times_vector if left else matrices.vector_times_matrix, [a, b], at)
    if op in ("add", "sub") and other is matrix:
        return _by_part(op, matrix, [a, b])
    if other in NUMBERS and (op == "mul" or (op == "div" and left)):
        return _by_part(op, matrix, [a, cast(b, FLOAT)] if left else [cast(a, FLOAT), b])
    return None


def _by_part(op: str, product: Type, operands: Sequence[Expr]) -> Expr:
    """The primitive on each part of a complex number or matrix. An operand of another type goes to every part."""

    def combine(*shared: Expr) -> Expr:
        columns = [[build.get(x, i) if x.type is product else x for x in shared] for i in range(len(product.parts))]
        return Make(product, [Prim(part, op, args) for part, args in zip(product.parts, columns)])

    return build.with_shared(operands, combine)


def is_tuple(type_: Type) -> bool:
    """Whether its values are Python tuples, named or not."""
    return isinstance(type_, TupleType) or (isinstance(type_, RecordType) and issubclass(type_.cls or object, tuple))


def is_sequence(type_: Type) -> bool:
    """Whether it has a fixed number of parts that Python can index and unpack. A list does not count."""
    return is_tuple(type_) or isinstance(type_, VectorType | MatrixType)


def _on_sequences(cx: Checker, op: str, a: Expr, b: Expr, at: Any) -> Expr | None:
    if op == "add" and isinstance(a.type, ListType) and isinstance(b.type, ListType):
        return concatenate(cx, [a, b], at)
    if op == "add" and is_tuple(a.type) and is_tuple(b.type):
        return build.with_shared([a, b], lambda x, y: build.make_tuple(build.unpack(x, []) + build.unpack(y, [])))
    for items, count in ((a, b), (b, a)):
        if op == "mul" and count.type in (BOOL, INT, UINT):
            if isinstance(items.type, ListType):
                out: list[Stmt] = []
                count = build.save(count, out) if count is a and build.has_effects(count) else count
                repeated = repeat(cx, items, cast(count, INT), at)
                return cx.lists.inherit(build.do(out, repeated), repeated)
            if is_tuple(items.type) and (times := cx.env.known_int(count)) is not None and times <= limits.VALUE_WIDTH:
                return build.with_shared([items], lambda x, n=times: build.make_tuple(build.unpack(x, []) * n))
    return None


def unary(cx: Checker, operator: type, value: Expr, at: Any) -> Expr:
    op, spelling = _UNARY[operator]
    if method := own_method(value.type, f"__{op}__"):
        return cx.call(method, [value], at)
    value = as_plain(cx, value, at)
    by_part = value.type is COMPLEX or isinstance(value.type, MatrixType)
    if op == "pos" and (by_part or is_numeric(value.type)):
        return cast(value, INT) if value.type is BOOL else value
    if op == "neg" and by_part:
        return _by_part(op, value.type, [value])
    result = None if op == "pos" else componentwise(cx, op, [value], at)
    if result is None:
        raise cx.error(at, f"`{spelling}` cannot be used on `{value.type}`", operand_help(op, value.type))
    literal = build.constant(result) if isinstance(value, Const) and value.name is None else None
    return result if literal is None else Const(result.type, conform(literal, result.type))

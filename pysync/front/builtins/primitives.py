"""Calls of IR primitives, and of the library functions that are marked with `@builtin` because GLSL has them too."""

from __future__ import annotations

import ast
from typing import Any

from pysync.front.builtins.reductions import call_min_or_max
from pysync.front.core.checker import Checker, NoValue
from pysync.front.expressions.arguments import arguments, call_name
from pysync.front.hints.conversions import operand_help
from pysync.front.operations.arithmetic import NUMBERS, componentwise, is_numeric
from pysync.front.operations.enums import as_plain
from pysync.ir.code import Discard, Expr, Make
from pysync.ir.convert import cast
from pysync.ir.primitives import PRIMITIVES
from pysync.ir.types import FLOAT, INT, MatrixType, VectorType, element_of


def _refusal(cx: Checker, name: str, args: list[Expr], at: Any) -> Exception:
    types = [arg.type for arg in args]
    return cx.error(at, f"`{name}` cannot take ({', '.join(map(str, types))})", operand_help("", *types))


def call_primitive(op: str, cx: Checker, syntax: ast.Call, *, on_vectors: bool = False) -> Expr:
    """`on_vectors` is for pysync's own functions. Those of `math` take only numbers."""
    if op == "discard":
        arguments(cx, syntax, "")
        if not cx.gpu:
            raise cx.error(syntax, "`discard` has a meaning only in a shader")
        raise NoValue([Discard(cx.span(syntax))])
    if op in ("min", "max"):
        return call_min_or_max(op, cx, syntax, on_vectors=True)
    row, name = PRIMITIVES[op], call_name(syntax)
    if not row.python and not cx.gpu:
        raise cx.error(syntax, f"`{name}` has a meaning only in a shader")
    args = [as_plain(cx, cx.value(arg), arg) for arg in arguments(cx, syntax, ("x, /", "x, y, /")[row.arity - 1])]
    if not on_vectors and any(isinstance(arg.type, VectorType) for arg in args):
        raise cx.error(syntax, f"`math.{name}` takes numbers, not vectors", "pysync's function of that name takes both")
    result = componentwise(cx, op, args, syntax)
    if result is None:
        raise _refusal(cx, name, args, syntax)
    return result


def fit_signature(cx: Checker, signature: str, args: list[Expr], name: str, at: Any) -> list[Expr]:
    """Converts the arguments to fit a signature, whose letters `values.marks.builtin` explains."""
    letters = signature.ljust(len(args), "*")
    generic = [arg.type for letter, arg in zip(letters, args) if letter in "gsnt"]
    sizes = {type_.size for type_ in generic if isinstance(type_, VectorType)}
    if len(sizes) > 1 or not all(map(is_numeric, generic)):
        raise _refusal(cx, name, args, at)
    element = max((INT, *map(element_of, generic)), key=NUMBERS.index) if set(letters) & set("nt") else FLOAT
    size = sizes.pop() if sizes else None

    def fit(letter: str, arg: Expr) -> Expr:
        if letter in "gsnt":
            arg = cast(arg, element if letter in "nt" else FLOAT)
            is_broadcast = letter in "gn" and not isinstance(arg.type, VectorType)
            return Make(VectorType(arg.type, size), [arg]) if size and is_broadcast else arg
        if (letter == "f" and arg.type in NUMBERS) or (letter == "i" and arg.type in NUMBERS[:-1]):
            return cast(arg, FLOAT if letter == "f" else INT)
        if letter == "3" and isinstance(arg.type, VectorType) and arg.type.size == 3:
            return cast(arg, FLOAT)
        if letter == "*" or (letter == "m" and isinstance(arg.type, MatrixType)):
            return arg
        raise _refusal(cx, name, args, at)

    return list(map(fit, letters, args))

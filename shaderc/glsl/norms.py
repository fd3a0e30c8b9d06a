"""Rewrites `length(v) < 2` as `dot(v, v) < 4`, and the like. That saves a square root and one rounding."""

from __future__ import annotations

import dataclasses
from typing import Any

from pysync.ir.code import Call, Const, Expr, Prim, Return
from pysync.ir.structure import is_same_place
from pysync.ir.types import FLOAT
from shaderc.glsl.operators import constant_value

_ORDERINGS = ("lt", "le", "gt", "ge")
_SMALLEST, _LARGEST = 1e-18, 1e18  # the range of constants whose squares are normal floats


def compare_squares(tree: Any) -> Any:
    """Squares both sides of a comparison between a length and a constant. It is a rule for `prepare.rewrite`."""
    if isinstance(tree, Prim) and tree.op in _ORDERINGS and tree.args[0].type is FLOAT:
        left, right = map(_squared, tree.args)
        if left and right and isinstance(left, Const) != isinstance(right, Const):
            return dataclasses.replace(tree, args=[left, right])
    return tree


def _squared(expr: Expr) -> Expr | None:
    """The square of an expression that is never negative, or None if that would take more work to compute."""
    match expr:
        case Const() if _SMALLEST < (bound := constant_value(expr)) < _LARGEST:
            return Const(FLOAT, bound * bound)
        case Prim(op="sqrt", args=[inner]) if _is_sum_of_squares(inner):
            return inner
        case Call(function=function):
            squared = dataclasses.replace(function, name=f"{function.name}_squared")
            match function.body:
                case _ if function.builtin in ("length", "distance"):
                    squared.builtin = f"{function.builtin}_squared"
                case [Return(Prim() as root)] if not function.builtin and (inside := _squared(root)):
                    squared.body = [Return(inside)]
                case _:
                    return None
            return dataclasses.replace(expr, function=squared)
    return None


def _is_sum_of_squares(expr: Expr) -> bool:
    match expr:
        case Prim(op="add", args=terms):
            return all(map(_is_sum_of_squares, terms))
        case Prim(op="mul", args=[a, b]):
            return is_same_place(a, b)
        case Prim(op="pow", args=[_, exponent]):
            return bool(constant_value(exponent) == 2)
    return False

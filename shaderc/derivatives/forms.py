"""Recognises the IR forms that take a derivative, and the jumps that can make a pixel skip one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeGuard

from pysync.ir.code import Cond, Const, Discard, For, Function, If, Prim, Return, Stmt, While
from pysync.ir.structure import jumps_in
from pysync.ir.types import FLOAT
from pysync.ir.walk import Tree, functions_from, walk
from shaderc.glsl.prepare import rewrite

SAMPLE = "texture_sample"
EXPLICIT = ("dFdx", "dFdy", "fwidth")


def is_derivative(tree: object) -> TypeGuard[Prim]:
    """Whether the form compares neighbouring pixels."""
    return isinstance(tree, Prim) and (tree.op == SAMPLE or tree.op in EXPLICIT)


def reachable_forms(function: Function) -> Iterable[Tree]:
    """Every form in the function, and in the functions that it calls."""
    return (form for reached in functions_from([function]) for form in walk(reached.body))


def has_derivatives_and_branches(function: Function) -> bool:
    """Whether the function has both a derivative and a branch or loop. If not, there can be nothing to repair."""
    forms = list(reachable_forms(function))
    return any(map(is_derivative, forms)) and any(isinstance(form, If | Cond | For | While) for form in forms)


def sample_at_level_zero(function: Function) -> Function:
    """Makes every `sample` read the full-size image. A vertex or a particle has no neighbours to pick a mipmap by."""

    def with_level(tree: Any) -> Any:
        if isinstance(tree, Prim) and tree.op == SAMPLE:
            return Prim(tree.type, "texture_sample_level", [*tree.args, Const(FLOAT, 0.0)], tree.span)
        return tree

    return rewrite(function, with_level) if any(map(is_derivative, reachable_forms(function))) else function


def jumps_out_of(statement: Stmt) -> set[type]:
    """The classes of the jumps that can leave the statement."""
    leaving = [form for form in walk(statement) if isinstance(form, Return | Discard)]
    return set(map(type, leaving + jumps_in([statement])))

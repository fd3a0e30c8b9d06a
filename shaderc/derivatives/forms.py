"""The forms that take a derivative, and the jumps that can make a pixel miss one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeGuard

from pysync.ir.code import Break, Cond, Const, Continue, Discard, For, Function, If, Prim, Return, Stmt, While
from pysync.ir.structure import jumps_in
from pysync.ir.types import FLOAT
from pysync.ir.walk import Tree, functions_from, walk
from shaderc.glsl.prepare import rewrite

SAMPLE = "texture_sample"
EXPLICIT = ("dFdx", "dFdy", "fwidth")
JUMPS = (Break, Continue, Return, Discard)


def is_derivative(tree: object) -> TypeGuard[Prim]:
    """Whether it compares neighbouring pixels."""
    return isinstance(tree, Prim) and (tree.op == SAMPLE or tree.op in EXPLICIT)


def forms_reached(function: Function) -> Iterable[Tree]:
    """All that is in the function and in those that it calls."""
    return (form for reached in functions_from([function]) for form in walk(reached.body))


def may_strand_derivatives(function: Function) -> bool:
    """Whether it has both a derivative and a way round one. Few shaders do, and the rest need no closer look."""
    forms = list(forms_reached(function))
    return any(map(is_derivative, forms)) and any(isinstance(form, If | Cond | For | While) for form in forms)


def at_full_size(function: Function) -> Function:
    """The function for a vertex or a particle. With no neighbours to pick a mipmap by, it samples the first."""

    def with_level(tree: Any) -> Any:
        if isinstance(tree, Prim) and tree.op == SAMPLE:
            return Prim(tree.type, "texture_sample_level", [*tree.args, Const(FLOAT, 0.0)], tree.span)
        return tree

    return rewrite(function, with_level) if any(map(is_derivative, forms_reached(function))) else function


def jumps_out_of(statement: Stmt) -> set[type]:
    """The kinds of jump by which it can be left."""
    leaving = [form for form in walk(statement) if isinstance(form, Return | Discard)]
    return set(map(type, leaving + jumps_in([statement])))

"""Which variables a piece of code reads and changes."""

from __future__ import annotations

from collections.abc import Iterable

from pysync.ir.code import Assign, Call, Expr, For, Stmt, Var
from pysync.ir.effects import root_of
from pysync.ir.structure import STORES as STORES
from pysync.ir.walk import Tree, children, walk


def variables_in(trees: Tree | Iterable[Tree]) -> list[Var]:
    """Every mention of a variable, in order."""
    return [tree for tree in walk(trees) if isinstance(tree, Var)]


def operands_of(statement: Stmt) -> list[Expr]:
    """The expressions that the statement itself evaluates, without the blocks inside it."""
    match statement:
        case Assign(target=Var(), value=value):
            return [value]
        case For(start=start, stop=stop):
            return [start, stop]
    return [child for child in children(statement) if isinstance(child, Expr)]


def changed_by(trees: Tree | Iterable[Tree]) -> list[Var]:
    """The variables that are assigned, whole or in part."""
    changed: list[Var] = []
    for tree in walk(trees):
        if isinstance(tree, STORES):
            changed.append(root_of(tree.target))
        elif isinstance(tree, For):
            changed.append(tree.counter)
        elif isinstance(tree, Call):
            changed += map(root_of, tree.references.values())
    return changed

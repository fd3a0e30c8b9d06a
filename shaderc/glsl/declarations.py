"""Decides where each variable is declared: in the smallest block that has all its uses, just before the first."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from pysync.ir.code import Assign, Break, Continue, Discard, Expr, For, If, Return, Stmt, Var
from pysync.ir.structure import blocks_in
from pysync.ir.walk import children, walk

# The path to a statement: for each block around it, that block's `id` and the position in it.
_Path = tuple[tuple[int, int], ...]
JUMPS = (Return, Break, Continue, Discard)


def place_declarations(body: Sequence[Stmt], declared: Iterable[Var]) -> dict[tuple[int, int], list[Var]]:
    """The variables to declare before each statement, which is given by its block's `id` and its position."""
    excluded = set(declared)
    paths: dict[Var, _Path] = {}

    def visit(block: Sequence[Stmt], path: _Path) -> None:
        for position, statement in enumerate(block):
            here = (*path, (id(block), position))
            if isinstance(statement, For) and statement.counter not in paths:
                excluded.add(statement.counter)
            for tree in walk(child for child in children(statement) if isinstance(child, Expr)):
                if isinstance(tree, Var) and tree not in excluded:
                    paths[tree] = _common_prefix(paths.get(tree, here), here)
            for inner in blocks_in(statement):
                visit(inner, here)

    visit(body, ())
    placed: dict[tuple[int, int], list[Var]] = defaultdict(list)
    for var, path in paths.items():
        placed[path[-1]].append(var)
    return placed


def _common_prefix(first: _Path, later: _Path) -> _Path:
    """The start of `first`, up to and including the last block that both paths go through."""
    depth = 0
    while depth < min(len(first), len(later)) and first[depth][0] == later[depth][0]:
        depth += 1
    return first[:depth]


def always_sets(statement: Stmt, var: Var) -> bool:
    """Whether the statement assigns the variable on every path that does not jump away."""
    if isinstance(statement, If):
        return all(any(always_sets(inner, var) for inner in block) for block in blocks_in(statement))
    return statement.target is var if isinstance(statement, Assign) else isinstance(statement, JUMPS)

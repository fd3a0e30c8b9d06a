"""Where each variable is declared: in the smallest block that has all its uses, just before the first."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from pysync.ir.code import Assign, Break, Continue, Discard, Expr, For, If, Return, Stmt, Var
from pysync.ir.structure import blocks_in
from pysync.ir.walk import children, walk

# The way to a statement: for each block around it, that block's identity and the position in it.
_Way = tuple[tuple[int, int], ...]
_JUMPS = (Return, Break, Continue, Discard)


def place_declarations(body: Sequence[Stmt], declared: Iterable[Var]) -> dict[tuple[int, int], list[Var]]:
    """The variables to declare before each statement, which is given by its block's `id` and its position."""
    known = set(declared)
    homes: dict[Var, _Way] = {}

    def visit(block: Sequence[Stmt], way: _Way) -> None:
        for position, statement in enumerate(block):
            here = (*way, (id(block), position))
            if isinstance(statement, For) and statement.counter not in homes:
                known.add(statement.counter)
            for tree in walk(child for child in children(statement) if isinstance(child, Expr)):
                if isinstance(tree, Var) and tree not in known:
                    homes[tree] = _common(homes.get(tree, here), here)
            for inner in blocks_in(statement):
                visit(inner, here)

    visit(body, ())
    placed: dict[tuple[int, int], list[Var]] = defaultdict(list)
    for var, way in homes.items():
        placed[way[-1]].append(var)
    return placed


def _common(first: _Way, later: _Way) -> _Way:
    """The start of `first`, as far as the last block that both go through."""
    depth = 0
    while depth < min(len(first), len(later)) and first[depth][0] == later[depth][0]:
        depth += 1
    return first[:depth]


def always_sets(statement: Stmt, var: Var) -> bool:
    """Whether the variable has a value on every way past the statement."""
    if isinstance(statement, If):
        return all(any(always_sets(inner, var) for inner in block) for block in blocks_in(statement))
    return statement.target is var if isinstance(statement, Assign) else isinstance(statement, _JUMPS)

"""Removes the statements that nothing observable depends on. The code must have no `Do`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from pysync.ir.code import Evaluate, For, If, Stmt, Var
from pysync.ir.effects import OBSERVABLE, Effect, effects_of, root_of
from pysync.ir.walk import children, map_children, map_list
from pysync.optimise.variables import STORES, operands_of, variables_in


def drop_dead_code(block: Sequence[Stmt], observable: Effect = OBSERVABLE) -> list[Stmt]:
    """Keeps the statements that return, jump, change state or have an `observable` effect, and all they need."""
    parents: dict[Stmt, list[Stmt]] = defaultdict(list)  # a pass may put one statement in several places
    stores: dict[Var, list[Stmt]] = defaultdict(list)
    wanted: list[Stmt] = []
    unseen = list(block)
    while unseen:
        statement = unseen.pop()
        if isinstance(statement, STORES):
            stores[root_of(statement.target)].append(statement)
        if _matters(statement, observable):
            wanted.append(statement)
        for child in children(statement):
            if isinstance(child, Stmt):
                parents[child].append(statement)
                unseen.append(child)

    live: set[Stmt] = set()
    while wanted:
        statement = wanted.pop()
        if statement not in live:
            live.add(statement)
            wanted += parents[statement]
            for var in variables_in(operands_of(statement)):
                wanted += stores.pop(var, ())

    def sweep(tree: object) -> object:
        if not isinstance(tree, Stmt):
            return tree
        return map_children(tree, sweep) if tree in live else []

    return map_list(block, sweep)


def _matters(statement: Stmt, observable: Effect) -> bool:
    if isinstance(statement, STORES):
        if root_of(statement.target).by_reference:
            return True
    elif not isinstance(statement, If | For | Evaluate):
        return True
    return bool(effects_of(operands_of(statement)) & observable)

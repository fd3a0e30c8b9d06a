"""Questions about the shape of imperative code that several passes and back ends ask."""

from __future__ import annotations

from collections.abc import Sequence

from pysync.ir.code import Break, Continue, Expr, For, Get, If, Return, Stmt, Var, While


def blocks_in(statement: Stmt) -> list[list[Stmt]]:
    """The blocks directly inside it."""
    if isinstance(statement, If):
        return [statement.then, statement.otherwise]
    return [statement.body] if isinstance(statement, For | While) else []


def jumps_in(block: Sequence[Stmt]) -> list[Stmt]:
    """Its `Break`s and `Continue`s that belong to a loop around it."""
    found: list[Stmt] = []
    for statement in block:
        if isinstance(statement, Break | Continue):
            found.append(statement)
        elif isinstance(statement, If):
            found += jumps_in(statement.then) + jumps_in(statement.otherwise)
    return found


def always_returns(block: Sequence[Stmt]) -> bool:
    """Whether every way through the block ends in a `return`."""
    final = block[-1] if block else None
    return all(map(always_returns, blocks_in(final))) if isinstance(final, If) else isinstance(final, Return)


def is_same_place(a: Expr, b: Expr) -> bool:
    """Whether both read one variable, or the same part of one."""
    while isinstance(a, Get) and isinstance(b, Get) and a.index == b.index:
        a, b = a.base, b.base
    return isinstance(a, Var) and a is b

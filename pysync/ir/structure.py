"""Questions about the shape of imperative code that several passes and back ends ask."""

from __future__ import annotations

from collections.abc import Sequence

from pysync.ir import code

STORES = (code.Assign, code.Append, code.Truncate, code.CopyItems)


def blocks_in(statement: code.Stmt) -> list[list[code.Stmt]]:
    """The blocks directly inside an `If`, `For` or `While`."""
    if isinstance(statement, code.If):
        return [statement.then, statement.otherwise]
    return [statement.body] if isinstance(statement, code.For | code.While) else []


def jumps_in(block: Sequence[code.Stmt]) -> list[code.Stmt]:
    """The `Break`s and `Continue`s in the block that belong to a loop around the block."""
    found: list[code.Stmt] = []
    for statement in block:
        if isinstance(statement, code.Break | code.Continue):
            found.append(statement)
        elif isinstance(statement, code.If):
            found += jumps_in(statement.then) + jumps_in(statement.otherwise)
    return found


def always_returns(block: Sequence[code.Stmt]) -> bool:
    """Whether every path through the block ends in a `return`."""
    final = block[-1] if block else None
    return all(map(always_returns, blocks_in(final))) if isinstance(final, code.If) else isinstance(final, code.Return)


def is_same_place(a: code.Expr, b: code.Expr) -> bool:
    """Whether both read one variable, or the same part of one."""
    while isinstance(a, code.Get) and isinstance(b, code.Get) and a.index == b.index:
        a, b = a.base, b.base
    return isinstance(a, code.Var) and a is b

"""Reading and writing one remembered value."""

from __future__ import annotations

from pysync.flow.normalise.scope import Scope
from pysync.flow.rules import Rule
from pysync.ir.code import Assign, Cond, Const, Expr, Get, Make, Var
from pysync.ir.types import BOOL


def content(cell: Expr, unset: Expr) -> Expr:
    """What the cell holds, or else `unset`, which is evaluated only then."""
    return Cond(unset.type, Get(BOOL, cell, 0), Get(unset.type, cell, 1), unset)


def store(scope: Scope, cell: Var, value: Expr, previous: Var) -> Rule:
    """Adds the rule that keeps `value` for the next tick, once the cell has been read into `previous`."""
    return scope.add([Assign(cell, Make(cell.type, [Const(BOOL, True), value]))], [], [value, previous])

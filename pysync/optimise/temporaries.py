"""Replaces a temporary variable by its value, if it is used only once, in the next statement."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from pysync.ir.code import Assign, Expr, For, If, Return, Stmt, Var, While
from pysync.ir.effects import Effect, effects_of
from pysync.ir.walk import substitute, walk
from pysync.optimise.variables import variables_in

# In forms of the IR. Longer expressions are hard to read, and printers recurse over them.
_LONGEST = 40


def absorb_temporaries(block: Sequence[Stmt]) -> list[Stmt]:
    """The statements with fewer temporaries. They must have no `Do`."""
    return _absorb(block, Counter(variables_in(block)))


def _absorb(block: Sequence[Stmt], mentions: Counter[Var]) -> list[Stmt]:
    out: list[Stmt] = []
    for statement in block:
        match statement:
            case If(test, then, otherwise):
                statement = If(_take(test, out, mentions), _absorb(then, mentions), _absorb(otherwise, mentions))
            case While(test, body):
                statement = While(test, _absorb(body, mentions))
            case For(counter, start, stop, step, body, independent, span):
                statement = For(counter, start, stop, step, _absorb(body, mentions), independent, span)
            case Assign(target, value):
                statement = Assign(target, _take(value, out, mentions))
            case Return(value):
                statement = Return(_take(value, out, mentions))
        out.append(statement)
    return out


def _take(expr: Expr, before: list[Stmt], mentions: Counter[Var]) -> Expr:
    """Moves into the expression the temporaries that `before` ends by assigning, and removes those assignments."""
    while before:
        match before[-1]:
            case Assign(Var(span=None, by_reference=False) as var, value) if mentions[var] == 2:
                if expr is not var and not _can_move(var, value, expr):
                    break
                expr = substitute(expr, {var: value})
                before.pop()
            case _:
                break
    return expr


def _can_move(var: Var, value: Expr, user: Expr) -> bool:
    forms = list(walk(user))
    if var not in forms or len(forms) + sum(1 for _ in walk(value)) > _LONGEST:
        return False
    return not effects_of(value) and not effects_of(user) & Effect.REMEMBERS

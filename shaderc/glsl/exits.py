"""Moves expensive work that ends in `break` or `return` out of its loop, to just after it.

A GPU runs a group of pixels in lockstep. A branch in a loop therefore costs the whole group its time on each iteration
in which any pixel takes it, or on some drivers on every iteration. After the loop it runs once.

Unlike other IR, the result may read a loop's counter after the loop. The counter is then also assigned before it.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from pysync.ir.code import Assign, Break, Call, Const, For, If, Length, Prim, Return, Stmt, Var, While
from pysync.ir.structure import jumps_in
from pysync.ir.types import BOOL
from pysync.ir.walk import walk
from pysync.optimise.variables import changed_by

# Moving fewer operations than this saves less than the extra test costs.
_WORTH_MOVING = 4


def sink_exits(tree: Any) -> Any:
    """Moves the costly exits out of one loop, which must have no `Do`. It is a rule for `prepare.rewrite`."""
    if not isinstance(tree, For | While):
        return tree
    exits: list[tuple[Assign, list[Stmt]]] = []

    def branches(block: Sequence[Stmt]) -> list[Stmt]:
        return [
            If(each.test, side(each.then), side(each.otherwise)) if isinstance(each, If) else each for each in block
        ]

    def side(block: list[Stmt]) -> list[Stmt]:
        if not _is_costly_exit(block):
            return branches(block)
        flag = Assign(Var(BOOL, "left"), Const(BOOL, True))
        exits.append((flag, block[:-1] if isinstance(block[-1], Break) else block))
        return [flag, Break()]

    loop = dataclasses.replace(tree, body=branches(tree.body))
    before = [Assign(loop.counter, loop.start)] if exits and isinstance(loop, For) else []
    if exits and isinstance(loop, For) and _counter_shows_break(loop):
        # Testing the counter leaves the flag unread, so the loop carries one value fewer.
        cut_short = Prim(BOOL, "lt" if loop.step > 0 else "gt", [loop.counter, loop.stop])
        return [*before, loop, If(cut_short, exits[0][1])]
    before += [Assign(flag.target, Const(BOOL, False)) for flag, _ in exits]
    return [*before, loop, *(If(flag.target, work) for flag, work in exits)]


def _is_costly_exit(block: list[Stmt]) -> bool:
    if not block or not isinstance(block[-1], Return | Break) or jumps_in(block[:-1]):
        return False
    forms = list(walk(block))
    operations = sum(isinstance(form, Prim) for form in forms)
    return operations >= _WORTH_MOVING or any(isinstance(form, Call | For | While) for form in forms)


def _counter_shows_break(loop: For) -> bool:
    """Whether the counter can stand in for the flag: the loop has one `break`, and its bound does not change."""
    bound = loop.stop.base if isinstance(loop.stop, Length) else loop.stop
    is_invariant = isinstance(bound, Const) or (isinstance(bound, Var) and bound not in set(changed_by(loop.body)))
    return is_invariant and sum(isinstance(jump, Break) for jump in jumps_in(loop.body)) == 1

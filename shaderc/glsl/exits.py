"""Moves the costly work that leaves a loop to after the loop.

A GPU runs a group of pixels in step, so a branch costs the whole group its time on each round in which any of
them takes it, or on every round. After the loop it runs once.

Here a loop's counter may outlive it. It is then assigned its first value just before the loop.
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

# In operations. Less than this is cheaper than the test that moving it adds.
_WORTH_MOVING = 4


def sink_exits(tree: Any) -> Any:
    """A rule for `rewrite`, on code that has no `Do`."""
    if not isinstance(tree, For | While):
        return tree
    exits: list[tuple[Assign, list[Stmt]]] = []

    def branches(block: Sequence[Stmt]) -> list[Stmt]:
        return [If(it.test, side(it.then), side(it.otherwise)) if isinstance(it, If) else it for it in block]

    def side(block: list[Stmt]) -> list[Stmt]:
        if not _is_costly_exit(block):
            return branches(block)
        flag = Assign(Var(BOOL, "left"), Const(BOOL, True))
        exits.append((flag, block[:-1] if isinstance(block[-1], Break) else block))
        return [flag, Break()]

    loop = dataclasses.replace(tree, body=branches(tree.body))
    before = [Assign(loop.counter, loop.start)] if exits and isinstance(loop, For) else []
    if exits and isinstance(loop, For) and _counter_tells(loop):
        # That leaves the flag unread, and so one value fewer to carry round the loop.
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


def _counter_tells(loop: For) -> bool:
    """Whether the loop has one `break`, and a bound that can be read again after it."""
    bound = loop.stop.base if isinstance(loop.stop, Length) else loop.stop
    is_steady = isinstance(bound, Const) or (isinstance(bound, Var) and bound not in set(changed_by(loop.body)))
    return is_steady and sum(isinstance(jump, Break) for jump in jumps_in(loop.body)) == 1

"""What `nearby` becomes: a read of one cell in another pixel's state.

A neighbour's `last(x)` is what its cell holds, except on a tick where the cell starts afresh: then it is that
pixel's initial value, which only that pixel can work out. So a second, *priming* machine with the same state
writes `last(x)` into the cell of each remembered `x`. On a frame that needs it, step the priming machine into
scratch storage, and then the real one from its own unchanged state, with `NearbyCell` reading the scratch. A first
value may itself read `nearby`, so priming is repeated, with each round reading the scratch of the one before.
"""

from __future__ import annotations

import dataclasses
from typing import Any

from pysync.errors import Span
from pysync.ir.code import Expr, Function
from pysync.ir.walk import map_children, map_list
from pysync.structs import struct


@struct(eq=False, slots=True)
class NearbyCell(Expr):
    """The cell that these field names lead to, in the state that the pixel `dx`, `dy` away began the frame with.

    The first frame needs priming. If the cell `restarts` under a reset or in a branch, every frame does.
    """

    path: tuple[str, ...]
    dx: Expr
    dy: Expr
    restarts: bool
    span: Span


def within(field: str, step: Function) -> Function:
    """The step of an instance whose state is this field of the pixel's."""

    def change(tree: Any) -> Any:
        tree = map_children(tree, change)
        if isinstance(tree, NearbyCell):
            tree.path = (field, *tree.path)
        return tree

    return dataclasses.replace(step, body=map_list(step.body, change))

"""`nearby` becomes a `NearbyCell`: a read of one cell in another pixel's state.

A neighbour's `last(x)` is what its cell holds, except on a tick where the cell starts afresh. It is then the initial
value, which only that pixel can compute. So there is a second, *priming* machine with the same state type, which writes
`last(x)` into the cell of each remembered `x`.

On a frame that needs priming, the runtime steps the priming machine into scratch storage. It then steps the real
machine from the unchanged state, with `NearbyCell` reading the scratch. An initial value may itself use `nearby`, so
priming is repeated, and each round reads the scratch of the round before.
"""

from __future__ import annotations

import dataclasses
from typing import Any

from pysync.ir.code import Function
from pysync.ir.machine import NearbyCell
from pysync.ir.walk import map_children, map_list


def within(field: str, step: Function) -> Function:
    """The step with `field` put in front of each `NearbyCell` path, for an instance whose state is in that field."""

    def change(tree: Any) -> Any:
        tree = map_children(tree, change)
        if isinstance(tree, NearbyCell):
            tree.path = (field, *tree.path)
        return tree

    return dataclasses.replace(step, body=map_list(step.body, change))

"""Compiles checked processes to plain functions that step a table of them.

For each kind, `coroutine` runs `exceptions`, `control_flow` and `liveness`, and `frames` lays out what must be saved.
Then `resume` writes a function for each kind, and `scheduler` writes the tick that calls them.
"""

from __future__ import annotations

from collections.abc import Sequence

from pysync.ir.code import Expr, Function
from pysync.ir.processes import System
from pysync.ir.verify import Phase, verified
from pysync.process.lower.coroutine import Coroutine
from pysync.process.lower.frames import frames_of, table_type
from pysync.process.lower.scheduler import first_table, step_function
from pysync.process.lower.world import World


def lower_system(system: System, args: Sequence[Expr]) -> tuple[Expr, Function]:
    """The first table, holding the root with these arguments, and the function that advances a table by a tick."""
    coroutines = [Coroutine(verified("check_system", kind, Phase.PROCESS, gpu=False)) for kind in system.kinds]
    world = World(system, table_type(system, list(map(frames_of, coroutines))))
    step = verified("lower_system", step_function(world, coroutines), Phase.LOWERED, gpu=False)
    return first_table(world, args), step

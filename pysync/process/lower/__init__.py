"""Lowers checked processes to plain functions over a table."""

from __future__ import annotations

from collections.abc import Sequence

from pysync.ir.code import Expr, Function
from pysync.ir.processes import System
from pysync.process.lower.frames import frames_of, table_type
from pysync.process.lower.routine import Routine
from pysync.process.lower.scheduler import first_table, step_function
from pysync.process.lower.world import World


def lower_system(system: System, args: Sequence[Expr]) -> tuple[Expr, Function]:
    """The table that holds the root with these arguments, and the function that advances a table by one tick."""
    routines = [Routine(kind) for kind in system.kinds]
    world = World(system, table_type(system, list(map(frames_of, routines))))
    return first_table(world, args), step_function(world, routines)

"""What the runtime must do on each tick of a memory."""

from __future__ import annotations

from pysync.structs import struct
from shaderc.program import Program
from shaderc.state.layout import Layout

# OpenGL 3.3 draws to at least this many textures at once.
PLANES_PER_PASS = 8

# A particle's index is `row * PARTICLE_ROW + column` in its planes.
PARTICLE_ROW = 1024


def state_sampler(plane: int) -> str:
    """The uniform for a plane as the tick found it. The pass that shows the result reads the new one there."""
    return f"state_{plane}"


def nearby_sampler(plane: int) -> str:
    """The uniform through which `nearby` reads a plane. It must repeat at the edges."""
    return f"nearby_{plane}"


@struct(frozen=True, slots=True)
class MemoryPlan:
    """Each pass of `step` draws the next `PLANES_PER_PASS` planes of the new memory from the old one.

    Once `step` has run, `steady`, if there is any, does the same faster: it knows which cells are set.

    Where cells may be unset, `nearby` must not read the old memory but what the passes of `prime` make of it.
    That is so on the first tick and after an edit, and on every tick if `always_prime`. One cell's first value may
    depend on a neighbour's other cell, so priming takes `prime_rounds`, each of which reads the one before.

    For particles, `gather` draws the outputs into a data texture.
    """

    layout: Layout
    step: tuple[Program, ...]
    steady: tuple[Program, ...] = ()
    prime: tuple[Program, ...] = ()
    prime_rounds: int = 0
    always_prime: bool = False
    gather: Program | None = None

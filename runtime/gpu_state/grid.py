"""How the cells of a shader's memory lie on the picture that it fills."""

from __future__ import annotations

from collections.abc import Sequence

from pysync.scene.app import LONGEST_SIDE
from pysync.structs import struct
from shaderc.packing import grid_uniforms


@struct(frozen=True, slots=True)
class Grid:
    """`size` is in window units, and `scale` is cells to a unit. `clock` is a `Pixel`'s time, frame and mouse.

    The screen's density has no part in it, so a recording replays alike on every screen.
    """

    size: Sequence[float]
    scale: float
    clock: tuple[float, int, Sequence[float]]

    @property
    def cells(self) -> list[int]:
        """How many there are across and up."""
        return [min(max(1, round(side * self.scale)), LONGEST_SIDE) for side in self.size]

    @property
    def uniforms(self) -> dict[str, bytes]:
        """What the passes that step the memory and that show it are sent."""
        return grid_uniforms(self.size, self.cells)

"""The past of a running app: every frame's input, and now and then a copy of its memory."""

from __future__ import annotations

import bisect
import itertools
from collections import deque
from typing import TYPE_CHECKING

from pysync.structs import struct
from runtime.play.version import Version
from runtime.ticks import InputState, Tick

if TYPE_CHECKING:
    from pysync.cpu.memory import MemoryImage
    from runtime.gl.renderer import GpuCheckpoint

MOST_BYTES = 256 * 2**20
MOST_FRAMES = 36_000
MOST_VERSIONS = 32
WIDEST_GAP = 600  # frames between two checkpoints


@struct(frozen=True, slots=True)
class Checkpoint:
    """All memory just before a frame that steps, and the version of the code that went on from there."""

    version: Version
    inputs: InputState
    nodes: MemoryImage
    gpu: GpuCheckpoint | None

    @property
    def position(self) -> int:
        """How many frames had been played."""
        return self.inputs.frames

    @property
    def nbytes(self) -> int:
        """The memory that it takes."""
        return self.nodes.nbytes + (0 if self.gpu is None else self.gpu.nbytes)


class History:
    """Frames are counted from the start of the app. Position `n` is the moment after `n` frames."""

    def __init__(self) -> None:
        # A tuple, so that a failed change is undone by putting the old one back.
        self.checkpoints: tuple[Checkpoint, ...] = ()
        self._ticks: deque[Tick] = deque()
        self._forgotten = 0

    @property
    def start(self) -> int:
        """The earliest position that can be shown."""
        return self.checkpoints[0].position + 1 if self.checkpoints else 0

    @property
    def end(self) -> int:
        """The latest position."""
        return self._forgotten + len(self._ticks)

    @property
    def nbytes(self) -> int:
        """The memory that the checkpoints take."""
        return sum(checkpoint.nbytes for checkpoint in self.checkpoints)

    def ticks(self, start: int, end: int) -> list[Tick]:
        """The frames that lead from one position to another."""
        return [self._ticks[position - self._forgotten] for position in range(start, end)]

    def checkpoint_before(self, position: int) -> Checkpoint:
        """The latest checkpoint from which at least one frame leads to the position."""
        return self.checkpoints[bisect.bisect_left(self.checkpoints, position, key=_position) - 1]

    def edits(self) -> list[int]:
        """The positions at which the code changed."""
        pairs = itertools.pairwise(self.checkpoints)
        return [later.position for earlier, later in pairs if earlier.version is not later.version]

    def record(self, position: int, tick: Tick) -> None:
        """Makes this the frame played from `position`, and the last."""
        while self.end > position:
            self._ticks.pop()
        self._ticks.append(tick)
        while self._forgotten < self.start - 1:
            self._ticks.popleft()
            self._forgotten += 1

    def drop_checkpoints_after(self, position: int) -> None:
        """Forgets the memory of a future that will now turn out differently."""
        if self.checkpoints and self.checkpoints[-1].position > position:
            self.checkpoints = self.checkpoints[: bisect.bisect_right(self.checkpoints, position, key=_position)]

    def add(self, checkpoint: Checkpoint) -> None:
        """Keeps a new latest checkpoint, and gives up older ones to stay within the bounds."""
        self.drop_checkpoints_after(checkpoint.position - 1)
        kept, now = [*self.checkpoints, checkpoint], checkpoint.position
        excess = self.nbytes + checkpoint.nbytes - MOST_BYTES
        while excess > 0 and len(kept) > 1:
            excess -= kept.pop(_least_missed(kept, now)).nbytes
        while now - kept[0].position > MOST_FRAMES or len({each.version for each in kept}) > MOST_VERSIONS:
            del kept[0]
        self.checkpoints = tuple(kept)


def _position(checkpoint: Checkpoint) -> int:
    return checkpoint.position


def _least_missed(checkpoints: list[Checkpoint], now: int) -> int:
    """Which to give up: the older the past, the sparser it may be. Failing that, the oldest."""
    losses = [
        (gap / (now - middle.position), index)
        for index, (before, middle, after) in enumerate(zip(checkpoints, checkpoints[1:], checkpoints[2:]), 1)
        if before.version is middle.version and (gap := after.position - before.position) <= WIDEST_GAP
    ]
    return min(losses)[1] if losses else 0

"""The past of a running app, for rewinding: the input of every frame, and occasional checkpoints of all memory."""

from __future__ import annotations

import bisect
import itertools
from collections import deque
from operator import attrgetter
from typing import TYPE_CHECKING

from pysync.cpu.memory import MemoryImage
from pysync.structs import struct
from runtime.play.version import Version
from runtime.ticks import InputState, Tick

if TYPE_CHECKING:
    from runtime.gl.renderer import GpuCheckpoint

MAX_BYTES = 256 * 2**20
MAX_FRAMES = 36_000
MAX_VERSIONS = 32
MAX_GAP = 600  # eviction leaves no more frames than this between two checkpoints
_position = attrgetter("position")


@struct(frozen=True, slots=True)
class Checkpoint:
    """A copy of all memory just before a frame that steps, with the version of the code that played on from there."""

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
        """The size in bytes."""
        return self.nodes.nbytes + (0 if self.gpu is None else self.gpu.nbytes)


class History:
    """The recent ticks and checkpoints. Position `n` is the moment after the app's first `n` frames."""

    def __init__(self) -> None:
        # A tuple, so that a failed change is undone by putting the old one back.
        self.checkpoints: tuple[Checkpoint, ...] = ()
        self._ticks: deque[Tick] = deque()
        self._first_position = 0  # the position from which `_ticks[0]` was played

    @property
    def start(self) -> int:
        """The earliest position that can be shown."""
        return self.checkpoints[0].position + 1 if self.checkpoints else 0

    @property
    def end(self) -> int:
        """The latest position."""
        return self._first_position + len(self._ticks)

    @property
    def nbytes(self) -> int:
        """The total size of the checkpoints, in bytes."""
        return sum(checkpoint.nbytes for checkpoint in self.checkpoints)

    def ticks(self, start: int, end: int) -> list[Tick]:
        """The ticks that lead from position `start` to position `end`."""
        return [self._ticks[position - self._first_position] for position in range(start, end)]

    def checkpoint_before(self, position: int) -> Checkpoint:
        """The latest checkpoint strictly before the position."""
        return self.checkpoints[bisect.bisect_left(self.checkpoints, position, key=_position) - 1]

    def edits(self) -> list[int]:
        """The positions at which the code changed."""
        pairs = itertools.pairwise(self.checkpoints)
        return [later.position for earlier, later in pairs if earlier.version is not later.version]

    def record(self, position: int, tick: Tick) -> None:
        """Stores the tick that was played from `position`, and forgets any ticks that came after."""
        while self.end > position:
            self._ticks.pop()
        self._ticks.append(tick)
        while self._first_position < self.start - 1:
            self._ticks.popleft()
            self._first_position += 1

    def drop_checkpoints_after(self, position: int) -> None:
        """Forgets the checkpoints after a position, because the app will play on differently from there."""
        if self.checkpoints and self.checkpoints[-1].position > position:
            self.checkpoints = self.checkpoints[: bisect.bisect_right(self.checkpoints, position, key=_position)]

    def add(self, checkpoint: Checkpoint) -> None:
        """Adds the latest checkpoint, and evicts older ones to stay within the limits above."""
        self.drop_checkpoints_after(checkpoint.position - 1)
        kept, now = [*self.checkpoints, checkpoint], checkpoint.position
        excess = self.nbytes + checkpoint.nbytes - MAX_BYTES
        while excess > 0 and len(kept) > 1:
            excess -= kept.pop(_index_to_evict(kept, now)).nbytes
        while now - kept[0].position > MAX_FRAMES or len({each.version for each in kept}) > MAX_VERSIONS:
            del kept[0]
        self.checkpoints = tuple(kept)


def _index_to_evict(checkpoints: list[Checkpoint], now: int) -> int:
    """The checkpoint whose loss leaves the smallest gap for its age, or the oldest if no gap would be allowed."""
    losses = [
        (gap / (now - middle.position), index)
        for index, (before, middle, after) in enumerate(zip(checkpoints, checkpoints[1:], checkpoints[2:]), 1)
        if before.version is middle.version and (gap := after.position - before.position) <= MAX_GAP
    ]
    return min(losses)[1] if losses else 0

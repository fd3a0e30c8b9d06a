"""The memory of one instance, and the garbage collection of its heap between ticks."""

from __future__ import annotations

import numpy as np

from pysync.cpu import cores, header
from pysync.cpu.program import Program
from pysync.data.layout import width
from pysync.data.store import Store, Words, copy_lists
from pysync.ir.effects import Effect
from pysync.ir.types import RecordType
from pysync.structs import struct

MAX_WORDS = 1 << 28  # 2 GiB
_MIN_HEAP = 1 << 15


@struct(frozen=True, slots=True, eq=False)
class MemoryImage:
    """A compact copy of a state: its row at address 1, and then its lists. It does not depend on any generated code."""

    state: RecordType
    words: Words

    @property
    def nbytes(self) -> int:
        return self.words.nbytes


class Memory(Store):
    """The words of one instance, laid out as `header` describes.

    Code allocates by moving `top` up. Only the state outlives a tick, so collecting the heap means copying the state's
    lists to its start.
    """

    def __init__(self, program: Program) -> None:
        self.state_type, self.state_size = program.state, width(program.state)
        threads = cores.thread_count() if program.uses_threads else 0
        self.context = len(program.data) + program.reserved
        self.state = len(program.data) + program.context_size * (1 + threads)
        self.inputs = self.state + 2 * self.state_size
        self.outputs = self.inputs + width(program.inputs)
        self.heap = self.outputs + width(program.output)
        self.peak_tick_allocation = 0  # the most words that one call into the code is known to need
        types = (program.state, program.inputs, program.output)
        self.has_lists = Effect.ALLOCATES in program.effects or any(type_.holds_list for type_ in types)

        words = np.zeros(self.heap + (_MIN_HEAP if self.has_lists else 0), np.int64)
        words[: len(program.data)] = program.data
        self.use(words)
        self.top = self.heap
        ints, can_fail = self.ints, bool(program.effects & ~Effect.REMEMBERS)
        ints[header.STATE], ints[header.BACKUP_SIZE] = self.state, self.state_size if can_fail else 0
        ints[header.CONTEXT], ints[header.CONTEXT_SIZE] = self.context, program.context_size
        ints[header.THREADS], ints[header.PARALLEL_THRESHOLD] = threads, cores.PARALLEL_THRESHOLD
        ints[header.RELEASES_GIL] = int(not program.is_brief)
        ints[self.context + header.IS_CALLER] = 1
        self.set_batch(1, self.inputs, self.outputs)

    def use(self, words: Words) -> None:
        super().use(words)
        self.pointer = words.ctypes.data
        self.ints[self.context + header.LIMIT] = len(words)

    @property
    def top(self) -> int:
        return self.ints[self.context + header.TOP]

    @top.setter
    def top(self, address: int) -> None:
        self.ints[self.context + header.TOP] = address

    def set_batch(self, ticks: int, inputs: int, outputs: int) -> None:
        """Tells the code how many ticks to run, and where their rows of inputs and output are."""
        ints = self.ints
        ints[header.TICKS], ints[header.INPUTS], ints[header.OUTPUTS] = ticks, inputs, outputs

    def checkpoint(self) -> MemoryImage:
        """A copy of the state."""
        head = self.words[self.state - 1 : self.state + self.state_size].copy()
        head[0] = 0
        lists = copy_lists(self.words, head[np.newaxis, 1:], self.state_type, len(head))
        return MemoryImage(self.state_type, np.concatenate([head, *lists]) if lists else head)

    def load(self, checkpoint: MemoryImage) -> None:
        """Replaces the state by one of the same shape."""
        self._copy_state_from(checkpoint.words, 1)

    def collect(self) -> None:
        """Drops the lists that the state no longer reaches, and leaves room for a few ticks."""
        self._copy_state_from(self.words, self.state)

    def clear(self) -> None:
        """Resets the state, and empties the heap."""
        self.words[self.state : self.state + self.state_size] = 0
        self.top = self.heap

    def _copy_state_from(self, source: Words, at: int) -> None:
        row = source[at : at + self.state_size].copy()
        lists = copy_lists(source, row[np.newaxis], self.state_type, self.heap)
        live = sum(map(len, lists))
        wanted = max(min(live + max(live, 4 * self.peak_tick_allocation, _MIN_HEAP), MAX_WORDS), live)
        room = len(self.words) - self.heap
        if self.has_lists and not wanted <= room <= 8 * wanted:
            words = np.zeros(self.heap + max(min(wanted + wanted // 2, MAX_WORDS), live), np.int64)
        else:
            words = self.words
        # Ctrl-C from here on would leave half a state, so this part is short, and is repeated if it is interrupted.
        try:
            self._install(words, row, lists)
        except BaseException:
            self._install(words, row, lists)
            raise

    def _install(self, words: Words, row: Words, lists: list[Words]) -> None:
        if words is not self.words:
            words[: self.heap] = self.words[: self.heap]
        self.use(words)
        self.top = self.heap
        self.extend(lists)
        words[self.state : self.state + self.state_size] = row

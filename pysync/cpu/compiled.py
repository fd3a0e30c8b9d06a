"""Drives generated code: the `python` and `native` engines, which differ only in what runs it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from pysync.cpu import header
from pysync.cpu.cells import checkpoint_of, read_cells
from pysync.cpu.host import Host
from pysync.cpu.interpreted import python_entry
from pysync.cpu.memory import MOST_WORDS, Memory, MemoryImage
from pysync.cpu.native.job import CompileJob, thread_pool
from pysync.cpu.program import Program
from pysync.data.codec import read_items, reader, writer
from pysync.data.layout import offsets, width
from pysync.data.packed import PackedList

_MOST_TICKS = 1 << 13  # in one call of `run`'s loop, so that its rows stay in the cache
_BATCH_WORDS = 1 << 18


class CompiledEngine:
    """Steps one instance. `enter` runs the code on the memory, and says whether it failed and put the state back."""

    enter: Callable[[int], bool]

    def __init__(self, program: Program, engine: str) -> None:
        self.program, self.memory = program, Memory(program)
        self.host = Host(program, self.memory)
        self.memory.ints[header.HOST] = id(self.host)
        self._writers = list(zip(map(writer, program.inputs.parts), offsets(program.inputs)))
        self._read_output = reader(program.output)
        # Native loops let go of the GIL, and another thread must not move the memory under them.
        self._lock = threading.RLock()
        self.switch(engine)

    def switch(self, engine: str) -> None:
        """Goes on with the same memory on this engine."""
        if engine == "native":
            self.enter = CompileJob.of(self.program).run().entry()
            if self.program.spreads:
                thread_pool().serve(self.memory)
        else:
            self.enter = python_entry(self.program, self.memory, self.host)

    def step(self, args: tuple[Any, ...]) -> Any:
        """The output for these inputs. If it raises, the memory is as it was."""
        memory = self.memory
        with self._lock:
            while True:
                start = self._make_room()
                for (write, offset), arg in zip(self._writers, args, strict=True):
                    write(memory, memory.inputs + offset, arg)
                if self._attempt(start):
                    return self._read_output(memory, memory.outputs)

    def run(self, columns: Sequence[Sequence[Any]], count: int) -> PackedList[Any] | list[Any]:
        """The outputs of so many ticks. `columns` has the values of each input, packed where they can be."""
        memory, output = self.memory, self.program.output
        rows = None if output.holds_list else np.empty((count, width(output)), np.int64)
        values: list[Any] = []
        done, batch = 0, 1 if memory.has_lists else _MOST_TICKS
        with self._lock:
            try:
                while done < count:
                    size, start = min(batch, count - done), self._make_room()
                    inputs, outputs = self._write_rows(columns, done, size), memory.allocate(size * width(output))
                    memory.aim(size, inputs, outputs)
                    if not self._attempt(start, can_shrink=size > 1):
                        batch = max(1, size // 2)
                        continue
                    if rows is None:
                        values += read_items(memory, outputs, size, output)
                    else:
                        rows[done : done + size] = memory.rows(outputs, size, width(output))
                    done += size
                    batch = max(1, min(2 * batch, _MOST_TICKS, _BATCH_WORDS * size // (memory.top - start + 1)))
            finally:
                memory.aim(1, memory.inputs, memory.outputs)
        return values if rows is None else PackedList(output, rows)

    def _write_rows(self, columns: Sequence[Sequence[Any]], first: int, count: int) -> int:
        memory, size = self.memory, width(self.program.inputs)
        address = memory.allocate(count * size)
        for (write, offset), type_, column in zip(self._writers, self.program.inputs.parts, columns):
            if isinstance(column, PackedList) and column.element is type_:
                rows = memory.rows(address, count, size)
                rows[:, offset : offset + width(type_)] = column.words[first : first + count]
            else:
                for index in range(count):
                    write(memory, address + index * size + offset, column[first + index])
        return address

    def _make_room(self) -> int:
        """Collects before the heap fills rather than after, which would cost a tick's work. Gives the top."""
        memory = self.memory
        if not memory.state_type.holds_list:
            memory.top = memory.heap
        if memory.top + memory.peak_tick_allocation > len(memory.words):
            memory.collect()
        return memory.top

    def _attempt(self, start: int, can_shrink: bool = False) -> bool:
        """Runs the code. False means that the heap was full, and that it is worth trying again."""
        memory, host = self.memory, self.host
        try:
            failed = self.enter(memory.pointer)
        except BaseException:
            host.abandon()
            raise
        if not failed:
            host.settle()
            memory.peak_tick_allocation = (
                max(memory.peak_tick_allocation, memory.top - start) if memory.has_lists else 0
            )
            return True
        memory.top = start
        if memory.ints[memory.context + header.SITE] == header.HEAP_FULL:
            needed, peak_tick_allocation = (
                memory.ints[memory.context + header.LEFT] - start,
                memory.peak_tick_allocation,
            )
            if can_shrink or (needed < MOST_WORDS and 4 * peak_tick_allocation < MOST_WORDS):
                memory.peak_tick_allocation = min(max(needed, peak_tick_allocation + 1), MOST_WORDS // 4)
                host.retry()
                memory.collect()
                return False
            memory.peak_tick_allocation = 0
            memory.collect()
        host.abandon()
        raise host.fault()

    def reset(self) -> None:
        """Forgets everything."""
        with self._lock:
            self.memory.clear()

    def read(self) -> dict[str, Any]:
        """The cells that are set, by path."""
        with self._lock:
            return read_cells(self.memory, self.memory.state, self.program.state)

    def write(self, values: Mapping[str, Any]) -> None:
        """Replaces the memory by these cells."""
        self.load(checkpoint_of(values, self.program.state))

    def checkpoint(self) -> MemoryImage:
        """A raw copy of the state."""
        with self._lock:
            return self.memory.checkpoint()

    def load(self, checkpoint: MemoryImage) -> None:
        """Replaces the state by one of the same shape."""
        with self._lock:
            self.memory.load(checkpoint)

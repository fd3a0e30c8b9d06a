"""The driver of generated code, for both the `python` and `native` engines."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from types import CodeType
from typing import Any

import numpy as np

from pysync.cpu import header
from pysync.cpu.callbacks import Callbacks
from pysync.cpu.cells import image_of, read_cells
from pysync.cpu.memory import MAX_WORDS, Memory, MemoryImage
from pysync.cpu.native.job import CompileJob, thread_pool
from pysync.cpu.operations import OPERATIONS, Failure
from pysync.cpu.program import ENTRY, Program
from pysync.data.codec import read_items, reader, writer
from pysync.data.layout import offsets, width
from pysync.data.packed import PackedList

_MAX_BATCH_TICKS = 1 << 13  # in one call of `run`'s loop, so that its rows stay in the CPU's cache
_MAX_BATCH_WORDS = 1 << 18


class CompiledEngine:
    """An `Engine` that runs generated code, in CPython or as machine code."""

    enter: Callable[[int], bool]  # runs the ticks on the memory at a pointer; True if they failed and were undone

    def __init__(self, program: Program, engine: str) -> None:
        self.program, self.memory = program, Memory(program)
        self.callbacks = Callbacks(program, self.memory)
        self.memory.ints[header.CALLBACKS] = id(self.callbacks)
        self._writers = list(zip(map(writer, program.inputs.parts), offsets(program.inputs)))
        self._read_output = reader(program.output)
        # Native loops let go of the GIL, and another thread must not move the memory under them.
        self._lock = threading.RLock()
        self.switch(engine)

    def switch(self, engine: str) -> None:
        """Changes to the engine "python" or "native", keeping the memory."""
        if engine == "native":
            self.enter = CompileJob.of(self.program).run().entry()
            if self.program.uses_threads:
                thread_pool().attach(self.memory)
        else:
            self.enter = _python_entry(self.program, self.memory, self.callbacks)

    def step(self, args: tuple[Any, ...]) -> Any:
        memory = self.memory
        with self._lock:
            while True:
                start = self._make_room()
                for (write, offset), arg in zip(self._writers, args, strict=True):
                    write(memory, memory.inputs + offset, arg)
                if self._attempt(start):
                    return self._read_output(memory, memory.outputs)

    def run(self, columns: Sequence[Sequence[Any]], count: int) -> PackedList[Any] | list[Any]:
        """Runs `count` ticks and returns their outputs. `columns` has the values of each input, packed if possible."""
        memory, output = self.memory, self.program.output
        rows = None if output.holds_list else np.empty((count, width(output)), np.int64)
        values: list[Any] = []
        done, batch = 0, 1 if memory.has_lists else _MAX_BATCH_TICKS
        with self._lock:
            try:
                while done < count:
                    size, start = min(batch, count - done), self._make_room()
                    inputs, outputs = self._write_rows(columns, done, size), memory.allocate(size * width(output))
                    memory.set_batch(size, inputs, outputs)
                    if not self._attempt(start, can_shrink=size > 1):
                        batch = max(1, size // 2)
                        continue
                    if rows is None:
                        values += read_items(memory, outputs, size, output)
                    else:
                        rows[done : done + size] = memory.rows(outputs, size, width(output))
                    done += size
                    ticks_that_fit = _MAX_BATCH_WORDS * size // (memory.top - start + 1)
                    batch = max(1, min(2 * batch, _MAX_BATCH_TICKS, ticks_that_fit))
            finally:
                memory.set_batch(1, memory.inputs, memory.outputs)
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
        """Collects the heap if the next tick might fill it, which would waste that tick's work. Returns its top."""
        memory = self.memory
        if not memory.state_type.holds_list:
            memory.top = memory.heap
        if memory.top + memory.peak_tick_allocation > len(memory.words):
            memory.collect()
        return memory.top

    def _attempt(self, start: int, can_shrink: bool = False) -> bool:
        """Runs the code, and raises if it fails. Returns False if the heap was full and it is worth trying again."""
        memory, callbacks, peak = self.memory, self.callbacks, self.memory.peak_tick_allocation
        try:
            failed = self.enter(memory.pointer)
        except BaseException:
            callbacks.abandon()
            raise
        if not failed:
            callbacks.commit()
            memory.peak_tick_allocation = max(peak, memory.top - start) if memory.has_lists else 0
            return True
        memory.top = start
        if memory.ints[memory.context + header.SITE] == header.HEAP_FULL:
            needed = memory.ints[memory.context + header.LEFT] - start
            if can_shrink or (needed < MAX_WORDS and 4 * peak < MAX_WORDS):
                memory.peak_tick_allocation = min(max(needed, peak + 1), MAX_WORDS // 4)
                callbacks.retry()
                memory.collect()
                return False
            memory.peak_tick_allocation = 0
            memory.collect()
        callbacks.abandon()
        raise callbacks.fault()

    def reset(self) -> None:
        with self._lock:
            self.memory.clear()

    def read(self) -> dict[str, Any]:
        with self._lock:
            return read_cells(self.memory, self.memory.state, self.program.state)

    def write(self, values: Mapping[str, Any]) -> None:
        self.load(image_of(values, self.program.state))

    def checkpoint(self) -> MemoryImage:
        """A raw copy of the state."""
        with self._lock:
            return self.memory.checkpoint()

    def load(self, checkpoint: MemoryImage) -> None:
        """Replaces the state by one of the same shape."""
        with self._lock:
            self.memory.load(checkpoint)


@lru_cache(maxsize=512)
def bytecode(text: str) -> CodeType:
    """Generated source, compiled by CPython. Instances of one node share the result."""
    return compile(text, "<generated by pysync>", "exec")


def _python_entry(program: Program, memory: Memory, callbacks: Callbacks) -> Callable[[int], bool]:
    """Makes the `enter` of the `python` engine, which runs the generated module in CPython."""
    namespace: dict[str, Any] = {**OPERATIONS, "call_host": lambda _memory, _context, site: callbacks(site)}
    for unit in program.units:  # separately, so that the bytecode of those that an edit left alone is reused
        exec(bytecode(unit.text), namespace)
    ticks, context, state = namespace[ENTRY], memory.context, slice(memory.state, memory.state + memory.state_size)

    def enter(_pointer: int) -> bool:
        # Even a step that cannot fail may be interrupted.
        before = memory.ints[state].tobytes()
        try:
            ticks(memory.ints, memory.floats, context)
        except BaseException as error:
            memory.ints[state] = memoryview(before).cast("q")
            if isinstance(error, Failure):
                return True
            raise
        return False

    return enter

"""The worker threads for parallel loops. They are Python threads, but stay in native code without the GIL."""

from __future__ import annotations

import ctypes
import os
import threading

import numpy as np

from pysync.cpu import header
from pysync.cpu.cores import MAX_THREADS
from pysync.cpu.memory import Memory
from pysync.cpu.native import pool_layout as layout
from pysync.cpu.native.loader import EXPORT_PREFIX, MachineCode

_new_lock = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThread_allocate_lock", ctypes.pythonapi))
_acquire = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int)(("PyThread_acquire_lock", ctypes.pythonapi))


class ThreadPool:
    """The process's one pool of workers. It starts no thread until a loop is worth running in parallel."""

    def __init__(self, code: MachineCode) -> None:
        self._code = code
        self._words = np.zeros(layout.SLOT_SIZE * MAX_THREADS, np.int64)
        self._work = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64)(code.address_of(EXPORT_PREFIX + "work"))
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self))  # workers may still be awake while Python shuts down
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=lambda: self._words.fill(0))  # a child has none of the threads

    def attach(self, memory: Memory) -> None:
        """Lets the loops of the instance that has this memory use the pool."""
        memory.ints[header.POOL] = self._words.ctypes.data
        memory.ints[header.RUN_PARALLEL] = self._code.address_of("support_run_parallel")

    def grow(self, threads: int) -> int:
        """Starts workers until there are `threads` threads, counting the caller. Returns how many there are."""
        words = self._words
        while (number := int(words[layout.WORKERS]) + 1) < threads:
            for offset in (layout.WAKE_LOCK, layout.DONE_LOCK):
                words[layout.SLOT_SIZE * number + offset] = lock = _new_lock()
                _acquire(lock, 0)
            worker = threading.Thread(None, self._work, f"pysync-{number}", (words.ctypes.data, number), daemon=True)
            # Counted before it starts: a worker that never starts is harmless, but two in one slot are not.
            words[layout.WORKERS] = number
            try:
                worker.start()
            except RuntimeError:
                words[layout.WORKERS] = number - 1
                return number
        return threads

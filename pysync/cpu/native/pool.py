"""The threads that spread loops share. They are Python's, but spend their lives in native code without the GIL."""

from __future__ import annotations

import ctypes
import os
import threading

import numpy as np

from pysync.cpu import header
from pysync.cpu.cores import MOST_THREADS
from pysync.cpu.memory import Memory
from pysync.cpu.native import seats
from pysync.cpu.native.loader import EXPORT_PREFIX, Loaded

_new_lock = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThread_allocate_lock", ctypes.pythonapi))
_acquire = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int)(("PyThread_acquire_lock", ctypes.pythonapi))


class Pool:
    """There is one in a process. It starts no thread until a loop is worth it."""

    def __init__(self, code: Loaded) -> None:
        self._code = code
        self._words = np.zeros(seats.SEAT_SIZE * MOST_THREADS, np.int64)
        self._work = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64)(code.address_of(EXPORT_PREFIX + "work"))
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self))  # workers may still be awake while Python shuts down
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=lambda: self._words.fill(0))  # a child has none of the threads

    def serve(self, memory: Memory) -> None:
        """Lets an instance's loops use it."""
        memory.ints[header.POOL] = self._words.ctypes.data
        memory.ints[header.SHARE_OUT] = self._code.address_of("support_share_out")

    def grow(self, threads: int) -> int:
        """Starts workers until so many threads, with the caller, can work. Gives how many can."""
        words = self._words
        while (number := int(words[seats.WORKERS]) + 1) < threads:
            for offset in (seats.WAKE_LOCK, seats.DONE_LOCK):
                words[seats.SEAT_SIZE * number + offset] = lock = _new_lock()
                _acquire(lock, 0)
            worker = threading.Thread(None, self._work, f"pysync-{number}", (words.ctypes.data, number), daemon=True)
            # Counted first: a worker that never comes is harmless, and two in one seat are not.
            words[seats.WORKERS] = number
            try:
                worker.start()
            except RuntimeError:
                words[seats.WORKERS] = number - 1
                return number
        return threads

"""How many threads a parallel loop may use, and how much work makes them worthwhile."""

from __future__ import annotations

import os

from pysync.errors import PysyncError

MAX_THREADS = 64
PARALLEL_THRESHOLD = 50_000  # nanoseconds of work; waking a thread takes a good part of that


def thread_count() -> int:
    """The number that the environment asks for, or else the number of cores that this process may use."""
    for name in ("PYSYNC_THREADS", "NUMBA_NUM_THREADS"):
        if text := os.environ.get(name, "").strip():
            if not text.isdecimal() or len(text) > 9 or int(text) < 1:
                raise PysyncError(f"{name} must be a whole number from 1, not {text!r}")
            return min(int(text), MAX_THREADS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)

"""How many threads a loop may have, and from how much work."""

from __future__ import annotations

import os

from pysync.errors import PysyncError

MOST_THREADS = 64
WORTH_SHARING = 50_000  # nanoseconds; waking a thread takes a good part of that


def thread_count() -> int:
    """What the environment asks for, or else the cores that this process may use."""
    for name in ("PYSYNC_THREADS", "NUMBA_NUM_THREADS"):
        if text := os.environ.get(name, "").strip():
            if not text.isdecimal() or len(text) > 9 or int(text) < 1:
                raise PysyncError(f"{name} must be a whole number from 1, not {text!r}")
            return min(int(text), MOST_THREADS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_THREADS)

"""The child process that compiles one node into the cache. It lives only as long as its standard input is open."""

import os
import pickle
import sys
import threading

from pysync.errors import PysyncError


def _exit_with_parent() -> None:
    # The pipe closes however the parent ends, by SIGKILL too.
    while os.read(0, 1):
        pass
    os._exit(1)


def main() -> None:
    """Reads a job from standard input and runs it."""
    if hasattr(os, "nice"):
        os.nice(10)
    job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        job.run()
    except PysyncError as error:
        print(*error.diagnostic.notes or [error.diagnostic.title], sep="\n", flush=True)
        os._exit(1)
    os._exit(0)  # tearing numba down takes a while, and the app is waiting

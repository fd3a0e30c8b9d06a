"""Compiles a node to native code while the app runs on."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
import time

from pysync.cpu.native.job import CompileJob
from pysync.errors import Diagnostic
from pysync.paths import start_folder
from pysync.upward import INSTALLED_IN
from runtime.files import ignoring_closed_pipe


class BackgroundCompile:
    """One compile in progress. A child process fills the disk cache, and then a thread loads the code from there."""

    def __init__(self, job: CompileJob) -> None:
        self.began = time.monotonic()
        self.failure: Diagnostic | None = None
        self._job = job
        self._child: subprocess.Popen[bytes] | None = None
        self._cancelled = False
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._work, name="pysync-compile", daemon=True)
        self._thread.start()

    @property
    def is_done(self) -> bool:
        """Whether the work has ended. The code is then loaded, unless `failure` is set or it was cancelled."""
        return not self._thread.is_alive()

    def cancel(self) -> None:
        """Ends the child process."""
        with self._lock:
            self._cancelled = True
            if self._child is not None:
                self._child.kill()

    def wait(self, seconds: float | None = None) -> None:
        """Waits until `is_done`, or for at most that long."""
        self._thread.join(seconds)

    def _work(self) -> None:
        try:
            cause = None if self._job.cached else self._compile_in_child()
            if cause is None and not self._cancelled:
                self._job.run()
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
        if cause is not None and not self._cancelled:
            hint = "it runs on the slower `python` engine; the next edit tries again"
            self.failure = Diagnostic("the node could not be compiled to native code", notes=(cause,), help=hint)

    def _compile_in_child(self) -> str | None:
        """Runs the job in a child process. Returns what went wrong, or None."""
        # -P: a user's random.py in the working folder must not be taken for Python's.
        start = f"import sys; sys.path.append({INSTALLED_IN!r}); from runtime.live.compile_process import main; main()"
        folder = start_folder()  # where a relative PYTHONPATH starts from
        with self._lock:
            if self._cancelled:
                return None
            child = self._child = subprocess.Popen(
                [sys.executable, "-P", "-c", start],
                cwd=folder if os.path.isdir(folder) else None,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                # A new group keeps Ctrl-C from the child. A new session would too, but Linux would then ignore `nice`.
                process_group=0 if os.name == "posix" else None,
            )
        assert child.stdin is not None and child.stdout is not None
        output = b""
        with ignoring_closed_pipe(), child:
            with ignoring_closed_pipe():
                child.stdin.write(pickle.dumps(self._job))
                child.stdin.flush()
            output = child.stdout.read()
            child.wait()
        status = child.wait()
        if status < 0:
            return f"the compiler's process was killed by signal {-status}"
        last_lines = output.decode(errors="replace").strip().splitlines()[-6:]
        return "\n".join([f"the compiler's process exited with status {status}", *last_lines]) if status else None

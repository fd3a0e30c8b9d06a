"""A real X server, and pysync running on it in a process of its own."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
from PIL import ImageGrab

ROOT = Path(__file__).parents[2]
PYSYNC = [sys.executable, "-m", "pysync"]
PATIENCE = 120  # seconds; only a failing test waits that long


def environment(display=None, **more):
    """This process's environment, with that display or none."""
    # With no bytecode, each process would spend its first second reading pysync's source.
    left_out = "DISPLAY", "WAYLAND_DISPLAY", "PYTHONDONTWRITEBYTECODE"
    names = {name: value for name, value in os.environ.items() if name not in left_out}
    return {**names, "PYTHONPATH": str(ROOT), **({"DISPLAY": display} if display else {}), **more}


def eventually(condition, what):
    """The first true value of `condition()`. `what` may be a function, called only on failure."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"never happened: {what() if callable(what) else what}"
        time.sleep(0.01)
    return value


@contextlib.contextmanager
def x_server(*options, size="1024x768", dpi=None):
    """Yields the name of a new display. A `dpi` of 192 is a desktop scaled to 200%."""
    reader, writer = os.pipe()
    command = ["Xvfb", "-displayfd", str(writer), "-screen", "0", f"{size}x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen([*command, *options], pass_fds=[writer], stderr=subprocess.DEVNULL) as server:
        os.close(writer)
        try:
            with open(reader) as stream:
                number = stream.readline().strip()
            assert number, "Xvfb did not start"
            if dpi is not None:
                setting = "-f", "RESOURCE_MANAGER", "8s", "-set", "RESOURCE_MANAGER", f"Xft.dpi: {dpi}\n"
                subprocess.run(["xprop", "-display", f":{number}", "-root", *setting], check=True)
            yield f":{number}"
        finally:
            server.terminate()


class Running:
    """A command with a window. Its standard output and error are gathered in `lines`."""

    def __init__(self, display, command, cwd, **variables):
        self.display = display
        self.lines = []
        self._seen = 0
        self._window = None
        self.process = subprocess.Popen(
            [str(word) for word in command],
            cwd=cwd,
            env=environment(display, PYTHONUNBUFFERED="1", **variables),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            # A test run in the background would otherwise pass on an ignored Ctrl-C.
            preexec_fn=_heed_ctrl_c if signal.getsignal(signal.SIGINT) == signal.SIG_IGN else None,
        )
        self._reader = threading.Thread(target=self._gather, daemon=True)
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.kill()
        self.wait()

    @property
    def output(self):
        return "\n".join(self.lines)

    def wait(self):
        """The exit status, once all output is in."""
        status = self.process.wait(PATIENCE)
        self._reader.join(PATIENCE)
        return status

    def expect(self, pattern):
        """The match in the next line that has one."""

        def look():
            has_ended = not self._reader.is_alive()
            while self._seen < len(self.lines):
                self._seen += 1
                if match := re.search(pattern, self.lines[self._seen - 1]):
                    return match
            assert not has_ended, f"it ended without {pattern!r}:\n{self.output[-3000:]}"

        return eventually(look, lambda: f"{pattern!r} in\n{self.output[-3000:]}")

    def skip_output(self):
        self._seen = len(self.lines)

    @property
    def window(self):
        """The id of its window, which is given the focus when it is first asked for."""

        def find():
            assert self.process.poll() is None, self.output
            return self.xdotool("search", "--onlyvisible", "--pid", self.process.pid, check=False).split()

        if self._window is None:
            self._window = eventually(find, "a window")[0]
            self.xdotool("windowmove", "--sync", self._window, 0, 0, "windowfocus", "--sync", self._window)
        return self._window

    def xdotool(self, *words, check=True):
        command = ["xdotool", *map(str, words)]
        done = subprocess.run(command, env=environment(self.display), capture_output=True, text=True, timeout=PATIENCE)
        assert not check or done.returncode == 0, done.stderr
        return done.stdout

    def keys(self, *names):
        assert self.window
        self.xdotool("key", "--delay", 1, *names)

    def keys_handled(self, *names):
        """Presses keys, and waits until they have had their effect: F12 comes after them, and answers."""
        self.keys(*names, "F12")
        return self.expect(r"wrote (\S+\.png)")[1]

    def size(self):
        geometry = self.xdotool("getwindowgeometry", self.window)
        return tuple(map(int, re.search(r"Geometry: (\d+)x(\d+)", geometry).groups()))

    def pixels(self, size=None):
        """What the X server shows in the window, as RGB with the top row first."""
        return np.asarray(ImageGrab.grab((0, 0, *(size or self.size())), xdisplay=self.display))

    def children(self):
        """The ids of its child processes."""
        pids = [int(entry.name) for entry in Path("/proc").glob("[0-9]*")]
        return [pid for pid in pids if is_alive(pid) and _status(pid)[1] == str(self.process.pid)]

    def cpu_seconds(self):
        return sum(map(int, _status(self.process.pid)[11:13])) / os.sysconf("SC_CLK_TCK")

    def _gather(self):
        with self.process.stdout as stream:
            for line in stream:
                self.lines.append(line.rstrip("\n"))


def _heed_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def is_alive(pid):
    """A zombie that nobody has reaped does not count."""
    return _status(pid)[0] != "Z"


def is_stopped(pid):
    return _status(pid)[0] == "T"


def _status(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return ["Z", "0"]

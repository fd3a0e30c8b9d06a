"""Two games in a real window under Xvfb: the wait for the first frame, and from a save to new pixels on the X server.

Each way of launching is timed. An edit is compared with restarting the program with a blocking JIT (`--engine native`).
"""

from __future__ import annotations

import compileall
import contextlib
import itertools
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.harness import Report, duration
from tests.app.desktop import PATIENCE, ROOT, Running, x_server
from tests.app.programs import edit

WIDTH, HEIGHT = 800, 600
ROW = 200
ROUNDS = 7
EDITS = 3  # of each kind, in a round
EDIT_AIMS = {"shader": "100 ms", "node": "200 ms"}
SAMPLES = ("snake.py", "asteroids.py")
RELOADS, RELOADS_A_ROW = 400, 100

# Added for the edits. It paints a corner with a number from a shader and one from the node, and stamps each frame.
PROBE = """
import time

@ps.node
def marked(io: ps.Input):
    return main(io), 0 + 1000

@ps.shader
def corner(px: ps.Pixel, mark: int) -> ps.vec3:
    return ps.vec3(0 + 2000 - 2000, mark - 1000, 255) / 255

def marked_view(output):
    print("frame", time.perf_counter())
    frame, badge = view(output[0]), ps.Pass(ps.Fill(corner.bind(mark=output[1])), size=(1, 1))
    return ps.Frame(frame.items, ps.Sprite(badge, (0, app.size[1]), (16, 16)), clear=frame.clear)

app = ps.App(marked, marked_view, size=app.size)
"""

PYSYNC = [str(Path(sys.executable).with_name("pysync")), "run"]
LAUNCHES = {
    "pysync run FILE": PYSYNC,
    "pysync run --seed 1 --record F FILE": [*PYSYNC, "--seed", "1", "--record", "input.jsonl"],
    "python -m pysync run FILE": [sys.executable, "-m", "pysync", "run"],
    "python FILE": [sys.executable],
}
BLOCKING_JIT = [*PYSYNC, "--engine", "native"]


class Desktop(NamedTuple):
    """An X server, the memory of its screen, and a folder to work in. Asking for pixels would take a core's time."""

    display: str
    pixels: np.ndarray
    folder: Path

    def when(self, condition: Callable[[np.ndarray], bool]) -> float:
        """The time at which the screen, as rows of BGR, first meets the condition."""
        deadline = time.perf_counter() + PATIENCE
        while not condition(self.pixels):
            assert time.perf_counter() < deadline, "the picture never came"
            time.sleep(0.002)
        return time.perf_counter()


@contextlib.contextmanager
def desktop() -> Iterator[Desktop]:
    with tempfile.TemporaryDirectory() as folder, x_server("-fbdir", folder, size=f"{WIDTH}x{HEIGHT}") as display:
        screen = np.asarray(np.memmap(Path(folder, "Xvfb_screen0"), mode="r"))[-4 * WIDTH * HEIGHT :]
        yield Desktop(display, screen.reshape(HEIGHT, WIDTH, 4)[..., :3], Path(folder))


class Sample(Running):
    """A copy of a sample, started with empty caches. Its first frame is there once a row shows several colours."""

    def __init__(self, name: str, desk: Desktop, command: list[str], probe: str = "") -> None:
        self.file = Path(tempfile.mkdtemp(dir=desk.folder)) / name
        self.file.write_text((ROOT / "samples" / name).read_text() + probe + "\napp.run()\n")
        self.desk, self.marks = desk, [0, 0]
        cache = str(self.file.with_name("cache"))
        began = desk.when(lambda pixels: not pixels[ROW].any())
        caches = {"PYSYNC_CACHE": cache, "MESA_SHADER_CACHE_DIR": cache}
        super().__init__(desk.display, [*command, self.file], self.file.parent, **caches)
        self.first_frame = desk.when(lambda pixels: np.ptp(pixels[ROW, :400, 1]) > 0) - began

    def save(self, part: int) -> float:
        """Edits the shader (0) or the node (1). Returns the seconds until it shows."""
        old, constant = self.marks[part], (2000, 1000)[part]
        self.marks[part] += 1
        began = time.perf_counter()
        edit(self.file, f"{old} + {constant}", f"{old + 1} + {constant}")
        return self.desk.when(lambda pixels: pixels[0, 0, ::-1].tolist() == [*self.marks, 255]) - began

    def frame_gaps(self, first: int, last: int) -> list[float]:
        """The seconds between the frames that were stamped in these lines of output."""
        stamps = [float(line.split()[1]) for line in self.lines[first:last] if line.startswith("frame")]
        return [later - earlier for earlier, later in itertools.pairwise(stamps)]

    def resident_bytes(self) -> int:
        return int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]) * 4096


def main() -> None:
    for package in ("pysync", "shaderc", "runtime"):
        compileall.compile_dir(ROOT / package, quiet=1)  # as pip does
    with desktop() as desk:
        for name in SAMPLES:
            with Report(f"Live coding, on samples/{name}") as report:
                _waits(partial(Sample, name, desk), report)
        with (
            Report(f"Reloading {SAMPLES[0]}") as report,
            Sample(SAMPLES[0], desk, [*PYSYNC, "--engine", "python"], PROBE) as app,
        ):
            _growth(app, report)


def _waits(start: Callable[..., Sample], report: Report) -> None:
    """Starts and edits take turns, so that a change in the machine's speed meets them all."""
    waits: dict[str, list[float]] = defaultdict(list)
    gaps: dict[str, list[float]] = defaultdict(list)
    for _ in range(ROUNDS):
        for name, command in (LAUNCHES | {"blocking JIT": BLOCKING_JIT}).items():
            with start(command) as app:
                waits[name].append(app.first_frame)
        with start(PYSYNC, PROBE) as app:
            _note_frames(app, gaps)
            for part, name in enumerate(EDIT_AIMS):
                waits[name] += [time.sleep(0.3) or app.save(part) for _ in range(EDITS)]
    wait = {name: statistics.median(seconds) for name, seconds in waits.items()}
    for name in (*LAUNCHES, "blocking JIT"):
        report.note(f"first frame, {name}", f"{duration(wait[name])}, at worst {duration(max(waits[name]))}")
    starts = [wait[name] for name in LAUNCHES]
    report.ratio("first frame, slowest launch over fastest", max(starts) / min(starts), at_most=1.2)
    for name, aim in EDIT_AIMS.items():
        report.note(f"save to new pixels, {name} (aim: {aim})", duration(wait[name]))
        report.ratio(f"{name} edit, times faster", wait["blocking JIT"] / wait[name], at_least=10)
    report.times({f"longest frame {when}": max(seconds) for when, seconds in gaps.items()})
    report.times({"median frame afterwards": statistics.median(gaps["afterwards"])})


def _note_frames(app: Sample, gaps: dict[str, list[float]]) -> None:
    first = len(app.lines)
    app.expect("running native code")
    time.sleep(1)
    switch = next(index for index, line in enumerate(app.lines) if "running native code" in line)
    gaps["during the background compile"] += app.frame_gaps(first, switch)
    gaps["at the switch"] += app.frame_gaps(switch - 1, switch + 4)
    gaps["afterwards"] += app.frame_gaps(switch + 4, len(app.lines))


def _growth(app: Sample, report: Report) -> None:
    for first in range(1, RELOADS, RELOADS_A_ROW):
        before = app.resident_bytes()
        for count in range(RELOADS_A_ROW):
            app.save(count % 2)
        growth = (app.resident_bytes() - before) / 2**20
        report.note(f"memory growth, reloads {first} to {first + RELOADS_A_ROW - 1}", f"{growth:.1f} MiB")

"""Compiling in another process, in a real window and with a cold cache."""

import contextlib
import dataclasses
import math
import os
import signal
import time
from pathlib import Path

import pytest

from pysync import PysyncError, vec2
from pysync.nodes import runtime_support
from runtime.live import watchdog
from runtime.live.background import BackgroundCompile
from runtime.live.deadline import Deadline, TooSlow
from runtime.play.picture import Picture
from runtime.play.session import Session
from runtime.play.version import Version
from runtime.recording import read_recording
from runtime.ticks import InputState, Tick
from runtime.tracebacks import diagnostic_of
from tests.app.desktop import PYSYNC, Running, eventually, is_alive
from tests.app.programs import TALLY, app_of, edit, score_in, write

HEAVY = """
def churn(n: int, rounds: int) -> float:
    x = 0.0
    for i in range(rounds):
        x = x * 0.5 + (n + i)
    return x

@node
def main(io: Input) -> tuple[int, float]:
    n = fby(0, n + 1)
    return n, churn(n, 20_000_000)

app = App(main, lambda output: print("frame", output[0]) or Frame(clear="blue"), size=(300, 300))
"""

SPIN = """
def spin(n: int) -> int:
    while n > 0:
        n = n * 3 % 7 + 1
    return n

@node
def main(io: Input) -> int:
    return spin(io.frame)

app = App(main, lambda _: print("frame") or Frame(), size=(64, 64))
"""


@pytest.fixture
def start(display, file):
    def start_app(text, *options):
        command = [*PYSYNC, "run", write(file, text), *options]
        return Running(display, command, file.parent, PYSYNC_CACHE=str(file.with_name("cache")))

    return start_app


def compiler_of(app):
    """The compiling process, stopped so that it cannot finish before the test has looked."""

    def find():
        for pid in app.children():
            with contextlib.suppress(OSError):
                if b"compile_process" in Path(f"/proc/{pid}/cmdline").read_bytes():
                    return pid

    pid = eventually(find, lambda: app.output)
    os.kill(pid, signal.SIGSTOP)
    return pid


def test_it_plays_before_the_compiler_is_done_and_a_killed_compile_is_reported(start, file):
    with start(TALLY) as app:
        compiler = compiler_of(app)
        app.keys("space")
        eventually(lambda: score_in(app.pixels()) == 1, "a score on the python engine")
        os.kill(compiler, signal.SIGKILL)
        app.expect("killed by signal 9")
        edit(file, "0.2", "1.0")
        app.expect("running native code")
        app.keys("space")
        eventually(lambda: score_in(app.pixels()) == 2, "the same score on the native engine")


def test_a_compile_that_fails_is_reported_with_its_cause(file):
    job = runtime_support.compile_job(Version(app_of(file, TALLY), "python").instance)
    broken = tuple(unit._replace(text="def (") for unit in job.units)
    work = BackgroundCompile(dataclasses.replace(job, digest="broken", units=broken))
    work.wait()
    assert "exited with status 1" in str(work.failure) and "SyntaxError" in str(work.failure)
    assert "Traceback" not in str(work.failure)


def test_a_node_too_slow_for_python_waits_in_a_window_that_answers(start):
    with start(HEAVY) as app:
        compiler = compiler_of(app)
        app.expect("waiting for native code")
        eventually(lambda: app.pixels()[-40:, :200].max() > 200, "the words at the bottom")
        assert app.pixels()[:150].max() < 50
        app.keys("F12", "F1")
        eventually(lambda: app.pixels()[:150].max() > 200, "the list of keys")
        os.kill(compiler, signal.SIGCONT)
        assert [app.expect(r"frame (\d+)")[1] for _ in range(3)] == ["0", "1", "2"]
        eventually(lambda: "wrote game-001.png" in app.output, "the screenshot that was asked for before any picture")


def test_an_edit_with_a_loop_that_never_ends_does_not_take_over(start, file):
    with start(SPIN.replace("n > 0", "n < 0")) as app:
        app.expect("frame")
        app.expect("frame")
        edit(file, "n < 0", "n > 0")
        app.expect("too slow in Python")
        app.expect("frame")
        app.expect("`main` was stopped after 3 s")
        app.expect("The last good version runs on")
        app.expect("frame")


def test_a_view_that_never_returns_is_stopped_at_its_line_and_given_longer_next_time(file, monkeypatch):
    monkeypatch.setattr(watchdog, "MAX_FRAME_SECONDS", 0.1)
    app = app_of(file, TALLY.replace("    return Frame", "    while ticks == 2: score += 1\n    return Frame"))
    with contextlib.closing(watchdog.Watchdog(lambda _: False)) as guard:
        session = Session(Version(app, "python"), InputState(vec2(8, 8)), Picture(lazy=True), guard)
        session.advance(Tick())
        guard.allows_endless = False
        for seconds in "0.1", "0.2":
            with pytest.raises(PysyncError, match=f"`view` was stopped after {seconds} s") as caught:
                session.advance(Tick())
            assert (diagnostic_of(caught.value).span.line, session.output) == (19, (0, 1))


@pytest.mark.parametrize(("how", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
def test_no_child_outlives_the_app(start, file, how, status):
    with start(TALLY, "--record", "run.jsonl", "--video", "run.mp4") as app:
        compiler = compiler_of(app)
        children = eventually(lambda: len(found := app.children()) == 2 and found, "the compiler and ffmpeg")
        app.keys_handled()
        cached = set(file.with_name("cache").glob("*"))
        app.process.send_signal(signal.Signals[how])
        assert app.wait() == status
        assert "Traceback" not in app.output
    with contextlib.suppress(ProcessLookupError):
        os.kill(compiler, signal.SIGCONT)
    eventually(lambda: not any(map(is_alive, children)), "the children's end")
    assert set(file.with_name("cache").glob("*")) == cached, "it went on to compile"
    assert file.with_name("run.mp4").exists() == (how != "SIGKILL")
    assert len(read_recording(file.with_name("run.jsonl"))) > 0


def test_ctrl_c_stops_a_native_loop_that_never_ends(start):
    with start(SPIN, "--headless") as app:
        app.expect("frame")
        spent = app.cpu_seconds()
        eventually(lambda: app.cpu_seconds() > spent + 0.2, "the loop")
        app.process.send_signal(signal.SIGINT)
        assert app.wait() == 130


def test_a_deadline_cuts_short_its_body_and_nothing_after_it():
    def work_until(moment):  # a function, since Python 3.13.0 leaves the end of a loop out of the `with` around it
        while time.process_time() < moment:
            pass

    with contextlib.closing(Deadline(check_every=0.0005)) as deadline:
        with pytest.raises(TooSlow), deadline.within(0.002):
            work_until(math.inf)
        # Bodies that end about when the deadline falls. An exception that landed late would fail the test.
        for attempt in range(60):
            until = time.process_time() + attempt * attempt * 3e-6
            with contextlib.suppress(TooSlow), deadline.within(0.002):
                work_until(until)

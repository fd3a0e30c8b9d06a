"""Compiling in another process, in a real window and with a cold cache."""

import contextlib
import os
import signal
import time
from pathlib import Path

import pytest

from runtime.live.deadline import Deadline, TooSlow
from runtime.recording import read_recording
from tests.app.desktop import PYSYNC, Running, eventually, is_alive
from tests.app.programs import TALLY, edit, score_in, write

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


def test_a_node_too_slow_for_python_waits_in_a_window_that_answers(start):
    with start(HEAVY) as app:
        compiler = compiler_of(app)
        app.expect("waiting for native code")
        eventually(lambda: app.pixels()[-40:, :200].max() > 200, "the words at the bottom")
        assert app.pixels()[:150].max() < 50
        app.keys("F1")
        eventually(lambda: app.pixels()[:150].max() > 200, "the list of keys")
        os.kill(compiler, signal.SIGCONT)
        assert [app.expect(r"frame (\d+)")[1] for _ in range(3)] == ["0", "1", "2"]


@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)], ids=["ctrl-c", "kill"])
def test_no_child_outlives_the_app(start, file, how, status):
    with start(TALLY, "--record", "run.jsonl") as app:
        compiler = compiler_of(app)
        eventually(lambda: file.with_name("run.jsonl").exists(), "a recording")
        app.process.send_signal(how)
        assert app.wait() == status
        assert "Traceback" not in app.output
    with contextlib.suppress(ProcessLookupError):
        os.kill(compiler, signal.SIGCONT)
    eventually(lambda: not is_alive(compiler), "the compiler's end")
    assert not list(file.with_name("cache").rglob("*.nbc")), "it went on to compile"
    assert len(read_recording(file.with_name("run.jsonl"))) > 0


def test_ctrl_c_stops_a_native_loop_that_never_ends(start):
    text = """
    def spin(n: int) -> int:
        while n > 0:
            n = n * 3 % 7
        return n

    @node
    def main(io: Input) -> int:
        return spin(io.frame)

    app = App(main, lambda _: print("spinning next") or Frame(), size=(4, 4))
    """
    with start(text, "--headless") as app:
        app.expect("spinning next")
        time.sleep(0.3)
        app.process.send_signal(signal.SIGINT)
        assert app.wait() == 130


def test_a_deadline_cuts_short_its_body_and_nothing_after_it():
    deadline, outcomes = Deadline(0.002), set()
    for attempt in range(60):
        until = time.perf_counter() + attempt * attempt * 1e-5
        try:
            with deadline.watching():
                while time.perf_counter() < until:
                    pass
        except TooSlow:
            outcomes.add("cut")
        else:
            outcomes.add("whole")
    deadline.close()
    time.sleep(0.01)
    assert outcomes == {"cut", "whole"}

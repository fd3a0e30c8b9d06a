"""Frames go on while GLFW's poll blocks, as it does during a drag on Windows and macOS."""

import itertools
import signal
import sys

import pytest

from tests.app.desktop import Running, eventually
from tests.app.programs import edit, write

COUNTER = """
import sys

@node
def main(io: Input) -> Input:
    return io

def view(io):
    typed = [event.char for event in io.events if isinstance(event, Typed)]
    print(" ".join(["frame", str(io.frame), *typed]))  # in one write, so that ending the app leaves no half line
    if io.pressed(Key.Q):
        sys.exit(7)
    if io.pressed(Key.X):
        raise ValueError("a fault in view")
    return Frame(Rect(io.size, vec2(20, 20), "lime"), clear="black")

app = App(main, view, size=(100, 80))
"""

# Runs the command line with a third poll that resizes the window again and again, until there is a file `let-go`.
DRAGGING = """
import itertools, os, signal, sys, time, glfw
from runtime.cli import main

real_poll, polls = glfw.poll_events, itertools.count(1)

def poll():
    if next(polls) != 3:
        return real_poll()
    print("dragging")
    for step in itertools.count():
        glfw.set_window_size(glfw.get_current_context(), 160 + step % 2, 120)
        time.sleep(0.012)
        real_poll()
        if os.path.exists("let-go"):
            break
    print("let go, with", next(polls) - 4, "polls inside")

def set_scroll_callback(window, _, real=glfw.set_scroll_callback):
    real(window, lambda *_: signal.raise_signal(signal.SIGINT))

glfw.poll_events, glfw.set_scroll_callback = poll, set_scroll_callback
main(sys.argv[1:])
"""


class Dragged(Running):
    def __init__(self, display, file, *options):
        command = [sys.executable, "-c", DRAGGING, "run", write(file, COUNTER), "--engine", "python", *options]
        super().__init__(display, command, file.parent)
        self._signal = file.with_name("let-go")

    def let_go(self):
        self._signal.touch()
        self.expect("let go, with 0 polls inside")

    def frames(self):
        return [line.split()[1:] for line in self.lines if line.startswith("frame")]


def test_the_app_steps_draws_and_reloads_and_gets_each_event_once(display, file):
    with Dragged(display, file) as app:
        app.expect("frame 10")
        eventually(lambda: app.pixels((160, 120))[3, 157].tolist() == [0, 255, 0], "a picture of the new size")
        app.keys(*"abc")
        app.expect("frame .* c")
        edit(file, "lime", "blue")
        eventually(lambda: app.pixels((160, 120))[3, 157].tolist() == [0, 0, 255], "the edit")
        app.keys(*"def")
        app.let_go()
        app.keys(*"ghi")
        app.expect("frame .* i")
    frames = [frame for frame, _ in itertools.groupby(app.frames())]  # a reload shows its frame again
    assert [int(number) for number, *_ in frames] == list(range(len(frames)))
    assert "".join(char for _, *typed in frames for char in typed) == "abcdefghi"


def test_no_more_frames_are_played_than_were_asked_for(display, file):
    with Dragged(display, file, "--frames", "6") as app:
        app.expect("frame 5")
        app.let_go()
        assert app.wait() == 0
    assert len(app.frames()) == 6


def test_a_fault_is_reported_and_sys_exit_ends_the_run(display, file):
    with Dragged(display, file, "--screenshot", "last.png") as app:
        app.expect("frame 5")
        app.keys("x")
        app.expect("a fault in view")
        app.keys("F5", "q", "z")
        app.expect("frame .* q")
        app.let_go()
        assert app.wait() == 7
    assert "q" in app.frames()[-1] and "Traceback" not in app.output
    assert file.with_name("last.png").exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_run_in_good_order(display, file, number):
    with Dragged(display, file, "--screenshot", "last.png") as app:
        app.expect("frame 5")
        app.process.send_signal(number)
        file.with_name("let-go").touch()
        assert app.wait() == 128 + number
    assert "Traceback" not in app.output
    assert file.with_name("last.png").exists()


def test_ctrl_c_that_lands_in_one_of_glfws_callbacks_is_not_lost(display, file):
    file.with_name("let-go").touch()
    with Dragged(display, file) as app:
        app.xdotool("mousemove", "--window", app.window, 5, 5, "click", 4)
        assert app.wait() == 128 + signal.SIGINT
    assert "Traceback" not in app.output

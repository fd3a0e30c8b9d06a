"""The window's size and the pointer's place in it, as the window is moved, resized and scaled."""

import json
import subprocess
import sys

import pytest
from PIL import Image

from pysync import vec2
from runtime.window.area import WindowArea
from tests.app.desktop import PYSYNC, Running, environment, eventually, x_server
from tests.app.programs import edit, write

# Return prints the state. A dot follows the mouse, and C captures the cursor.
PROBE = """
@node
def main(io: Input) -> tuple[Input, vec2]:
    travel = initially(vec2(0, 0))
    travel = last(travel) + io.mouse_delta
    return io, travel

@shader
def paint(px: Pixel) -> vec3:
    return vec3(1.0 - step(3.0, distance(px.xy, px.mouse)), 0.0, 0.0)

def view(output):
    io, travel = output
    for event in io.events:
        if isinstance(event, MouseDown):
            print("click", *event.at)
        if isinstance(event, Resized):
            print("resized", *event.size)
    if io.pressed(Key.ENTER):
        print("state", *io.size, *io.mouse, *travel)
    return Frame(Fill(paint), cursor="captured" if io.held(Key.C) else "normal")

app = App(main, view, size=(200, 150))
"""

# Runs the command line. M does what Windows does to a window that comes to a monitor at 150%, a few pixels out.
CHANGING_MONITOR = """
import sys, glfw
from runtime.cli import main

on_scale, real_set_keys = [], glfw.set_key_callback
glfw.set_window_content_scale_callback = lambda window, f: on_scale.append(f)

def set_keys(window, on_key):
    def key(window, code, scancode, action, modifiers):
        if code == glfw.KEY_M and action == glfw.PRESS:
            on_size = glfw.set_window_size_callback(window, None)
            glfw.set_window_size_callback(window, on_size)
            on_size(window, 304, 231)
            on_scale[0](window, 1.5, 1.5)
        on_key(window, code, scancode, action, modifiers)
    real_set_keys(window, key)

glfw.set_key_callback = set_keys
main(sys.argv[1:])
"""


class Probe(Running):
    def __init__(self, display, file, *options, command=PYSYNC):
        super().__init__(display, [*command, "run", write(file, PROBE), "--engine", "python", *options], file.parent)

    def state(self):
        """`io.size`, `io.mouse` and the sum of `io.mouse_delta`, after all that has been done so far."""
        self.keys("Return")
        numbers = map(float, self.expect("state (.*)")[1].split())
        return [(x, y) for x, y in zip(numbers, numbers)]

    def click(self, *before):
        self.xdotool(*before, "click", 1)
        return tuple(map(float, self.expect("click (.*)")[1].split()))

    def capture(self):
        # GLFW will put the pointer back here, and then ignore any move to this pixel: so it is one that no test uses.
        self.xdotool("mousemove", 55, 45, "keydown", "c")
        self.state()

    def shows_the_dot_at(self, x, y):
        return eventually(lambda: self.pixels((x + 1, y + 1))[y, x].tolist() == [255, 0, 0], "the dot")


@pytest.fixture(scope="module")
def probe(display, tmp_path_factory):
    with Probe(display, tmp_path_factory.mktemp("probe") / "probe.py") as app:
        yield app


@pytest.fixture
def app(probe):
    """At the screen's corner, with the pointer at (50, 40) from there."""
    probe.xdotool("keyup", "c", "windowmove", probe.window, 0, 0, "windowsize", probe.window, 200, 150)
    probe.state()
    probe.state()  # by now the cursor has been released
    probe.xdotool("mousemove", 50, 40)
    assert probe.state()[:2] == [(200, 150), (50, 110)]
    return probe


RESHAPINGS = {
    "bottom edge": ((0, 0), (400, 350), (50, 310)),
    "top edge": ((0, 30), (200, 120), (50, 110)),
    "left edge": ((20, 0), (180, 150), (30, 110)),
    "whole window": ((20, 10), (200, 150), (30, 120)),
    "away from the pointer": ((100, 100), (60, 50), (-50, 110)),
}


def reshape(app, corner, size):
    app.xdotool("windowmove", app.window, *corner, "windowsize", app.window, *size)


@pytest.mark.parametrize(("corner", "size", "mouse"), RESHAPINGS.values(), ids=RESHAPINGS)
def test_a_still_pointer_is_where_the_new_window_has_it(app, corner, size, mouse):
    travel = app.state()[2]
    reshape(app, corner, size)
    assert app.state() == [size, mouse, travel]
    if mouse[0] > 0:
        assert app.click() == mouse
        assert app.shows_the_dot_at(50, 40)


def test_a_click_between_a_resize_and_a_move_is_where_it_was_made(app):
    app.xdotool("windowsize", app.window, 400, 350, "click", 1, "mousemove", 70, 70)
    assert app.expect("click (.*)")[1] == "50.0 310.0"


def test_the_pointer_can_return_to_its_old_place_in_a_moved_window(app):
    reshape(app, (20, 10), (200, 150))
    app.state()
    assert app.click("mousemove", 70, 50) == (50, 110)


@pytest.mark.parametrize(("corner", "size", "_"), RESHAPINGS.values(), ids=RESHAPINGS)
def test_a_captured_cursor_is_not_moved_by_the_window(app, corner, size, _):
    app.capture()
    _, mouse, travel = app.state()
    reshape(app, corner, size)
    assert app.state() == [size, mouse, travel]

    def mouse_after_a_step():
        app.xdotool("mousemove_relative", 5, 0)
        return app.state()[1]

    # A move that follows a change of the window may be dropped.
    x, y = eventually(lambda: (now := mouse_after_a_step()) != mouse and now, "a move")
    assert (x, y) == (mouse[0] + 5, mouse[1])


def test_releasing_the_cursor_is_no_travel(app):
    app.capture()
    eventually(lambda: app.xdotool("mousemove_relative", 30, 0) or app.state()[1][0] > 200, "a long move")
    travel = app.state()[2]
    app.xdotool("keyup", "c")
    app.state()
    assert app.state()[1:] == [(55, 105), travel]


def test_a_replay_tells_a_resize_from_travel_as_the_window_did(display, file):
    with Probe(display, file, "--record", "run.jsonl") as app:
        app.xdotool("mousemove", "--window", app.window, 50, 40)
        x, y = app.state()[2]
        app.xdotool("windowsize", app.window, 400, 350, "mousemove", 57, 43)
        assert app.state()[1:] == [(57, 307), (x + 7, y - 3)]
        app.keys_handled()  # by now that frame is in the file
    command = [*PYSYNC, "run", file, "--replay", "run.jsonl", "--engine", "python"]
    again = subprocess.check_output(command, cwd=file.parent, env=environment(), text=True)
    assert again.splitlines() == [line for line in app.lines if line.startswith(("state", "resized"))]


def test_at_200_percent_the_app_sees_units_and_the_screen_shows_pixels(file):
    with x_server(dpi=192) as display, Probe(display, file, "--record", "run.jsonl") as app:
        assert app.size() == (400, 300)
        assert app.click("mousemove", 101, 40) == (50.5, 130)
        assert app.shows_the_dot_at(101, 40)
        assert Image.open(file.with_name(app.keys_handled())).size == (400, 300)
        hints = subprocess.check_output(["xprop", "-id", app.window, "WM_NORMAL_HINTS"], env=environment(display))
        assert b"maximum size: 16384 by 16384" in hints
        assert "resized" not in app.output
        app.xdotool("windowsize", app.window, 600, 200)
        assert app.state()[:2] == [(300, 100), (50.5, 80)]
        edit(file, "(200, 150)", "(120, 90)")
        app.expect("resized 120.0 90.0")
        assert app.size() == (240, 180)
    assert json.loads(file.with_name("run.jsonl").read_text().splitlines()[0])["size"] == [200, 150]


def test_a_fractional_scale_keeps_the_size_that_was_asked_for(file):
    with x_server(dpi=120) as display, Probe(display, file, "--size", "203x151") as app:
        assert app.size() == (254, 189)
        assert app.click("mousemove", 127, 0) == pytest.approx((101.5, 151))
        assert app.state()[0] == (203, 151)
        assert "resized" not in app.output


def test_on_a_monitor_of_another_scale_the_size_in_units_stays(display, file):
    with Probe(display, file, command=[sys.executable, "-c", CHANGING_MONITOR]) as app:
        app.xdotool("mousemove", "--window", app.window, 60, 30)
        app.keys("m")
        assert app.state()[:2] == [(200, 150), (40, 130)]
        assert app.size() == (300, 225)
        assert app.shows_the_dot_at(60, 30)
        assert "resized" not in app.output


@pytest.mark.parametrize("scale", [1, 1.01, 1.1, 1.25, 1.5, 1.75, 2, 2.25, 3, 5])
def test_every_size_survives_every_scale_within_the_limits(scale):
    for width in *range(1, 700), 5461, 8191, 8192:
        area = WindowArea((1, 1))
        extent = area.request((width, 7), scale)
        area.measure(extent)
        assert area.size == vec2(width, 7)
        assert max(extent) <= area.max_extent <= 16384
    area.measure((60000, 1))
    assert area.size == vec2(8192, 1)


@pytest.mark.parametrize("scale", [0.75, 0, -1])
def test_a_unit_is_never_less_than_a_pixel(scale):
    assert WindowArea((640, 480)).request((640, 480), scale) == (640, 480)

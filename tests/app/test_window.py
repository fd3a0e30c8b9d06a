"""In a real window, under Xvfb, driven by xdotool."""

import signal
import subprocess
import sys
import time

import glfw
import pytest

from runtime.window.glfw_setup import context_hints
from tests.app.desktop import PYSYNC, Running, environment, eventually, is_stopped, x_server
from tests.app.programs import TALLY, edit, score_in, write

# Prints each event and each stall. A dot follows the mouse, and C captures the cursor.
ECHO = """
@node
def main(io: Input) -> tuple[Input, float]:
    turned = initially(0.0)
    turned = last(turned) + io.mouse_delta.x if io.held(Key.C) else 0.0
    return io, turned

@shader
def paint(px: Pixel) -> vec3:
    return vec3(1.0, 0.0, 0.0) if distance(px.xy, px.mouse) < 3 else vec3(0.0, px.uv)

def view(output):
    io, turned = output
    for event in io.events:
        print(type(event).__name__, *[getattr(v, "name", v) for v in map(event.__getattribute__, event.__slots__)])
    if io.pressed(Key.ENTER):
        print("down", [control.name for control in io.down], "turned", turned, "at", io.frame, io.time)
    if io.dt >= 0.1:
        print("stall", io.dt)
    return Frame(Fill(paint), cursor="captured" if io.held(Key.C) else "normal")

app = App(main, view, title="Écho [1]", size=(160, 120))
"""

# Runs the command line with GLFW telling of a window other than the one that X has.
PRETENDING = """
import pathlib, sys, glfw
from runtime.cli import main

real_size, real_cursor, real_poll = glfw.get_window_size, glfw.set_cursor_pos_callback, glfw.poll_events
on_resize, order = [], pathlib.Path("size")
glfw.get_window_size = lambda window: tuple(side // 2 for side in real_size(window))
glfw.set_cursor_pos_callback = lambda window, f: real_cursor(window, lambda w, x, y: f(w, x / 2, y / 2))
glfw.set_window_size_callback = lambda window, f: on_resize.append(f)
real_pixels = glfw.get_framebuffer_size

def poll():
    real_poll()
    if order.exists() and (size := tuple(map(int, order.read_text().split()))):
        order.unlink()
        glfw.get_framebuffer_size = lambda window: tuple(side * 2 for side in size)
        on_resize[0](None, *size)

glfw.poll_events = poll
main(sys.argv[1:])
"""


@pytest.fixture(scope="module")
def echo(display, tmp_path_factory):
    file = write(tmp_path_factory.mktemp("echo") / "echo.py", ECHO)
    with Running(display, [*PYSYNC, "run", file, "--engine", "python"], file.parent) as app:
        app.keys("Return")
        app.expect("down")
        yield app


@pytest.fixture
def app(echo):
    echo.xdotool("windowfocus", "--sync", echo.window, "key", "Return")
    echo.expect("KeyUp ENTER")
    echo.skip_output()
    return echo


def test_the_title(app):
    assert app.xdotool("getwindowname", app.window) == "Écho [1]\n"


def test_events_arrive_in_order_and_the_runtimes_keys_do_not(app):
    app.xdotool("mousemove", 30, 20, "key", "--delay", 0, "a", "F3", "F3", "Up", "click", 1, "click", 4)
    expected = ["MouseMove vec2(30.0, 100.0)", "KeyDown A", "Typed a", "KeyUp A", "KeyDown UP", "KeyUp UP"]
    expected += ["MouseDown LEFT vec2(30.0, 100.0)", "MouseUp LEFT vec2(30.0, 100.0)", "Scroll vec2(0.0, 1.0)"]
    app.expect("Scroll")
    events = [line for line in app.lines if line[0].isupper()]
    assert events[-len(expected) :] == expected


def test_held_keys_are_released_when_the_focus_is_lost(app):
    app.xdotool("keydown", "w")
    app.expect("KeyDown W")
    root = app.xdotool("search", "--maxdepth", 0, "--name", "").split()[0]
    app.xdotool("windowfocus", root)
    app.expect("KeyUp W")
    app.xdotool("keyup", "w")


def test_a_resize_reaches_the_app_and_the_picture_fills_the_window(app):
    for width, height in (400, 300), (160, 120):
        app.xdotool("windowsize", app.window, width, height)
        app.expect(rf"Resized vec2\({width}.0, {height}.0\)")
        eventually(
            lambda: app.pixels()[0, -1].min(initial=255, where=[False, True, True]) > 250, "the top right corner"
        )
        assert app.pixels()[-1, 0].max() < 5


def test_a_captured_cursor_travels_further_than_the_screen_is_wide(app):
    def turned_after(*words):
        app.xdotool(*words, "key", "Return")
        return float(app.expect(r"turned (\S+)")[1])

    turned_after("mousemove", 80, 60, "keydown", "c")
    # GLFW drops a move that crosses its own recentring of the pointer, so it may take more of them.
    eventually(lambda: turned_after("mousemove_relative", 70, 0) > 1024, "a long turn")
    # Where the pointer goes during a pause turns nothing.
    app.keys_handled()
    turned = turned_after()
    app.keys_handled("F5")
    app.keys_handled()
    app.xdotool("mousemove", 5, 5)
    app.keys_handled()
    app.keys_handled("F5")
    turned_after_a_pause = turned_after()
    app.xdotool("keyup", "c")
    assert turned == turned_after_a_pause


def test_with_no_vsync_there_is_no_busy_loop(app):
    def clock():
        app.keys("Return")
        return [float(word) for word in app.expect(r"at (\d+) (\S+)").groups()]

    first, began = clock()
    frame, now = eventually(lambda: (later := clock())[0] > first + 30 and later, "thirty frames")
    # By the app's own clock, which a busy machine can only slow down. Unpaced, it would be thousands.
    assert (frame - first) / (now - began) < 65


def test_a_long_stall_is_not_one_huge_dt(app):
    app.process.send_signal(signal.SIGSTOP)
    eventually(lambda: is_stopped(app.process.pid), "the stop")
    app.skip_output()
    time.sleep(0.3)  # the stall itself
    app.process.send_signal(signal.SIGCONT)
    assert app.expect(r"stall (\S+)")[1] == "0.1"


def test_a_dense_framebuffer_and_windows_with_no_area(display, file):
    command = [sys.executable, "-c", PRETENDING, "run", write(file, ECHO), "--engine", "python"]
    with Running(display, command, file.parent) as app:
        app.expect(r"Resized vec2\(80.0, 60.0\)")
        app.xdotool("mousemove", "--window", app.window, 120, 30)
        app.expect(r"MouseMove vec2\(60.0, 45.0\)")
        eventually(lambda: app.pixels()[30, 120].tolist() == [255, 0, 0], "the dot under the mouse")
        assert app.pixels()[0, -1, 1:].min() > 250
        for size in "0 0", "800 0", "80 60":
            (order := file.with_name("size")).write_text(size)
            eventually(lambda order=order: not order.exists(), app.output)
            app.keys("Return")
            app.expect("down")
        assert app.output.count("Resized") == 1
        app.xdotool("mousemove", "--window", app.window, 20, 100)
        eventually(lambda: app.pixels()[100, 20].tolist() == [255, 0, 0], "drawing again")


def test_app_run_from_python_reloads_too(display, file):
    write(file, TALLY.replace("app = App(", "if __name__ == '__main__': App(").replace("120))\n", "120)).run()\n"))
    with Running(display, [sys.executable, file], file.parent) as app:
        app.keys("space")
        eventually(lambda: score_in(app.pixels()) == 1, "the score")
        edit(file, "0.2", "1.0")
        eventually(lambda: app.pixels()[0, 0, 1] == 255, lambda: app.output)
        assert score_in(app.pixels()) == 1


def test_frames_and_a_screenshot_in_a_window_and_a_new_seed_each_run(display, file):
    write(
        file, "@node\ndef main(io: Input): return io.seed\napp = App(main, lambda n: print(n) or Frame(), size=(9, 5))"
    )
    command = [*PYSYNC, "run", file, "--frames", "2", "--engine", "python", "--screenshot", "last.png"]
    runs = [subprocess.run(command, cwd=file.parent, env=environment(display), capture_output=True) for _ in range(2)]
    assert [run.returncode for run in runs] == [0, 0]
    [a, b], [c, d] = (run.stdout.split() for run in runs)
    assert a == b != c == d
    assert file.with_name("last.png").exists()


def test_what_was_played_in_a_window_replays_to_the_same_pixels_with_none(display, file):
    text = """
    @node
    def main(io: Input) -> vec2:
        at = initially(io.size * rand(io.seed))
        at = mix(last(at), io.mouse, io.dt) + vec2(9 if io.pressed(Key.A) else 0, sin(io.time))
        return at

    app = App(main, lambda at: print("at", at) or Frame(Circle(at, 30, "gold")), size=(90, 70), rate=47)
    """
    command = [*PYSYNC, "run", write(file, text)]
    with Running(display, [*command, "--record", "run.jsonl"], file.parent) as app:
        app.keys("a")
        app.xdotool("mousemove", 40, 20)
        app.expect("running native code")
        app.keys("a")
        app.expect("^at")
        picture = file.with_name(app.keys_handled("F5"))
        played = [line for line in app.lines if line.startswith("at")]
    options = "--replay", "run.jsonl", "--screenshot", "again.png", "--engine", "python"
    again = subprocess.run([*command, *options], cwd=file.parent, env=environment(), capture_output=True, text=True)
    assert again.stdout.splitlines() == played
    assert file.with_name("again.png").read_bytes() == picture.read_bytes()


def test_a_display_with_no_glx_names_what_to_install(file):
    with x_server("-extension", "GLX") as display:
        done = subprocess.run([*PYSYNC, "run", write(file, TALLY)], env=environment(display), capture_output=True)
    assert done.returncode == 1
    assert b"libglx-mesa0" in done.stderr and b"Traceback" not in done.stderr


def test_the_context_asked_for_suits_macos_and_wayland():
    macos, wayland = context_hints(glfw, "darwin", on_wayland=False), context_hints(glfw, "linux", on_wayland=True)
    assert (macos[glfw.CONTEXT_VERSION_MAJOR], macos[glfw.CONTEXT_VERSION_MINOR]) == (3, 3)
    assert macos[glfw.OPENGL_FORWARD_COMPAT] and macos[glfw.OPENGL_PROFILE] == glfw.OPENGL_CORE_PROFILE
    assert wayland[glfw.CONTEXT_CREATION_API] == glfw.EGL_CONTEXT_API

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from pysync import Frame, PysyncError, Rect, render
from runtime.gl import context
from tests.app.desktop import x_server
from tests.graphics.support import area

EVERYTHING = """
from tests.graphics.support import Screen, area
from tests.graphics.test_gl_objects import Frame, everything
from runtime.gl.context import current

screen = Screen()
pictures = [screen.draw(Frame(everything(number))) for number in range(2)]
with current(screen.context) as context:
    print(context.version_code, context.error, area(pictures[1]) > 0)
"""

on_mesa = pytest.mark.skipif(sys.platform != "linux", reason="it sets up EGL and Mesa, which only Linux uses")


def run(script, **environment):
    inherited = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    root = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
    return subprocess.run(
        [sys.executable, "-c", script], env=inherited | environment, cwd=root, capture_output=True, text=True
    )


@on_mesa
def test_with_no_display_all_is_drawn_by_a_forward_compatible_3_3_core_context():
    done = run(EVERYTHING, MESA_GL_VERSION_OVERRIDE="3.3FC", MESA_GLSL_VERSION_OVERRIDE="330")
    assert done.stdout.split() == ["330", "GL_NO_ERROR", "True"], done.stderr


@on_mesa
def test_with_no_driver_the_error_names_the_packages():
    script = "import pysync\ntry: pysync.render(pysync.Frame())\nexcept pysync.PysyncError as error: print(error)"
    done = run(script, __EGL_VENDOR_LIBRARY_FILENAMES=os.devnull)
    assert "cannot start OpenGL 3.3" in done.stdout and "libegl-mesa0" in done.stdout, done.stderr


@on_mesa
def test_with_no_library_the_error_names_the_packages(monkeypatch):
    monkeypatch.setattr(context, "_LIBRARIES", {"libgl": "libGL.so.absent", "libegl": "libEGL.so.absent"})
    with pytest.raises(PysyncError, match="apt install libgl1 libegl1"):
        context._create_headless()


def test_linux_asks_for_egl_first_and_only_for_libraries_that_need_no_dev_package():
    attempts = context.headless_attempts("linux")
    assert attempts[0]["backend"] == "egl"
    assert all(attempt["libgl"] == "libGL.so.1" for attempt in attempts)
    assert not [value for attempt in attempts for value in attempt.values() if str(value).endswith(".so")]
    assert context.headless_attempts("darwin") == [{}]


def test_threads_take_turns_with_the_context():
    def covered(side):
        return area(render(Frame(Rect((0, 0), side, anchor="bottom left")), (32, 32)))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(covered, range(32))) == [side**2 for side in range(32)]


THREADS = """
import threading
from pysync import Frame, Rect, render

def draw():
    print(render(Frame(Rect((2, 2), (4, 4))), size=(4, 4))[2, 2, 0])

def draw_on_a_thread():
    (thread := threading.Thread(target=draw)).start()
    thread.join()
"""


@pytest.mark.parametrize("first", ["draw()", "draw_on_a_thread()"])
def test_the_context_serves_every_thread_whichever_made_it(first):
    # Python's debugging allocator spoils new memory, which shows up a library that reads it.
    finished = run(f"{THREADS}{first}; draw_on_a_thread(); draw()", PYTHONMALLOC="debug")
    assert finished.stdout.split() == ["255"] * 3, finished.stderr


@on_mesa
def test_so_does_the_glx_context_that_stands_in_for_egl():
    with x_server() as display:
        without_egl = {"DISPLAY": display, "__EGL_VENDOR_LIBRARY_FILENAMES": os.devnull}
        finished = run(f"{THREADS}draw(); draw_on_a_thread(); draw()", PYTHONMALLOC="debug", **without_egl)
    assert (finished.returncode, finished.stdout.split()) == (0, ["255"] * 3), finished.stderr


def test_ctrl_c_while_a_program_is_linked_is_an_ordinary_interrupt():
    finished = run("""
import signal
import _moderngl
from pysync import Frame, Rect, render

def interrupted(*args):
    signal.raise_signal(signal.SIGINT)
    return make_uniform(*args)

make_uniform, _moderngl.make_uniform = _moderngl.make_uniform, interrupted
try:
    render(Frame(Rect((2, 2), (4, 4))), size=(4, 4))
except KeyboardInterrupt:
    _moderngl.make_uniform = make_uniform
    print(render(Frame(Rect((2, 2), (4, 4))), size=(4, 4))[2, 2, 0])
""")
    assert (finished.returncode, finished.stdout) == (0, "255\n"), finished.stderr

"""Starting in a window, where the driver and the compiler work side by side."""

import contextlib
import signal
import subprocess
import sys
from unittest import mock

import pytest

from runtime.live.forecast import likely_quads
from runtime.live.head_start import HeadStart
from runtime.play.version import Version
from tests.app.desktop import PYSYNC, Running, environment, eventually
from tests.app.programs import TALLY, app_of, score_in, write

# Does `pysync run`, and says what the first frame found ready and what it had to import.
WATCHING = """
import sys, runtime.cli, runtime.live.head_start as head_start, runtime.live.opening as opening
head_start.HeadStart.is_done = False  # as if the node took long

def warm_renderer(app, ahead, real=opening._warm_renderer):
    renderer = real(app, ahead)
    ahead.wait()
    print("ready", *renderer.quads, renderer.programs.cache.made)
    import runtime.live.loop

    def frame(live, real=runtime.live.loop.LiveApp.frame):
        real(live)
        print("drawn", *renderer.quads, renderer.programs.cache.made, renderer.context.error)
        print(*sys.modules)
        raise SystemExit

    runtime.live.loop.LiveApp.frame = frame
    return renderer

opening._warm_renderer = warm_renderer
runtime.cli.command()
"""


def run(display, file, *command):
    return subprocess.run(
        [*(command or PYSYNC), "run", file], cwd=file.parent, env=environment(display), capture_output=True, text=True
    )


def test_the_first_frame_links_nothing_more_and_imports_only_what_it_needs(display, file):
    done = run(display, write(file, TALLY), sys.executable, "-c", WATCHING)
    ready, drawn, modules = done.stdout.splitlines()
    assert (ready, drawn) == ("ready box 1", "drawn box 1 GL_NO_ERROR")
    unneeded = "typer", "pysync.reference", "pysync.front.processes", "shaderc.state", "runtime.overlay.panels"
    assert not set(modules.split()).intersection(unneeded)


def test_the_command_can_load_the_driver_before_it_imports_pysync():
    script = "import sys, runtime.cli, runtime.preload; print('pysync' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], env=environment(), text=True) == "False\n"


def test_the_head_start_compiles_the_node_and_passes_over_shaders_that_it_cannot(file, monkeypatch):
    others = "@shader\ndef broken(px: Pixel): return nothing\n@shader\ndef generic(px: Pixel, x): return vec3(x)\n"
    app = app_of(file, others + TALLY)
    with contextlib.closing(HeadStart(app)) as head_start:
        assert [role for _, role in head_start.programs()] == [(None, "paint")]
        head_start.wait()
    monkeypatch.setattr("pysync.nodes.compilation.generate", mock.Mock(side_effect=AssertionError("compiled again")))
    assert Version(app, "python", head_start.code_cache).instance.engine == "python"


@pytest.mark.parametrize(
    ("view", "kinds"),
    [("Frame()", []), ("Frame([Text(word, (0, 0)) for word in 'ab'])", ["letter"]), ("Frame(dot())", ["box"])],
)
def test_the_forecast_goes_by_the_items_that_are_named(file, view, kinds):
    helper = (
        "def dot(): return Circle((0, 0), 1)\n" if "dot" in view else "import weakref; gone = weakref.proxy(set())\n"
    )
    assert (
        likely_quads(app_of(file, f"{helper}@node\ndef main(): return 0\napp = App(main, lambda _: {view})")) == kinds
    )


def test_an_error_in_the_node_is_reported_once(display, file):
    done = run(display, write(file, TALLY.replace("last(ticks)", "ticks")))
    assert (done.returncode, done.stderr.count("error:"), "Traceback" in done.stderr) == (1, 1, False)
    assert "game.py:8" in done.stderr


def test_a_shader_sees_a_global_as_it_is_when_first_drawn(display, file):
    text = TALLY.replace("    score, ticks = output", "    global GREEN\n    GREEN = 1.0\n    score, ticks = output")
    with Running(display, [*PYSYNC, "run", write(file, text)], file.parent) as app:
        assert app.window
        eventually(lambda: app.pixels()[0, 0].tolist() == [0, 255, 0], lambda: app.output)


def test_files_named_like_pythons_own_modules_do_no_harm(display, file):
    for name in "platform", "pickle", "random":
        file.with_name(f"{name}.py").write_text("raise ImportError('the wrong one')")
    with Running(display, [*PYSYNC, "run", write(file, "import numpy\n" + TALLY)], file.parent) as app:
        app.keys("space")
        eventually(lambda: score_in(app.pixels()) == 1, lambda: app.output)


def test_a_file_can_set_the_drivers_variables(display, file):
    text = """
    import os, moderngl
    os.environ["MESA_GL_VERSION_OVERRIDE"] = "3.3"
    @node
    def main(): return 0
    app = App(main, lambda _: print("GL", moderngl.get_context().version_code) or Frame())
    """
    with Running(display, [*PYSYNC, "run", write(file, text)], file.parent) as app:
        assert app.expect(r"GL (\d+)")[1] == "330"


def test_ctrl_c_while_it_starts_ends_it_quietly(display, file):
    with Running(display, [*PYSYNC, "run", write(file, TALLY + "print('loaded')")], file.parent) as app:
        app.expect("loaded")
        app.process.send_signal(signal.SIGINT)
        assert app.wait() == 130
        assert "Traceback" not in app.output

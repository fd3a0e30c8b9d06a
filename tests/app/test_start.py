"""Starting an app in a window."""

import signal
import subprocess
import sys
import textwrap

import pytest

from tests.app.desktop import PYSYNC, Running, environment, eventually
from tests.app.programs import TALLY, score_in, write


def run(display, file):
    return subprocess.run(
        [*PYSYNC, "run", file], cwd=file.parent, env=environment(display), capture_output=True, text=True
    )


def test_the_node_is_compiled_once_while_the_window_opens(display, file):
    spy = """
    import threading, pysync.nodes.compilation as compilation
    real = compilation.generate
    compilation.generate = lambda *args: print("generated on", threading.current_thread().name) or real(*args)
    """
    command = [*PYSYNC, "run", write(file, textwrap.dedent(spy) + TALLY), "--frames", "2"]
    done = subprocess.run(command, env=environment(display), capture_output=True, text=True)
    assert [line for line in done.stdout.splitlines() if "generated" in line] == ["generated on pysync-start"]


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


@pytest.mark.parametrize("launch", [[], [*PYSYNC[1:], "run"]], ids=["python", "pysync run"])
def test_a_file_named_like_a_module_that_pysync_imports_is_still_the_users(file, launch):
    for name in "calendar", "csv", "queue", "json":
        file.with_name(f"{name}.py").write_text("from pysync import vec2\nHOME = vec2(1, 2)")
    text = "import calendar, csv, queue\nprint(calendar.HOME + csv.HOME + queue.HOME)\n" + TALLY
    command = [sys.executable, *launch, write(file, text), *(["--headless", "--frames", "1"] if launch else [])]
    done = subprocess.run(command, cwd=file.parent, env=environment(), capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "vec2(3.0, 6.0)\n"), done.stderr


def test_only_the_apps_own_imports_let_a_file_or_package_hide_a_loaded_module(file):
    file.with_name("string.py").write_text("raise ImportError('the wrong one')")
    file.with_name("helper.py").write_text("import os, csv")
    file.with_name("csv").mkdir()
    (file.with_name("csv") / "__init__.py").write_text("import csv\nprint('own')")
    text = "import numba, helper, csv\nassert csv is helper.csv\n" + TALLY
    done = subprocess.run([*PYSYNC, "check", write(file, text)], env=environment(), capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[:-1]) == (0, ["own"]), done.stderr


def test_a_script_named_like_a_standard_module_can_import_that_module(file):
    script = write(file.with_name("csv.py"), "import csv\nassert csv.reader\n" + TALLY)
    done = subprocess.run([*PYSYNC, "check", script], env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("imports", ["", "import fractions, colorsys, socket\nassert socket.OWN\n"])
def test_app_run_works_beside_files_named_like_what_the_runtime_imports(display, file, imports):
    file.with_name("colorsys").mkdir()
    for name in "fractions", "colorsys/__init__", "socket":
        (file.parent / f"{name}.py").write_text("OWN = True")
    with Running(display, [sys.executable, write(file, imports + TALLY + "app.run()")], file.parent) as app:
        app.keys("space")
        eventually(lambda: score_in(app.pixels()) == 1, lambda: app.output)


@pytest.mark.parametrize("setting", ['os.environ["MESA_GL_VERSION_OVERRIDE"] = "3.3"', "import settings"])
@pytest.mark.parametrize("options", [[], ["--seed", "1"]], ids=["plain", "with an option"])
def test_a_file_can_set_the_drivers_variables(display, file, setting, options):
    file.with_name("settings.py").write_text('import os\nos.environ["MESA_GL_VERSION_OVERRIDE"] = "3.3"')
    text = f"""
    import os, moderngl
    {setting}
    @node
    def main(): return 0
    app = App(main, lambda _: print("GL", moderngl.get_context().version_code) or Frame())
    """
    with Running(display, [*PYSYNC, "run", write(file, text), *options], file.parent) as app:
        assert app.expect(r"GL (\d+)")[1] == "330"


def test_ctrl_c_while_it_starts_ends_it_quietly(display, file):
    with Running(display, [*PYSYNC, "run", write(file, TALLY + "print('loaded')")], file.parent) as app:
        app.expect("loaded")
        app.process.send_signal(signal.SIGINT)
        assert app.wait() == 130
        assert "Traceback" not in app.output

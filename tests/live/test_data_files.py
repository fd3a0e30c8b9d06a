"""Files that an app reads while it loads are watched."""

import io
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from runtime.loading.loader import Project
from tests.app.desktop import Running, environment
from tests.app.programs import TALLY, edit, score_in, write
from tests.live.test_reload import TAP, by_delete_and_create, by_rename, by_truncate_and_write, linger, start

__all__ = ["start"]

IMPORTS = "import json, os, numpy; from pathlib import Path; from PIL import Image\nHERE = Path(__file__).parent\n"


def reading(file, expression, before=""):
    """TALLY with this for its green, from 0 to 255. It says when it loads."""
    return write(file, f"{IMPORTS}print('loaded')\n{before}\n" + TALLY.replace("0.2", f"int({expression}) / 255"))


def as_text(value):
    return json.dumps(value).encode()


def as_array(value):
    np.save(stream := io.BytesIO(), value)
    return stream.getvalue()


def as_image(value):
    Image.new("L", (1, 1), value).save(stream := io.BytesIO(), "PNG")
    return stream.getvalue()


def settle(rig):
    for _ in range(6):
        rig.session.advance(TAP)
        linger(rig)


@pytest.fixture(autouse=True)
def in_the_apps_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("expression", "encode"),
    [
        ("json.load(open('maps/level'))", as_text),
        ("(HERE / 'maps' / 'level').read_text()", as_text),
        ("os.read(os.open(b'maps/level', os.O_RDONLY), 9)", as_text),
        ("numpy.loadtxt('maps/level')", as_text),
        ("numpy.load('maps/level')", as_array),
        ("Image.open('maps/level').getpixel((0, 0))", as_image),
        ("__import__('importlib.resources').resources.files('maps').joinpath('level').read_text()", as_text),
        ("__import__('pkgutil').get_data('maps', 'level')", as_text),
        (
            "__import__('concurrent.futures').futures.ThreadPoolExecutor().submit(numpy.load, 'maps/level').result()",
            as_array,
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_save_reloads_the_app_and_keeps_its_state(start, file, expression, encode):
    (maps := file.with_name("maps")).mkdir()
    (maps / "__init__.py").touch()
    (maps / "level").write_bytes(encode(10))
    rig = start(reading(file, expression))
    assert rig.green == 10
    (maps / "level").write_bytes(encode(20))
    rig.until(lambda: rig.green == 20)
    assert score_in(rig.session.image()) == 1


@pytest.mark.parametrize("save", [by_rename, by_delete_and_create, by_truncate_and_write])
def test_each_way_of_saving_loads_once_and_an_unchanged_save_not_at_all(start, file, save, capsys):
    (level := file.with_name("level.txt")).write_text("10")
    rig = start(reading(file, "Path('level.txt').read_text()"))
    save(level, "20", rig)
    rig.until(lambda: rig.green == 20)
    save(level, "20", rig)
    settle(rig)
    out, err = capsys.readouterr()
    assert (out.count("loaded"), "error" in err) == (2, False)


def test_a_damaged_or_missing_file_is_an_error_until_it_is_fixed(start, file):
    (level := file.with_name("level.txt")).write_text("10")
    rig = start(reading(file, "Path('level.txt').read_text()"))
    level.write_text("ten")
    rig.until(lambda: "ValueError" in str(rig.status.error))
    edit(file, "level.txt", "maps/new.txt")
    rig.until(lambda: "FileNotFoundError" in str(rig.status.error))
    assert rig.green == 10
    os.mkdir("maps")
    (file.parent / "maps" / "new.txt").write_text("30")
    rig.until(lambda: rig.green == 30 and rig.status.error is None)


@pytest.mark.parametrize(
    "expression",
    [
        "Path('maps/a.txt').read_text() if os.path.exists('maps/a.txt') else 10",
        "Path('maps/a.txt').read_text() if Path('maps/a.txt').is_file() else 10",
        "max([10, *(int(path.read_text()) for path in HERE.glob('maps/*.txt'))])",
    ],
)
def test_a_file_that_was_looked_for_reloads_when_it_appears(start, file, expression):
    os.mkdir("maps")
    exists = os.path.exists
    rig = start(reading(file, expression))
    assert (rig.green, os.path.exists) == (10, exists)
    (file.parent / "maps" / "a.txt").write_text("20")
    rig.until(lambda: rig.green == 20)


def test_a_module_that_is_imported_late_has_its_files_watched_too(file):
    write(file.with_name("late.py"), "from pathlib import Path; LEVEL = Path('level.txt').read_text()")
    (level := file.with_name("level.txt")).touch()
    project = Project(write(file, "def view():\n    import late\n    open('game.py').close()"))
    module = project.load()
    with project.importing():
        module.view()
    assert project.data.paths == {str(level)}


def test_a_module_that_was_missing_reloads_when_its_folder_appears(start, file):
    rig = start(write(file, TALLY))
    edit(file, "GREEN = 0.2", "from looks import GREEN")
    rig.until(lambda: rig.status.error)
    os.mkdir("looks")
    write(file.parent / "looks" / "__init__.py", "GREEN = 1.0")
    rig.until(lambda: rig.green == 255)


@pytest.mark.parametrize(
    ("at_load", "in_view"),
    [
        ("Path('n').write_text(Path('n').read_text() + '1')", "pass"),
        ("Path('new').write_text(Path('n').read_text() + '1'); os.replace('new', 'n')", "pass"),
        ("Path('n').read_text()", "Path('n').write_text(str(ticks))"),
        ("Path('n').read_text(); LOG = open('n', 'a')", "print(ticks, file=LOG, flush=True)"),
        ("os.listdir()", "Path(f'frame{ticks}').touch()"),
        (
            "import subprocess, sys; Path('n').read_text()\n"
            "subprocess.run([sys.executable, '-S', '-c', 'print(1, file=open(\"n\", \"a\"))'])",
            "pass",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning")
def test_what_the_app_itself_writes_reloads_nothing(start, file, capsys, at_load, in_view):
    file.with_name("n").write_text("1")
    rig = start(edit(reading(file, 10, at_load), "    return Frame", f"    {in_view}\n    return Frame"))
    settle(rig)
    assert capsys.readouterr().out == "loaded\n"


def test_a_default_that_the_app_has_written_can_still_be_edited(start, file):
    rig = start(reading(file, "Path('n').read_text()", "Path('n').exists() or Path('n').write_text('10')"))
    file.with_name("n").write_text("20")
    rig.until(lambda: rig.green == 20)


def test_the_files_of_python_of_libraries_and_of_pysync_are_not_watched(file):
    Image.new("RGB", (1, 1)).save("sky.png")
    file.with_name("helper.py").write_text("import wave")
    text = "import helper; Path(json.__file__).read_text(); Path(numpy.__file__).read_text(); Texture('sky.png').size"
    project = Project(reading(file, 10, text))
    project.load()
    assert project.data.paths == set()


def test_a_script_that_never_opens_a_window_is_not_disturbed(file):
    write(file, "import atexit, os; open('gone', 'w').close(); atexit.register(os.remove, 'gone'); os.listdir(b'.')")
    done = subprocess.run([sys.executable, file], env=environment(), capture_output=True, text=True)
    assert (done.returncode, done.stderr, os.listdir()) == (0, "", ["game.py"])


def test_a_script_run_by_python_watches_what_it_read_before_its_window_opened(display, file):
    for name in "early.txt", "level-1":
        file.with_name(name).write_text("1")
    text = """
    import os
    EARLY = open("early.txt").read()
    from pysync import App, Frame, Input, node
    LEVEL = open(f"level-{1}").read()
    EXTRA = open("extra.json").read() if os.path.exists("extra.json") else "1"
    @node
    def main(io: Input): return io.frame
    App(main, lambda _: print("saw", EARLY + LEVEL + EXTRA) or Frame(), size=(16, 16)).run()
    """
    write(file, text, prelude="")
    # Each is saved in a run of its own, since a reload sees all the reads for itself.
    for name, seen in ("level-1", "121"), ("early.txt", "221"), ("extra.json", "222"):
        with Running(display, [sys.executable, file.name], file.parent) as app:
            app.expect("saw")
            file.with_name(name).write_text("2")
            app.expect(f"saw {seen}")

"""The command's paths start from the shell's folder, wherever the app goes with `os.chdir`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from pysync import PysyncError
from runtime.loading.loader import Project
from tests.app.desktop import PYSYNC, Running, eventually
from tests.app.programs import TALLY, edit, write

CHDIR = "import os; os.chdir('assets')\n"
IN_VIEW = TALLY.replace(
    "    return Frame", "    import os; os.path.isdir('assets') and os.chdir('assets')\n    return Frame"
)


@pytest.fixture(autouse=True)
def assets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "assets").mkdir()
    return tmp_path / "assets"


@pytest.mark.parametrize("text", [CHDIR + TALLY, IN_VIEW], ids=["while loading", "in view"])
@pytest.mark.parametrize("video", ["a.gif", "a.mp4"])
def test_run(pysync, file, assets, text, video):
    write(file, text)
    Path("in.jsonl").write_text('{"format": "pysync-recording", "version": 1}\n{}\n{}\n')
    options = f"--engine python --replay in.jsonl --record a.jsonl --video {video} --screenshot a.png"
    result = pysync("run", "game.py", "--headless", *options.split())
    assert (result.status, result.err) == (0, f"wrote a.jsonl\nwrote {video}\nwrote a.png\n")
    assert set(os.listdir(file.parent)) == {"assets", "game.py", "in.jsonl", "a.jsonl", video, "a.png"}
    assert os.listdir(assets) == []


def test_check_finds_each_file_and_names_it_as_the_shell_would(pysync, file):
    write(file, CHDIR + TALLY)
    write(file.with_name("bad.py"), CHDIR + TALLY.replace("GREEN, 0.0", "GRIN, 0.0"))
    result = pysync("check", "game.py", "bad.py")
    assert result.out == "game.py: ok (1 node, 1 shader)\nbad.py: 1 error\n"
    assert "--> bad.py:" in result.err


def test_build(pysync, file, assets):
    result = pysync("build", write(file, CHDIR + TALLY).name)
    assert f"paint: {Path('build/paint.frag')}\n" in result.out and result.out.endswith(" in build\n")
    assert (file.parent / "build" / "paint.frag").exists() and os.listdir(assets) == []


def test_trace(pysync, file, assets):
    write(file, CHDIR + "@node\ndef double(x: int) -> int: return 2 * x")
    Path("in.csv").write_text("x\n21\n")
    assert pysync("trace", "game.py", "-i", "in.csv", "-o", "out.csv").status == 0
    assert "42" in file.with_name("out.csv").read_text() and os.listdir(assets) == []


def test_a_failed_load_leaves_the_running_version_its_folder(file, assets):
    project = Project(write(file, CHDIR))
    project.load()
    write(file, "1 / 0")
    with pytest.raises(PysyncError):
        project.load()
    assert Path.cwd() == assets


def test_a_relative_path_entry_is_found_again(file, assets):
    (file.parent / "lib").mkdir()
    helper = write(file.parent / "lib" / "tuning.py", "SPEED = 1")
    project = Project(
        write(file, "import sys; sys.path.append('lib'); import tuning; sys.path.remove('lib')\n" + CHDIR)
    )
    project.load()
    edit(helper, "1", "2")
    assert project.load().tuning.SPEED == 2 and str(helper) in project.sources


def test_a_folder_that_a_module_from_elsewhere_chose_is_kept(tmp_path, assets, monkeypatch):
    for name in "game", "elsewhere":
        (tmp_path / name).mkdir()
    write(tmp_path / "elsewhere" / "goes_to_assets.py", CHDIR)
    monkeypatch.syspath_prepend(tmp_path / "elsewhere")
    project = Project(write(tmp_path / "game" / "game.py", "import goes_to_assets, os; HERE = os.getcwd()"))
    assert project.load().HERE == project.load().HERE == str(assets)


@pytest.mark.parametrize(
    "command",
    [
        [*PYSYNC, "run", "game.py"],
        [sys.executable, "game.py"],
        [sys.executable, "-m", "game"],
    ],
    ids=["pysync run", "python", "python -m"],
)
def test_a_window_reloads_compiles_and_takes_screenshots(display, file, assets, command):
    write(file, f"from pysync import *\n{TALLY}app.run()", prelude=CHDIR)
    with Running(display, command, file.parent, PYSYNC_CACHE="cache") as app:
        assert app.window
        edit(file, "0.2", "1.0")
        assert app.expect("reloaded|error")[0] == "reloaded"
        assert app.keys_handled() == "game-001.png"
        if command[1:] == [*PYSYNC[1:], "run", "game.py"]:
            eventually(lambda: list(file.parent.glob("cache/*.pysync")), lambda: app.output)
    assert file.with_name("game-001.png").exists() and os.listdir(assets) == []


def test_a_script_that_is_run_by_a_relative_name_keeps_its_source_after_chdir(tmp_path):
    (tmp_path / "inner").mkdir()
    script = "import os\nfrom pysync import node\nos.chdir('inner')\n@node\ndef three(): return 3\n"
    (tmp_path / "game.py").write_text(script + "print(three.instance(engine='python').step())")
    command = [sys.executable, "-c", "import runpy; runpy.run_path('game.py')"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True) == "3\n"

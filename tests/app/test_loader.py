import os
import sys

import pytest

from pysync import PysyncError
from runtime.loading.loader import Project, app_in, load_file
from tests.app.programs import TALLY, edit, write


def error_of(path):
    with pytest.raises(PysyncError) as caught:
        load_file(path)
    return str(caught.value)


def test_an_edit_of_the_same_size_within_the_same_second_is_seen(file, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    helper = write(file.with_name("settings.py"), "SPEED = 0.1")
    write(file, "from settings import SPEED")
    stamp = helper.stat().st_mtime_ns
    assert load_file(file).SPEED == 0.1
    os.utime(edit(helper, "0.1", "0.2"), ns=(stamp, stamp))
    assert load_file(file).SPEED == 0.2
    assert not list(file.parent.rglob("*.pyc"))


def test_packages_below_the_app_are_sources_too(file):
    (file.parent / "levels").mkdir()
    write(file.parent / "levels" / "__init__.py", "from .first import WALLS")
    first = write(file.parent / "levels" / "first.py", "WALLS = 3")
    project = Project(write(file, "import json, levels"))
    assert project.load().levels.WALLS == 3
    assert {os.path.basename(name) for name in project.sources} == {"game.py", "__init__.py", "first.py"}
    edit(first, "3", "4")
    assert project.load().levels.WALLS == 4


def test_a_module_in_a_folder_with_no_init_file_is_loaded_again(file):
    (file.parent / "maps").mkdir()
    cave = write(file.parent / "maps" / "cave.py", "WALLS = 3")
    assert load_file(write(file, "from maps import cave")).cave.WALLS == 3
    edit(cave, "3", "4")
    assert load_file(file).cave.WALLS == 4


def test_two_apps_may_each_have_a_helper_of_the_same_name(tmp_path):
    for name in "ab":
        (tmp_path / name).mkdir()
        write(tmp_path / name / "helper.py", f"NAME = {name!r}")
        assert name == load_file(write(tmp_path / name / "game.py", "from helper import NAME")).NAME


def test_a_failed_load_leaves_the_last_good_modules_in_place(file):
    helper = write(file.with_name("helper.py"), "A = 1")
    good, path = load_file(write(file, "import helper")), list(sys.path)
    edit(helper, "1", "1 / 0")
    assert "helper.py:2:5" in error_of(file)
    assert (sys.modules[good.__name__], sys.modules["helper"], sys.path) == (good, good.helper, path)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x = (1,\ny = 2", ["SyntaxError", "game.py:2:5", "never closed"]),
        ("θ = 1; y = θ + sped\n", ["NameError", "game.py:2:16"]),
        ("speed = 1\nx = sped", ["did you mean `speed`?"]),
        ("import no_such_thing", ["No module named 'no_such_thing'", "game.py:2:1"]),
        ("import json\njson.loads('{')", ["JSONDecodeError", "game.py:3:1"]),
        ("raise SystemExit(3)", ["exits while it loads", "game.py:2:1"]),
        ("def f(): f()\nf()", ["RecursionError", "game.py:2:10"]),
        ("raise ValueError('\\x1b[2J[red]')", ["ValueError: \\x1b[2J[red]"]),
        ("App(print, print)", ["`main` is a node", "game.py:2:1"]),
        ("x = 1\0", ["null bytes"]),
    ],
)
def test_any_error_names_the_users_line(file, text, expected):
    message = error_of(write(file, text))
    assert [part for part in expected if part not in message] == []
    assert "Traceback" not in message


def test_a_file_in_another_encoding_is_named(file):
    file.write_bytes("name = 'é'".encode("utf-16"))
    assert "game.py" in error_of(file)
    file.write_bytes(b"# coding: latin-1\r\nname = '\xe9'\r\n")
    assert load_file(file).name == "é"


def test_a_file_that_runs_itself_stops_there(file):
    module = load_file(write(file, TALLY + "App(main, view, title='mine').run()\nraise ValueError"))
    assert app_in(module).title == "mine"


@pytest.mark.parametrize("name", ["runtime", "shaderc", "random", "my game.v2"])
def test_an_app_may_bear_any_name(tmp_path, name):
    before = sys.modules.get(name)
    assert app_in(load_file(write(tmp_path / f"{name}.py", TALLY))).size == (160, 120)
    assert sys.modules.get(name) is before


@pytest.mark.parametrize("name", ["runtime", "shaderc"])
def test_a_helper_named_like_our_packages_is_refused_only_if_it_is_imported(file, name):
    write(file.with_name(f"{name}.py"), "SPEED = 1")
    assert app_in(load_file(write(file, TALLY)))
    message = error_of(write(file, f"from {name} import SPEED"))
    assert f"{name}.py clashes with pysync's own package `{name}`" in message
    assert "game.py:2:1" in message

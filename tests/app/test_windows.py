"""What Windows does differently, with its behaviour imitated so that the tests run everywhere."""

import ctypes
import errno
import ntpath
import os
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest

from pysync import PysyncError, paths
from runtime import terminal
from runtime.loading.loader import Project
from runtime.video.mp4 import Mp4Encoder
from tests.app.programs import TALLY, edit, write

CLOSED = OSError(errno.EINVAL, "Invalid argument")


@pytest.mark.parametrize(
    ("file", "is_held"),
    [
        (r"c:\games\toy\a.py", True),
        ("C:/GAMES/toy/maps/a.py", True),
        (r"C:\Games\Toys\a.py", False),
        (r"D:\a.py", False),
    ],
)
def test_paths_compare_whatever_their_case_and_separators(monkeypatch, file, is_held):
    monkeypatch.setattr(paths, "os", SimpleNamespace(path=ntpath))
    assert paths.Folders(r"C:\Games\Toy").contains_file(file) == is_held


def test_a_module_that_python_found_under_another_spelling_reloads(tmp_path, monkeypatch):
    (folder := tmp_path / "toy").mkdir()
    alias = Path(str(folder).swapcase()) if os.name == "nt" else tmp_path / "link"
    if not alias.exists():
        alias.symlink_to(folder)
    helper = write(folder / "spelt_otherwise.py", "SPEED = 1")
    monkeypatch.syspath_prepend(alias)
    __import__("spelt_otherwise")
    project = Project(write(folder / "game.py", "from spelt_otherwise import SPEED"))
    project.track_imported()
    assert any(helper.samefile(source) for source in project.sources)
    edit(helper, "1", "22")
    assert project.load().SPEED == 22


@pytest.mark.parametrize(("command", "status"), [("trace --ticks 3", 0), ("check", 1), ("build", 1)])
def test_a_closed_pipe_ends_a_command_quietly(pysync, file, monkeypatch, command, status):
    write(file, "@node\ndef one() -> int: return 1")
    with monkeypatch.context() as patch:
        patch.setattr(sys.stdout, "write", mock.Mock(side_effect=CLOSED))
        result = pysync(*command.split(), file)
    assert (result.status, result.err) == (status, "")


def test_a_closed_pipe_for_messages_does_not_end_the_run(pysync, file, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys.stderr, "write", mock.Mock(side_effect=CLOSED))
        assert pysync("run", write(file, TALLY), "--engine", "python", "--screenshot", "a.png").status == 0


def test_ffmpeg_that_has_gone_is_asked_why(tmp_path, monkeypatch):
    ffmpeg = mock.Mock(
        returncode=1, **{"stdin.writelines.side_effect": CLOSED, "communicate.return_value": (0, b"full")}
    )
    monkeypatch.setattr(Mp4Encoder, "_start", lambda *_: ffmpeg)
    with pytest.raises(PysyncError, match="note: full"):
        Mp4Encoder(tmp_path / "a.mp4").add(np.zeros((2, 2, 3), np.uint8), 1)


@pytest.mark.parametrize("can", [True, False])
def test_the_classic_console_gets_colours_only_once_they_are_switched_on(monkeypatch, capsys, can):
    def get_mode(_, mode):
        mode._obj.value = 3
        return 1

    console = SimpleNamespace(GetConsoleMode=get_mode, SetConsoleMode=mock.Mock(return_value=can))
    with monkeypatch.context() as patch:
        patch.delenv("NO_COLOR", raising=False)
        patch.setattr(ctypes, "windll", SimpleNamespace(kernel32=console), raising=False)
        patch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=lambda _: 7))
        patch.setattr(sys.stderr, "isatty", lambda: True)
        patch.setattr(sys.stderr, "fileno", lambda: 2)
        patch.setattr(sys, "platform", "win32")
        terminal.show("error: wrong")
    assert console.SetConsoleMode.call_args.args[1] == 7
    assert ("\x1b[" in capsys.readouterr().err) == can

"""Fixtures for the tests of apps and of live coding."""

from typing import NamedTuple

import pytest

from runtime.cli import main
from runtime.window.glfw_setup import has_display
from tests.app.desktop import x_server


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="module")
def display():
    with x_server() as name:
        yield name


@pytest.fixture
def file(tmp_path):
    return tmp_path / "game.py"


@pytest.fixture
def pysync(capsys, monkeypatch, tmp_path):
    """Runs the command line in this process, in a folder of its own and with no display."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    if has_display():  # Windows and macOS always have one
        monkeypatch.setattr("runtime.launch.has_display", lambda: False)

    def run(*words):
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in words])
        result = Result(stop.value.code, *capsys.readouterr())
        assert "Traceback" not in result.err
        return result

    return run

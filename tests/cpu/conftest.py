import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from pysync.cpu import cores


@pytest.fixture
def eager_threads(monkeypatch):
    """New instances share every loop, however light, among three threads."""
    monkeypatch.setattr(cores, "PARALLEL_THRESHOLD", 0)
    monkeypatch.setenv("PYSYNC_THREADS", "3")


@pytest.fixture(params=["native", "python", "reference"])
def engine(request):
    return request.param


@pytest.fixture
def run_script(tmp_path):
    """Runs source as a file in a new process, and gives what it printed."""

    def run(source, **environment):
        script = tmp_path / "script.py"
        script.write_text(textwrap.dedent(source), encoding="utf-8")
        paths = os.pathsep.join([str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH", "")])
        variables = {**os.environ, "PYTHONPATH": paths, "PYTHONDONTWRITEBYTECODE": "1", **environment}
        done = subprocess.run([sys.executable, script], env=variables, capture_output=True, text=True, timeout=240)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run

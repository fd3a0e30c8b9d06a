"""The samples, under the tools that a user would run on a copy of them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.samples.support import ROOT, SAMPLES


@pytest.fixture
def tool(tmp_path):
    shutil.copytree(SAMPLES, tmp_path, ignore=shutil.ignore_patterns("__pycache__"), dirs_exist_ok=True)

    def run(*command):
        environment = {**os.environ, "PYTHONPATH": os.fspath(ROOT)}  # where mypy, too, looks for installed packages
        done = subprocess.run(
            [sys.executable, "-m", *command], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr

    return run


def test_they_pass_ruffs_default_rules(tool):
    tool("ruff", "check", "--isolated", ".")


def test_they_pass_strict_mypy_which_knows_swizzles_and_signals(tool, tmp_path):
    shutil.copy(Path(__file__).with_name("typed_use.py"), tmp_path)
    tool("mypy", "--strict", "--cache-dir", os.devnull, ".")

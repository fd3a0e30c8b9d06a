"""Each file of tests/bad_programs is refused with exactly the message that lies beside it.

To accept new messages, run with PYSYNC_ACCEPT=1 and read the difference.
"""

import os
import runpy
from pathlib import Path

import pytest

from pysync import CompileError

FOLDER = Path(__file__).parents[1] / "bad_programs"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.py")), ids=lambda path: path.stem)
def test_message(path, monkeypatch):
    monkeypatch.chdir(FOLDER)
    program = runpy.run_path(str(path))
    with pytest.raises(CompileError) as caught:
        program["main"].glsl if path.stem.startswith("shader_") else program["main"].instance(engine="python")
    expected = path.with_suffix(".txt")
    if os.environ.get("PYSYNC_ACCEPT"):
        expected.write_text(f"{caught.value}\n", encoding="utf-8")
    assert f"{caught.value}\n" == expected.read_text(encoding="utf-8")

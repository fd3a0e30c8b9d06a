"""The GLSL that ships for shapes, sprites and text. After editing their shaders, run with PYSYNC_ACCEPT=1."""

import os
from pathlib import Path
from typing import get_args

import pytest

from runtime.gl import flat_shaders
from runtime.gl.quads import FOLDER, Kind
from shaderc import compile_program


@pytest.mark.parametrize("kind", get_args(Kind))
def test_it_is_what_the_python_compiles_to(kind):
    program = compile_program(getattr(flat_shaders, f"place_{kind}"), getattr(flat_shaders, f"shade_{kind}"))
    for suffix, stage in ("vert", program.vertex), ("frag", program.fragment):
        file, text = Path(FOLDER, f"{kind}.{suffix}"), f"{stage.source}\n// Generated from flat_shaders.py.\n"
        if os.environ.get("PYSYNC_ACCEPT"):
            file.write_text(text, encoding="utf-8")
        assert file.read_text(encoding="utf-8") == text

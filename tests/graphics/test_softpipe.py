"""The picture tests again, on Mesa's other software driver. It shows what llvmpipe forgives of undefined GLSL."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

SUITES = {
    "drawing": ["tests/graphics", f"--ignore={__file__}"],
    "shaders": [f"tests/shaderc/test_{name}.py" for name in ("arithmetic", "builtins", "evaluation", "parameters")],
    "memory": [f"tests/gpu_nodes/test_{name}.py" for name in ("pixels", "particles", "pace")],
}
# softpipe interprets each shader, so whole samples at full size take minutes. The last three check no picture.
LEFT_OUT = ["every_sample_at_twice", "samples_come_out_the_same", "test_gl_objects", "test_context", "valid_glsl"]

# One process has one context, so the driver that this names is the one that the tests get.
CHILD = """
import sys, pytest
from runtime.gl.context import current, headless_context

with current(headless_context()) as context:
    print(context.info["GL_RENDERER"], flush=True)
sys.exit(pytest.main(sys.argv[1:]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux draws with Mesa")
@pytest.mark.parametrize("suite", SUITES)
def test_the_pictures_are_right_on_softpipe(suite, tmp_path):
    options = ["-q", "--tb=short", "-p", "no:cacheprovider", f"--basetemp={tmp_path}"]
    done = subprocess.run(
        [sys.executable, "-c", CHILD, *SUITES[suite], *options, "-k", f"not ({' or '.join(LEFT_OUT)})"],
        env=os.environ | {"GALLIUM_DRIVER": "softpipe", "LIBGL_ALWAYS_SOFTWARE": "1", "PYTEST_ADDOPTS": ""},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.stdout.startswith("softpipe"), done.stdout[:200] + done.stderr
    assert done.returncode == 0, done.stdout + done.stderr

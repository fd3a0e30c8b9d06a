import os
import shutil
import subprocess
import sys
import zipfile

import numpy as np
from PIL import Image

from tests.app.desktop import ROOT, environment


def test_a_wheel_plays_snake_natively_from_another_folder(tmp_path):
    source, installed, elsewhere = (tmp_path / name for name in ("source", "installed", "elsewhere"))
    for package in "pysync", "shaderc", "runtime":
        shutil.copytree(ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / name, source)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", source], check=True)
    [wheel] = source.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    sources = {path.relative_to(source).as_posix() for path in source.glob("[psr]*/**/*.py*")}
    assert {name for name in sources if ".egg-info" not in name} <= names
    assert {"pysync/py.typed", "shaderc/py.typed", "runtime/py.typed"} <= names
    assert any(name.endswith("licenses/LICENSE") for name in names)

    install = ["install", "--no-deps", "--no-index", "--no-compile", "--target", installed, wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    elsewhere.mkdir()
    for name in "snake.py", "snake.jsonl":
        shutil.copy(ROOT / "samples" / name, elsewhere)
    with (elsewhere / "snake.py").open("a") as game:
        game.write("\nimport atexit, pysync, runtime, shaderc, sys\n")
        game.write("atexit.register(lambda: print('llvmlite' in sys.modules, *pysync.__path__, *runtime.__path__))\n")
    options = "--headless", "--engine", "native", "--replay", "snake.jsonl", "--frames", "30", "--screenshot", "a.png"
    done = subprocess.run(
        [installed / "bin" / "pysync", "run", "snake.py", *options],
        cwd=elsewhere,
        env=environment(PYTHONPATH=os.fspath(installed)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "wrote a.png\n")
    assert done.stdout == f"True {installed / 'pysync'} {installed / 'runtime'}\n"
    assert len(np.unique(np.asarray(Image.open(elsewhere / "a.png")).reshape(-1, 4), axis=0)) > 100

"""`pysync build`, as a user runs it."""

import ast
import re
import subprocess
from xml.etree import ElementTree

import pytest

from runtime.cli import main

PROGRAM = r"""
from pysync import *

@node
def total(x):
    s = x + fby(0, s)
    return s

@node
def fill(c: bool, slow: int):
    return merge(c, {True: slow, False: 0})

@node
def game(x: int, c: bool, xs: list[float]):
    slow = total(when(x, c))
    match automaton('a" ]; evil [label="\\'):
        case 'a" ]; evil [label="\\':
            with reset(c):
                y = total(1)
            until(y > 3, "b")
        case "b":
            y = 0
    return fill(c, slow), y, [v * 2 for v in xs]

@shader
def glow(px: Pixel) -> vec3:
    return vec3(px.uv, 0.5)
"""


def build(tmp_path, source, *options):
    (tmp_path / "program.py").write_text(source)
    with pytest.raises(SystemExit) as stop:
        main(["build", str(tmp_path / "program.py"), "-o", str(tmp_path / "out"), *options])
    return stop.value.code


def test_every_stage_is_written(tmp_path, capsys):
    assert build(tmp_path, PROGRAM) == 0
    files = {path.name: path.read_text() for path in (tmp_path / "out" / "game").iterdir()}
    assert "slow: int = total(when(x, c, True))  # on c == True" in files["1-clocked.txt"]
    assert "def total(x: int) -> int:" in files["1-clocked.txt"]
    for stage in ("2-normalised.txt", "3-scheduled.txt"):
        assert re.search(r"if c: \S+ = total\(`slow:total`, x\)", files[stage])
    assert "class game_state:" in files["4-machine.txt"] and "def total(" in files["4-machine.txt"]
    assert "def total(" not in files["5-optimised.txt"]
    assert ast.parse(files["6-python.py"]).body
    assert "program.py:23" in files["lanes.txt"] and "program.py:23" in capsys.readouterr().out
    assert (tmp_path / "out" / "glow.frag").read_text().startswith("#version 330")
    assert "# slow: on c == True" in (tmp_path / "out" / "fill" / "1-clocked.txt").read_text()
    assert "style=dashed" in files["dataflow-total.dot"]


def test_graphviz_draws_the_dataflow_with_the_users_text_as_text(tmp_path):
    assert build(tmp_path, PROGRAM) == 0
    drawn = subprocess.run(["dot", "-Tsvg", tmp_path / "out/game/dataflow.dot"], capture_output=True, check=True)
    labels = {text.text for text in ElementTree.fromstring(drawn.stdout).iter("{http://www.w3.org/2000/svg}text")}
    assert {'case a" ]; evil [label="\\', "with reset(c)", "total", "only when c is True", "x: int"} <= labels
    assert not any(re.fullmatch(r"n\d+|evil", label) for label in labels)  # no edge leads to an undeclared vertex


@pytest.mark.parametrize(("target", "sign"), [("glsl-es", "#version 300 es"), ("shadertoy", "void mainImage(")])
def test_targets(tmp_path, target, sign):
    assert build(tmp_path, PROGRAM, "--target", target) == 0
    assert sign in (tmp_path / "out" / "glow.frag").read_text()


WITH_MEMORY = """
from pysync import *

@node
def age(index: int):
    n = fby(index, n + 1)
    return n

@node
def heat(x: float):
    h = fby(x, h * 0.9)
    return h

@shader
def cooling(px: Pixel) -> vec3:
    return vec3(heat(px.uv.x))

def view(_):
    return Particles(age, 10)
"""


@pytest.mark.parametrize("target", ["glsl330", "glsl-es"])
def test_each_pass_on_the_gpu_is_a_valid_file(tmp_path, target):
    assert build(tmp_path, WITH_MEMORY, "--target", target) == 0
    files = sorted((tmp_path / "out").glob("*.frag"))
    assert [file.name for file in files] == ["age.step1.frag", "cooling.frag", "cooling.step1.frag"]
    subprocess.run(["glslangValidator", *files], check=True)


def test_what_a_target_cannot_have_does_not_stop_the_rest(tmp_path, capsys):
    assert build(tmp_path, PROGRAM + WITH_MEMORY, "--target", "shadertoy") == 1
    assert "shadertoy" in capsys.readouterr().err.lower()
    assert [file.name for file in (tmp_path / "out").glob("*.frag")] == ["glow.frag"]


def test_errors(tmp_path, capsys):
    assert build(tmp_path, PROGRAM.replace("fby(0, s)", "s")) == 1
    assert "`s` depends on itself" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
    assert build(tmp_path, "x = 1") == 1
    assert "has no shader, and no node" in capsys.readouterr().err
    assert build(tmp_path, PROGRAM, "--target", "metal") == 2
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "game").write_text("in the way")
    assert build(tmp_path, PROGRAM) == 1
    assert "cannot write" in capsys.readouterr().err

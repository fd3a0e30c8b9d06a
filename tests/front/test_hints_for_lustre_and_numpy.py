"""Lustre and NumPy idioms either work, or are refused with what to write instead."""

import pytest

from pysync import CompileError, CompileWarning, render, vec2

PRELUDE = "from pysync import *; import numpy as np; ROWS = np.array([[1, 2], [3, 4]])"


@pytest.mark.parametrize(
    ("expression", "way_out"),
    [
        ("pre(x)", "`fby(first, x)`"),
        ("fby(x)", "`fby(first, x)`"),
        ("current(when(x, c))", "`y = merge(c, "),
        ("when(x, not c)", "`when(x, c, False)`"),
        ("when(x, x > 0)", "`c = x > 0`"),
        ("merge(c, when(x, c), 0)", "`merge(c, {True: a, False: b})`"),
        ("c or true", "`True`"),
        ("np.clip(x, 0, 1)", "`clamp(x, low, high)`"),
        ("np.arcsin(x)", "`asin(x)`"),
        ("np.abs(x)", "`abs(x)`"),
        ("np.linalg.norm(vec2(x))", "`length(v)`"),
        ("np.fft.fft([x])", "comprehensions over lists"),
    ],
)
def test_the_way_out_is_named(load, expression, way_out):
    program = load(f"@node\ndef main(x: float, c: bool):\n    return {expression}", PRELUDE)
    with pytest.raises(CompileError) as caught:
        program.main.instance("python")
    assert way_out in caught.value.diagnostic.help


NESTED = """
@node
def main(c: bool):
    early = {early}
    match mode := automaton("day"):
        case "day":
            match automaton("green"):
                case "green":
                    {guard}
            until(c, "night")
        case "night":
            pass
    return early
"""


@pytest.mark.parametrize(
    ("guard", "way_out"), [('until(c, "night")', "move the guard out"), ('until("green", c)', "condition comes first")]
)
def test_a_wrong_guard_is_explained(load, guard, way_out):
    with pytest.raises(CompileError, match=way_out):
        load(NESTED.format(early='mode == "day"', guard=guard)).main.instance("python")


@pytest.mark.parametrize("test", ['mode == "nite"', '"Night" != mode'])
def test_a_comparison_with_no_state_is_a_warning(load, test):
    with pytest.warns(CompileWarning, match="did you mean `night`"):
        load(NESTED.format(early=test, guard="pass")).main.instance("python")


@pytest.mark.parametrize("engine", ["reference", "python"])
def test_the_rows_of_a_constant_array_become_what_is_declared(load, engine):
    source = """
        @node
        def first(points: list[vec2]):
            return points[0]

        @node
        def main():
            points: list[vec2] = initially(ROWS)
            points = [2 * point for point in last(points)]
            return first(ROWS), points, ROWS[1]
    """
    assert load(source, PRELUDE).main.instance(engine).step() == (vec2(1, 2), [vec2(2, 4), vec2(6, 8)], [3, 4])
    with pytest.raises(CompileError, match=r"must be `list\[vec3\]`"):
        load(source.replace("vec2", "vec3"), PRELUDE).main.instance(engine)


def test_the_rows_of_a_constant_array_become_vectors_in_a_shader(load):
    source = """
        def pick(points: list[vec2], index):
            return points[index].yx

        @shader
        def main(px: Pixel):
            return vec4(pick(ROWS, int(px.xy.x)), 0, 1)
    """
    assert render(load(source, PRELUDE).main, (2, 1), "float32")[0, :, :2].tolist() == [[2, 1], [4, 3]]

import os
import re
import subprocess
import sys

import pytest

from pysync import render, vec2
from shaderc import compile_program
from shaderc.glsl.names import Namer, legal
from tests.shaderc.gpu import assert_valid, sources_of

AWKWARD = """
    input out filter sample half main struct distance gl_x a__b a_b θ theta 速度 texture length mod vec2_ sampler2D
    GL_ES index floor_mod frame_size frag_color result tag xy uniform precise _ _1 Pixel_ texel0 dvec3 iTime
""".split()  # noqa: SIM905


def test_awkward_names_work_as_locals_parameters_fields_and_uniforms(load, tmp_path):
    names, weighted = ", ".join(AWKWARD), " + ".join(f"{name} % 1000 * {n}" for n, name in enumerate(AWKWARD))
    module = load(f"""
        @dataclass(frozen=True)
        class struct:
            {"; ".join(f"{name}: float" for name in AWKWARD)}
        def average({names}):
            return {weighted}
        def attribute(record):
            {"; ".join(f"{name} = record.{name} + 1" for name in AWKWARD)}
            return average({names})
        @shader
        def main(px: Pixel, record: struct, {", ".join(f"{name}: float" for name in AWKWARD)}):
            return vec3(attribute(record), {weighted}, [1, 2][px.frame])
    """)
    values = {name: float(n) for n, name in enumerate(AWKWARD)}
    bound = module.main.bind(record=module.struct(**values), **values)
    assert render(bound, size=(1, 1), dtype="float32")[0, 0, :3].tolist() == list(bound(module.Pixel()))
    programs = [compile_program(None, module.main, dialect=dialect) for dialect in ("glsl330", "glsl-es")]
    assert_valid([source for program in programs for source in sources_of(program)], tmp_path)


def test_a_users_own_length_is_theirs(load):
    module = load("""
        import pysync as ps
        def length(v):
            return v.x + v.y
        @shader
        def both(px: Pixel, v: vec2):
            return vec3(length(v), ps.length(v), 0)
    """)
    assert render(module.both.bind(v=vec2(3, 4)), size=(1, 1), dtype="float32")[0, 0].tolist() == [7, 5, 0, 1]


def test_strings_cannot_break_out_into_the_source(load):
    module = load(r"""
        @shader
        def picky(px: Pixel, mode: str):
            return vec3(mode == "*/ }\n#error \\", mode == "", mode == "//")
    """)
    assert render(module.picky.bind(mode="*/ }\n#error \\"), size=(1, 1))[0, 0].tolist() == [255, 0, 0, 255]


@pytest.mark.parametrize(
    ("wanted", "name"),
    [("speed", "speed"), ("half", "half_"), ("θ", "theta"), ("café", "cafe"), ("a__b", "a_b"), ("gl_x", "my_gl_x")],
)
def test_spelling(wanted, name):
    assert legal(wanted) == name


def test_a_name_is_free_again_after_its_scope():
    names = Namer(["t"])
    with names.scope():
        assert [names.local(name) for name in ("t", "i", "i", "out", "out")] == ["t_2", "i", "i_2", "out_", "out_2"]
    assert names.fresh("i") == "i"


MARCHER = """
    STEPS = 64
    def march(scene, origin):
        travelled = 0.0
        for _ in range(STEPS):
            gap = scene(origin + travelled)
            if gap < 0.001:
                break
            travelled += gap
        return travelled
    def ball(p):
        return length(p) - (1 + p.x) * 2
    @shader
    def picture(px: Pixel, zoom: float = 2.0):
        return vec3(march(ball, px.uv * zoom) ** 2)
"""


def test_the_source_reads_like_the_python(load):
    source = load(MARCHER).picture.glsl
    for line in [
        "const int STEPS = 64;",
        "uniform float zoom;",
        "float march(vec2 origin) {",  # `scene` takes no room
        "        float gap = ball(origin + travelled);",
        "        travelled += gap;",
        "    return length(p) - (1.0 + p.x) * 2.0;",
    ]:
        assert line in source.splitlines()


def test_a_loop_holds_no_square_root_and_no_work_that_leaves_it(load):
    source = load("""
        @shader
        def orbit(px: Pixel):
            z, unused = px.uv, [1, 2][px.frame] // px.frame
            for count in range(9):
                z = z * z + px.uv
                if length(z) > 2:
                    return vec3(rand(count), rand(count + 1), 0)
            return vec3(0)
    """).orbit.glsl
    loop, after = source.partition("for (; count < 9; count++) {")[2].split("if (count < 9) {")
    assert "length_squared(z) > 4.0" in loop and "rand" not in loop and "rand(count + 1)" in after
    assert "unused" not in source and source.count("float rand") == 1


def test_glsl_lines_map_to_python_lines(load):
    stage = compile_program(None, load(MARCHER).picture).fragment
    python = {text.strip(): stage.span_at(number) for number, text in enumerate(stage.source.splitlines(), 1)}
    assert python["travelled += gap;"].text.strip() == "travelled += gap"
    assert python["if (gap < 0.001) {"].text.strip() == "if gap < 0.001:"
    assert python["#version 330 core"] is None


def test_the_source_does_not_depend_on_the_hash_seed():
    script = "from samples import life, raymarch; print(life.cells.glsl, raymarch.raymarch.glsl)"
    environments = [os.environ | {"PYTHONHASHSEED": seed} for seed in "12"]
    first, second = (subprocess.check_output([sys.executable, "-c", script], env=env) for env in environments)
    assert first == second and len(re.findall(b"#version", first)) == 3

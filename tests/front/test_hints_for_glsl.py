"""GLSL idioms either work, or are refused with what to write instead."""

import math

import pytest

from pysync import CompileError, Pixel, mat2, mat3, render, shader, vec2, vec3, vec4

PROGRAM = """
@shader
def main(px: Pixel, image: Texture, click: vec2 | None):
    colour, i = vec4(0), 0
    {}
    return colour
"""


@pytest.mark.parametrize(
    ("line", "way_out"),
    [
        ("sin(iTime)", "`px.time`"),
        ("texture(image, px.uv)", "`image.sample(uv)`"),
        ("lerp(0, 1, 0.5)", "`mix(a, b, t)`"),
        ("iChannel0", "`Texture` parameter"),
        ("2 * pi", "`from math import pi`"),
        ("image(px.uv)", "`.sample(uv)`"),
        ("image.width", "`image.size.x`"),
        ("px.resolution", "`px.size`"),
        ("px.dt", "bind `io.dt`"),
        ("px.uv.st", "`xy`, or of `rg`"),
        ("px.uv.length()", "`length(v)`"),
        ("mat2().T", "`transpose(m)`"),
        ("px.time ^ 2", "`**`"),
        ("colour * vec3(1)", "`.xyz` of the `vec4`"),
        ("mat4() @ vec3(1)", "`vec4(v, 1)` for a point"),
        ("colour.a = 1", "`colour = vec4(colour.r, colour.g, colour.b, ...)`"),
        ("colour.xz += 1", "`colour = vec4(..., colour.y, ..., colour.w)`"),
        ("for _ in range(3): i += vec3(1)", "`vec3(0)` in place of `0`"),
        ("if click: pass", "`is not None`"),
        ("if px.time > 1: discard", "`discard()`"),
        ("++i", "`i += 1`"),
        ("--i", "`i -= 1`"),
        ("rand()", "(seed, *keys)"),
    ],
)
def test_the_help_says_what_to_write(load, line, way_out):
    with pytest.raises(CompileError) as caught:
        load(PROGRAM.format(line)).main.glsl  # noqa: B018
    assert caught.value.diagnostic.span.line == 5
    assert way_out in caught.value.diagnostic.help


def test_a_name_of_pysyncs_that_is_not_imported(load):
    program = load(PROGRAM.format("fract(1.5)"), prelude="from pysync import Pixel, Texture, shader, vec2, vec4")
    with pytest.raises(CompileError, match="add `from pysync import fract`"):
        program.main.glsl  # noqa: B018


@shader
def mixed(px: Pixel) -> vec4:
    small, large = mat2(vec4(px.uv, px.xy)), mat3(px.uv, 3, vec4(4, 5, 6, px.time), px.size)
    return vec4(small @ vec2(1, 10), (large @ vec3(1, 10, 100)).xz + math.sin(px.time))


def test_a_matrix_takes_its_numbers_in_any_vectors():
    assert mat2(vec4(1, 2, 3, 4)) == mat2(1, vec2(2, 3), 4) == mat2(1, 2, 3, 4)
    on_gpu = render(mixed, (4, 2), "float32", time=0.5)[0, 3]
    assert on_gpu.tolist() == pytest.approx(list(mixed(Pixel.at(3, 1, vec2(4, 2), time=0.5))))

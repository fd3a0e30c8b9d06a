"""What is sent to a shader, and what passes between its stages."""

from dataclasses import dataclass
from enum import Enum

import numpy as np
import pytest

from pysync import (
    Draw,
    Fill,
    Frame,
    Mesh,
    Pixel,
    PysyncError,
    Texture,
    discard,
    ivec2,
    mat3,
    per_instance,
    render,
    shader,
    uint,
    vec2,
    vec3,
    vec4,
)
from runtime.gl.context import current, headless_context
from runtime.gl.targets import Format, Target
from samples.raymarch import raymarch
from shaderc import compile_program, source_of
from shaderc.program import EntryPoint
from tests.shaderc.gpu import assert_valid, sources_of


class Kind(Enum):
    DULL = 0
    SHINY = 1


@dataclass(frozen=True)
class Material:
    tint: vec3
    gloss: float
    glow: vec3
    weights: list[float]
    basis: mat3
    lit: bool
    kind: Kind
    seed: uint
    limit: int | None


@dataclass(frozen=True)
class Layer:
    image: Texture
    gain: float


RED, BLUE = (Texture(np.array([[colour]], np.uint8)) for colour in ((255, 0, 0, 255), (0, 0, 255, 255)))


def row_of(bound, width=1):
    return render(bound, size=(width, 1), dtype="float32")[0].tolist()


@shader
def unpacked(px: Pixel, m: Material, unused: float = 1.0):
    flags = vec4(m.lit, m.kind is Kind.SHINY, float(m.seed >> 30), -1 if m.limit is None else m.limit)
    weights = vec4(m.weights[0], m.weights[1], m.weights[-1], len(m.weights))
    return [vec4(m.tint, m.gloss), vec4(m.glow, 0), weights, vec4(m.basis[1], m.basis[2].x), flags][int(px.xy.x)]


@pytest.mark.parametrize("limit", [None, -7])
def test_a_record_arrives_whole(limit):
    material = Material(vec3(1, 2, 3), 4, vec3(5, 6, 7), [8, 9, 10], mat3(*range(9)), True, Kind.SHINY, uint(-1), limit)
    assert row_of(unpacked.bind(m=material), 5) == [
        [1, 2, 3, 4],
        [5, 6, 7, 0],
        [8, 9, 10, 3],
        [3, 4, 5, 6],
        [1, 1, 3, limit or -1],
    ]


@shader
def totals(px: Pixel, items: list[tuple[vec3, int, bool]]):
    return vec4(sum(n for _, n, chosen in items if chosen), len(items), items[-1][0].z, items[5000][1])


def test_a_list_may_be_longer_than_a_row_of_its_texture_or_empty():
    items = [(vec3(0, 0, n / 2), n, n % 3 == 0) for n in range(3000)]
    assert row_of(totals.bind(items=items)) == [[sum(range(0, 3000, 3)), 3000, 1499.5, 2999]]
    assert row_of(totals.bind(items=[])) == [[0, 0, 0, 0]]


def test_a_list_is_sliced_filtered_and_compared_without_a_copy():
    @shader
    def survey(px: Pixel, path: list[vec2], other: list[vec2]):
        climb = sum(b.y - a.y for a, b in zip(path, path[1:]) if b.y > a.y)  # noqa: RUF007
        lowest = min(path[::-2], key=lambda at: at.y)
        return vec4(climb, lowest.x, sum([at.x for at in path if at in other]), path == other)

    bound = survey.bind(path=[vec2(x, y) for x, y in enumerate([3, 1, 4, 2, 9])], other=[vec2(2, 4), vec2(4, 9)])
    assert row_of(bound) == [list(bound(Pixel()))] == [[10, 0, 6, 0]]


@pytest.mark.parametrize("items", [3, "abc", [1.5], None, np.zeros((2, 9))])
def test_a_value_of_another_type_names_the_uniform(items):
    with pytest.raises(PysyncError, match="`items`"):
        row_of(totals.bind(items=items))


def brightened(layer):
    return Layer(layer.image, layer.gain * 2)


def through(look, uv):
    return look(uv)


@shader
def layered(px: Pixel, base: Texture, top: Layer, maybe: Texture | None, gains: list[float]):
    colour = through(lambda uv: base.sample(uv) * gains[1], px.uv)
    top = brightened(top)
    colour += top.image[ivec2(-3, 9)] * top.gain
    for image in (base, top.image):
        colour += image.sample(px.uv, 0) * 100 * image.size.x
    return colour if maybe is None else -maybe.sample(px.uv)


def test_textures_pass_through_helpers_closures_records_and_unions():
    bound = layered.bind(base=RED, top=Layer(BLUE, 3), gains=[0, 2])
    assert row_of(bound.bind(maybe=None)) == [[102, 0, 106, 208]]
    assert row_of(bound.bind(maybe=BLUE)) == [[0, 0, -1, -1]]


def keep_left(px):
    if px.xy.x > 2:
        discard()
    return 1.0


@shader
def holed(px: Pixel):
    return vec3(keep_left(px) if px.xy.x < 3 else 1.0, 0, 0)


def test_discard_in_a_helper_happens_only_if_it_is_called():
    image = render(Frame(Fill(holed), clear=(0, 0, 1)), size=(4, 1))
    assert image[0, :, :3].tolist() == [[255, 0, 0], [255, 0, 0], [0, 0, 255], [255, 0, 0]]


@dataclass(frozen=True)
class Corner:
    at: vec2
    number: int
    odd: bool


@dataclass(frozen=True)
class Wide:
    """More than would fit in 16 attributes."""

    column: int
    matrices: tuple[mat3, mat3, mat3, mat3, mat3, mat3]


@dataclass(frozen=True)
class Passed:
    position: vec4
    height: float
    label: tuple[int, bool, Kind]
    extra: float | None


@shader.vertex
def place(corner: Corner, wide: Wide, gain: float) -> Passed:
    position = vec4(corner.at.x + wide.column - 1, corner.at.y * 2 - 1, 0, 1)
    extra = wide.matrices[5][2].z * gain if wide.column else None
    return Passed(position, corner.at.y, (corner.number, corner.odd, Kind.SHINY), extra)


@shader
def paint(passed: Passed, gain: int, offset: float) -> vec4:
    number, odd, kind = passed.label
    extra = -1 if passed.extra is None else passed.extra
    return vec4(passed.height, number * gain + offset, odd and kind is Kind.SHINY, extra)


def test_varyings_instances_and_uniforms_of_one_name_in_both_stages():
    square = Mesh(
        [Corner(vec2(x, y), 2**20 + 1, True) for x, y in [(0, 0), (1, 0), (0, 1), (1, 1)]], [0, 1, 2, 2, 1, 3]
    )
    wides = [Wide(column, (mat3(7),) * 6) for column in range(2)]
    vertex, fragment = (
        place.bind(wide=per_instance(wides), gain=0.5),
        paint.bind(gain=2, offset=per_instance([1.0, 5.0])),
    )
    image = render(Frame(Draw(square, vertex, fragment)), size=(2, 2), dtype="float32")
    assert image[0].tolist() == [[0.75, 2**21 + 3, 1, -1], [0.75, 2**21 + 7, 1, 3.5]]
    assert image[1, :, 0].tolist() == [0.25, 0.25]


@pytest.mark.parametrize("dialect", ["glsl330", "glsl-es"])
def test_all_of_these_are_valid_glsl(dialect, tmp_path):
    programs = [compile_program(None, each, dialect=dialect) for each in (unpacked, totals, layered, holed)]
    stages = EntryPoint(place, per_instance=frozenset(["wide"])), EntryPoint(paint, per_instance=frozenset(["offset"]))
    programs.append(compile_program(*stages, dialect=dialect))
    assert_valid([source for program in programs for source in sources_of(program)], tmp_path)


SHADERTOY = """#version 300 es
precision highp float;
uniform vec3 iResolution; uniform float iTime; uniform int iFrame; uniform vec4 iMouse;
uniform sampler2D iChannel0, iChannel1, iChannel2, iChannel3;
out vec4 shown;
%s
void main() { mainImage(shown, gl_FragCoord.xy); }
"""


def test_shadertoy_gets_constants_and_channels(tmp_path):
    @shader
    def toy(px: Pixel, image: Texture, centre: vec2, radius: float = 40.0):
        return image.sample(px.uv - centre + px.mouse).rgb * radius * px.time

    source = source_of(toy, "shadertoy")
    assert "const float radius = 40.0;" in source and "texture(iChannel0, " in source and "uniform" not in source
    assert_valid([("frag", SHADERTOY % source)], tmp_path)


@pytest.mark.parametrize("dialect", ["glsl-es", "shadertoy"])
def test_the_other_dialects_draw_the_same_picture(dialect):
    size, source = (48, 32), source_of(raymarch, dialect)
    with current(headless_context()) as context:
        program = context.program(
            vertex_shader=compile_program(None, raymarch, dialect="glsl-es").vertex.source,
            fragment_shader=SHADERTOY % source if dialect == "shadertoy" else source,
        )
        uniforms = {"iResolution": (*size, 1), "iTime": 2, "frame_size": size, "frame_scale": (1, 1), "frame_time": 2}
        for name in uniforms.keys() & set(program):
            program[name] = uniforms[name]
        target, triangle = Target(context, Format(size, "f1")), context.vertex_array(program, [])
        with context.scope(target.framebuffer, enable_only=0):
            triangle.render(vertices=3)
        picture = np.frombuffer(target.texture.read(), np.uint8).reshape(32, 48, 4)[::-1]
        for made in (triangle, program, target):
            made.release()
    assert np.abs(picture.astype(int) - render(raymarch, size, time=2)).max() <= 1

"""`sample` and `dFdx` where only some pixels go. softpipe shows a mistake here; llvmpipe often hides it."""

import re
import textwrap

import numpy as np
import pytest

from pysync import CompileWarning, Draw, Fill, Frame, Mesh, Particles, Pass, Texture, render
from shaderc import compile_program
from tests.graphics.support import place, show
from tests.shaderc.gpu import assert_valid, sources_of

pytestmark = pytest.mark.filterwarnings("error")

NOISE = np.random.default_rng(0).integers(0, 255, (2, 64, 64, 3), np.uint8)
A, B = (Texture(texels, mipmaps=True) for texels in NOISE)
FLAT = Texture(NOISE[0])
SIZE = 16, 16  # so `px.uv` picks mipmap 2

HELPERS = """
@dataclass(frozen=True)
class Material:
    skin: Texture
    table: Texture

def look(t, uv):
    return t.sample(uv + 0.3).rgb

def look_if(t, uv, wanted):
    if not wanted:
        return vec3(0.5)
    return look(t, uv + 0.1)

def cut(wanted):
    if wanted:
        discard()

def is_late(px):
    return px.time > 3

def found(uv, wanted):
    return uv if wanted else None

@node
def kept(t: Texture, uv: vec2) -> vec3:
    return t.sample(uv).rgb * fby(1.0, 0.5)

@node
def delayed(flag: bool) -> bool:
    return fby(flag, flag)

@node
def blurred(t: Texture, uv: vec2, wanted: bool) -> vec3:
    colour = initially(t.sample(uv).rgb)
    colour = nearby(colour, 1, 0) if wanted else t.sample(uv + 0.5).rgb
    return colour

@node
def drifting(uv: vec2) -> vec2:
    return uv + fby(0.0, 0.1)
"""
HEAD = """
@shader
def picture(px: Pixel, a: Texture, b: Texture, n: int = 3, shifts: list[vec2] = [vec2(0.1), vec2(0.7)]) -> vec3:
    k = int(px.xy.x) * 7 + int(px.xy.y) * 3
    odd = k % 3 == 1
"""

MENDED = {
    "conditional expression": "return a.sample(px.uv).rgb if odd else b.sample(px.uv).rgb",
    "and, or": "return vec3(float(odd and a.sample(px.uv).r > 0.5), float(odd or b.sample(px.uv).g > 0.5), 0)",
    "elif": """
        if odd:
            colour = vec3(0)
        elif a.sample(px.uv).r > 0.5:
            colour = b.sample(px.uv).rgb
        else:
            colour = a.sample(px.uv + 0.5).bgr
        return colour""",
    "match": """
        match k % 4:
            case 0:
                return a.sample(px.uv).rgb
            case 1 | 2 if b.sample(px.uv).r > 0.5:
                return look(b, px.uv)
            case _:
                return vec3(1)""",
    "each side changes uv": """
        uv = px.uv
        if odd:
            uv += 0.25
            colour = a.sample(uv).rgb
            uv += 0.125
            colour *= b.sample(uv).rgb
        else:
            uv = uv.yx
            colour = a.sample(uv).rgb
        return colour * vec3(uv, 1)""",
    "early returns": """
        if odd:
            return vec3(0)
        else:
            uv = px.uv + 0.2
        if n == 2:
            return a.sample(uv).rgb
        if k % 5 == 0:
            return a.sample(uv).bgr
        return b.sample(uv).rgb""",
    "discard": "if odd:\n    discard()\nreturn a.sample(px.uv).rgb",
    "discard in a helper": "cut(odd)\nreturn look(a, px.uv)",
    "helpers in helpers": "return look_if(a, px.uv, odd) if k % 5 else look_if(b, px.uv, not odd)",
    "a closure and a record": """
        material = Material(b, a)
        read = lambda shift: material.skin.sample(px.uv + shift).rgb
        return read(0.1) if odd else read(0.6)""",
    "uv from a sample": "return a.sample(px.uv + b.sample(vec2(0.5), 0).rg).rgb if odd else vec3(0)",
    "a loop in a branch": """
        total = vec3(0.1)
        if odd:
            uv = px.uv
            for _ in range(n):
                uv += 0.125
                total += a.sample(uv).rgb / 4
        return total""",
    "comprehensions in a branch": """
        if odd:
            return vec3(0)
        taps = [t.sample(px.uv).r for t in (a, b)]
        return vec3(taps[k % 2], sum(a.sample(px.uv + shift).g for shift in shifts) / 2, 0)""",
    "continue": """
        total = vec3(0)
        for i, shift in enumerate(shifts):
            if (k + i) % 3 == 0:
                continue
            total += look(a, px.uv + shift) / 2
        return total""",
    "a range that varies": "return sum((a.sample(px.uv).rgb / 4 for _ in range(k % 4)), vec3(0))",
    "while": """
        while k % 4 and a.sample(px.uv).r > 0.1:
            k += 1
        return vec3(k / 200)""",
    "break": """
        uv, total = px.uv, vec3(0)
        for i in range(9, 0, -2):
            total += a.sample(uv + i / 16).rgb / 5
            if (k + i) % 5 == 0:
                break
            uv -= 0.25
        return total * vec3(uv + 1, 1)""",
    "return from a loop in a branch": """
        if odd:
            for layer in range(4):
                colour = look(a, px.uv + layer / 4)
                if (k + layer) % 5 == 0:
                    return colour
        return look(b, px.uv)""",
    "a node in a branch": "return kept(a, px.uv) if odd else vec3(0)",
    "a branch in a node": "return blurred(a, px.uv, odd)",
    "a branch on a node": "return look(a, px.uv) if delayed(odd) else vec3(0)",
}
WARNED = {
    "a range that varies": "return sum((a.sample(px.uv * i).rgb for i in range(k % 4)), vec3(0))  # here",
    "marching": """
        at = px.uv
        while at.x < 2:
            at += a.sample(at).rg + 0.1  # here
        return vec3(at, 0)""",
    "a long loop": """
        for i in range(500):
            if i == k:
                return a.sample(px.uv * i).rgb  # here
        return vec3(0)""",
    "a loop that needs its branch to end": """
        if k > 0:
            while k < 300:
                k *= 2
            return a.sample(px.uv * k).rgb  # here
        return vec3(0)""",
    "a value that may be None": """
        uv = found(px.uv, odd)
        return vec3(0) if uv is None else a.sample(uv).rgb  # here""",
    "a root that the branch guards": """
        p = px.uv * 2 - 1
        if length(p) > 1:
            return vec3(0)
        return a.sample(p / (1 + sqrt(1 - dot(p, p)))).rgb  # here""",
    "uv from a node in the branch": "return a.sample(drifting(px.uv)).rgb if odd else vec3(0)  # here",
}
UNTOUCHED = {
    "uniforms": "return look(a, px.uv) if n > 2 and px.mouse.x < px.size.x else look(b, px.uv)",
    "the time, in a helper": "if is_late(px):\n    return vec3(0)\nreturn look_if(a, px.uv, px.frame == 0)",
    "a uniform break": """
        total = vec3(0)
        for shift in shifts:
            if shift.x > 0.5:
                break
            total += look(a, px.uv + shift)
        return total""",
    "after the branch": "uv = px.uv\nif odd:\n    uv += 1\nreturn look(a, uv)",
    "after a helper's early return": "return look(a, px.uv) * float(found(px.uv, odd) is None)",
    "a level": "return a.sample(px.uv, 1).rgb if odd else b[ivec2(px.xy)].rgb",
}


def source(body):
    return HELPERS + HEAD + textwrap.indent(textwrap.dedent(body).strip("\n"), "    ")


def with_levels(text):
    """The same, but each `sample` that has no level names the one that is right."""
    return re.sub(r"\.sample\(([^(),]*)\)", r".sample(\1, 2)", text)


def drawn(shader, a=A, b=B):
    return render(shader.bind(a=a, b=b), SIZE, "float32")


def assert_marks_its_line(caught):
    (warning,) = caught
    span = warning.message.args[0].span
    assert "# here" in span.text and (warning.filename, warning.lineno) == (span.file, span.line)


@pytest.mark.parametrize("case", MENDED)
def test_the_mipmap_is_the_right_one(load, case):
    text = source(MENDED[case])
    picture = load(text).picture
    assert any(stage.branch_samples for stage in compile_program(None, picture).fragment_stages)
    np.testing.assert_allclose(drawn(picture), drawn(load(with_levels(text)).picture), atol=0.005)


@pytest.mark.parametrize("dialect", ["glsl330", "glsl-es"])
def test_what_has_been_moved_is_valid_glsl(load, tmp_path, dialect):
    programs = [compile_program(None, load(source(body)).picture, dialect=dialect) for body in MENDED.values()]
    assert_valid([each for program in programs for each in sources_of(program)], tmp_path)


def test_coordinates_that_bend_give_what_sampling_before_the_branch_gives(load):
    uv = "px.uv ** 2 / (px.uv.y + 0.2) + b.sample(px.uv).rg"
    inside = load(source(f"return a.sample({uv}).rgb if odd else vec3(0)")).picture
    before = load(source(f"return a.sample({uv}).rgb * float(odd)")).picture
    np.testing.assert_allclose(drawn(inside), drawn(before), atol=0.005)


@pytest.mark.parametrize("case", WARNED)
def test_what_cannot_be_moved_warns_once_and_only_of_a_texture_with_mipmaps(load, case):
    text = source(WARNED[case])
    picture = load(text).picture
    drawn(picture, a=FLAT)
    with pytest.warns(CompileWarning, match=r"(?s)which mipmap.*sample\(uv, 0\)") as caught:
        drawn(picture)
        drawn(picture)
    assert_marks_its_line(caught)
    drawn(load(re.sub(r"(a\.sample\(.*)\)\.r", r"\1, 0).r", text)).picture)  # the way out


@pytest.mark.parametrize("case", UNTOUCHED)
def test_what_every_pixel_reaches_is_left_alone(load, case):
    picture = load(source(UNTOUCHED[case])).picture
    stage = compile_program(None, picture).fragment
    assert not stage.branch_samples and "sampled" not in stage.source


def test_without_mipmaps_the_sample_stays_in_its_branch(load, screen):
    picture = load(source("return look(a, px.uv) if odd else b.sample(px.uv, 0).rgb")).picture
    plain, repaired = (screen.renderer.programs.compiled(None, picture.bind(a=a, b=B)) for a in (FLAT, A))
    assert "odd ? look(" in plain.fragment.source
    assert repaired.fragment.source == picture.glsl != plain.fragment.source


def test_a_warning_follows_the_texture_through_a_record(load):
    module = load(
        HELPERS
        + """
@shader
def picture(px: Pixel, material: Material) -> vec3:
    return sum((look(material.table, px.uv * i) for i in range(int(px.xy.x))), look(material.skin, px.uv))
"""
    )
    render(module.picture.bind(material=module.Material(A, FLAT)), SIZE)
    with pytest.warns(CompileWarning, match="t.sample"):
        render(module.picture.bind(material=module.Material(FLAT, A)), SIZE)


@pytest.mark.parametrize("call", ["look", "kept"])
def test_a_pass_with_mipmaps_and_its_previous_frame(load, screen, call):
    text, pictures = source(f"return {call}(a, px.uv * 4) if odd else {call}(b, px.uv * 4)"), []
    noise = Fill(show.bind(picture=FLAT))
    for key, version in enumerate((text, with_levels(text))):
        reader = Fill(load(version).picture.bind(a=Pass.previous, b=Pass(noise, mipmaps=True)), key=key)
        for item in noise, reader:
            picture = screen.draw(Frame(Fill(show.bind(picture=Pass(item, clear=None, mipmaps=True, key=key)))), SIZE)
        pictures.append(picture)
    np.testing.assert_allclose(*pictures, atol=1)
    assert pictures[0][..., :3].std() > 5


def test_memory_outlasts_a_change_to_a_texture_with_mipmaps(load, screen):
    body = "ticks = count()\nreturn vec3(ticks, kept(a, px.uv).gb) if odd else vec3(ticks)"
    picture = load("@node\ndef count() -> int:\n    n = fby(0, n + 1)\n    return n\n" + source(body)).picture
    frames = [screen.draw(Frame(Fill(picture.bind(a=a, b=B))), SIZE, dtype="f4") for a in (FLAT, A, FLAT)]
    assert [np.unique(frame[..., 0]).tolist() for frame in frames] == [[0], [1], [2]]


def test_on_a_mesh_only_floats_vary(load):
    module = load("""
        from tests.graphics.support import Surface
        @shader
        def inside(surface: Surface, a: Texture) -> vec3:
            return a.sample(surface.uv).rgb if fract(surface.uv.x * 5) > 0.5 else vec3(0)
        @shader
        def before(surface: Surface, a: Texture) -> vec3:
            return a.sample(surface.uv).rgb * float(fract(surface.uv.x * 5) > 0.5)
        @dataclass(frozen=True)
        class Tile:
            position: vec4
            kind: int
        @shader
        def by_kind(tile: Tile, a: Texture) -> vec3:
            return a.sample(tile.position.xy).rgb if tile.kind else vec3(0)
    """)
    inside, before = (
        render(Frame(Draw(Mesh.sphere(), place, shader.bind(a=A)), samples=1), (32, 32))
        for shader in (module.inside, module.before)
    )
    np.testing.assert_allclose(inside, before, atol=1)
    assert inside[..., :3].any() and "? texture(" in module.by_kind.glsl


def test_vertices_and_particles_sample_the_full_size(load):
    module = load("""
        @dataclass(frozen=True)
        class Lit:
            position: vec4
            colour: vec3
        @shader.vertex
        def placed(vertex: Vertex, a: Texture) -> Lit:
            return Lit(vec4(vertex.position, 1), a.sample(vertex.position.xy + 0.5 / 64).rgb)
        @shader
        def shaded(lit: Lit) -> vec3:
            return lit.colour
        @node
        def probe(index: int, a: Texture) -> vec3:
            return a.sample(vec2(index * 8 + 0.5, 0.5) / 64).rgb
        @shader
        def listed(px: Pixel, colours: list[vec3]) -> vec3:
            return colours[int(px.xy.x)]
        TRIANGLE = Mesh([Vertex(vec3(x, y, 0)) for x, y in [(-1, -1), (3, -1), (-1, 3)]])
    """)
    on_mesh = render(Frame(Draw(module.TRIANGLE, module.placed.bind(a=A), module.shaded)), (2, 2))
    assert (on_mesh[..., :3] == NOISE[0, -1, 0]).all()
    particles = render(module.listed.bind(colours=Particles(module.probe, 8, a=A)), (8, 1))
    assert (particles[0, :, :3] == NOISE[0, -1, ::8]).all()


def test_a_derivative_in_a_branch_is_that_of_the_pixels_around(load):
    picture = load(
        source("""
        if odd:
            return vec3(0)
        ramp = px.xy.x * 3 - px.xy.y * 5
        return vec3(dFdx(ramp), dFdy(ramp), fwidth(ramp)) if k % 2 else vec3(0)""")
    ).picture
    pixels = drawn(picture, FLAT, FLAT)[..., :3].reshape(-1, 3)
    assert np.unique(pixels, axis=0).tolist() == [[0, 0, 0], [3, -5, 8]]


def test_a_derivative_that_cannot_be_moved_warns_when_it_is_compiled(load):
    picture = load(source("return vec3(sum(fwidth(px.uv.x * i) for i in range(k)))  # here")).picture
    with pytest.warns(CompileWarning, match="`fwidth` is undefined here") as caught:
        assert "fwidth" in picture.glsl
    assert_marks_its_line(caught)

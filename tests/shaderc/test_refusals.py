"""What cannot run on the GPU is a CompileError at the line marked `# here`, never an error from the driver."""

import pytest

from pysync import CompileError
from shaderc import compile_program, source_of

COMMON = """
@dataclass(frozen=True)
class Out:
    position: vec4
@node
def count():
    n = fby(0, n + 1)
    return n
"""
FLOATS = "; ".join(f"f{n}: float" for n in range(60))

CASES = {
    "not a colour": """
        @shader
        def s(px: Pixel):  # here
            return px.uv
    """,
    "has no parameter": """
        @shader
        def s():  # here
            return vec3(0)
    """,
    "list within a list": """
        @shader
        def s(px: Pixel,
              rows: list[list[float]]):  # here
            return vec3(rows[0][0])
    """,
    "list of textures": """
        @shader
        def s(px: Pixel,
              images: list[Texture]):  # here
            return images[0].sample(px.uv)
    """,
    "must know which texture or list this is": """
        @shader
        def s(px: Pixel, a: Texture, b: Texture):
            chosen = a if px.time > 1 else b
            return chosen.sample(px.uv)  # here
    """,
    "the round of a loop": """
        @shader
        def s(px: Pixel, a: Texture, b: Texture):
            total = vec4(0)
            for _ in range(px.frame):  # here
                total += a.sample(px.uv)
                a, b = b, a
            return total
    """,
    "needs 17 textures": f"""
        @shader
        def s(px: Pixel, {", ".join(f"t{n}: Texture" for n in range(17))}):  # here
            return vec3(0)
    """,
    "have 1040 numbers": f"""
        @shader
        def s(px: Pixel, {", ".join(f"m{n}: mat4" for n in range(65))}):  # here
            return vec3(0)
    """,
    "cannot run on the GPU": """
        @shader
        def s(px: Pixel):
            print(px.time)  # here
            return vec3(0)
    """,
    "not a record with `position: vec4`": """
        @shader.vertex
        def s(v: Vertex):  # here
            return v.position
    """,
    "`dFdx` cannot be used in a vertex shader": """
        def slope(x):
            return dFdx(x)  # here
        @shader.vertex
        def s(v: Vertex):
            return Out(vec4(slope(v.uv.x)))
    """,
    "`discard` cannot be used in a vertex shader": """
        @shader.vertex
        def s(v: Vertex):
            if v.uv.x > 0:
                discard()  # here
            return Out(vec4(0))
    """,
    "a node cannot be called in a vertex shader": """
        @shader.vertex
        def s(v: Vertex):
            return Out(vec4(count()))  # here
    """,
    "takes 16 for each vertex": f"""
        @dataclass(frozen=True)
        class Fat:
            {FLOATS}
        @shader.vertex
        def s(v: Fat):  # here
            return Out(vec4(v.f0))
    """,
    "passes 59 between stages": f"""
        @dataclass(frozen=True)
        class Fat:
            {FLOATS}
        @shader
        def s(v: Fat):  # here
            return vec4(v.f0)
    """,
    "cannot be passed between stages": """
        @shader
        def s(v: tuple[float, list[float]]):  # here
            return vec4(v[0])
    """,
    "remembers a list": """
        @node
        def trail(x):
            xs = initially([0.0, 0.0])  # here
            xs = [x, last(xs)[0]]
            return xs[1]
        @shader
        def s(px: Pixel):
            return vec3(trail(px.time))
    """,
    "a list whose length changes": """
        @node
        def growing(x):
            xs = initially([])
            xs = last(xs) + [x]  # here
            return len(xs)
        @shader
        def s(px: Pixel):
            return vec3(growing(px.time))
    """,
    "a process cannot run on the GPU": """
        @process
        def once():
            yield 1
        @node
        def world():
            return len(processes(once(), 0))  # here
        @shader
        def s(px: Pixel):
            return vec3(world())
    """,
    "inside a loop": """
        @shader
        def s(px: Pixel):
            return vec3(sum(count() for _ in range(3)))  # here
    """,
    "more than 48 scalars": """
        @node
        def wide(x):
            return mat4(x), mat4(x), mat4(x), count()
        @shader
        def s(px: Pixel):
            return vec3(wide(px.time)[3])  # here
    """,
    "has 33 scalars": """
        @node
        def heavy(x):
            a = fby((mat4(x), mat4(x)), a)
            b = fby(x, b + 1)  # here
            return a[0][0].x + a[1][0].x + b
        @shader
        def s(px: Pixel):
            return vec3(heavy(px.time))
    """,
    "in a comprehension": """
        @node
        def many():
            return sum([count() for _ in range(3)])  # here
        @shader
        def s(px: Pixel):
            return vec3(many())
    """,
    "`discard` cannot be used in a node": """
        def positive(x):
            if x < 0:
                discard()
            return x
        @node
        def picky(x):
            return fby(0.0, positive(x))
        @shader
        def s(px: Pixel):
            return vec3(picky(px.time))  # here
    """,
}


def refusal(compile_it):
    with pytest.raises(CompileError) as caught:
        compile_it()
    assert caught.value.diagnostic.span.text.endswith("# here"), str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("message", CASES)
def test_refusal(load, message):
    module = load(COMMON.replace("\n", "\n        ") + CASES[message])
    assert message in refusal(lambda: source_of(module.s))


def test_stages_must_agree(load):
    module = load(f"""{COMMON}
@shader.vertex
def place(v: Vertex):
    return Out(vec4(v.position, 1))
@shader
def paint(v: Vertex):  # here
    return v.normal
""")
    assert "returns `Out`" in refusal(lambda: compile_program(module.place, module.paint))
    assert "cannot fill the picture" in refusal(lambda: compile_program(None, module.paint))
    assert "Shadertoy only runs" in refusal(lambda: source_of(module.paint, "shadertoy"))

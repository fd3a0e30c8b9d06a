import dataclasses
import io
import math

import moderngl
import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter
from PIL import Image

import shaderc
from pysync import (
    Circle,
    CompileError,
    Draw,
    Fill,
    Frame,
    Line,
    Mesh,
    Pass,
    PysyncError,
    Rect,
    Sprite,
    Text,
    Texture,
    per_instance,
    render,
    vec2,
    vec3,
    vec4,
)
from runtime.gl.context import current
from runtime.gl.programs import driver_error
from runtime.gl.targets import Format, Target
from tests.graphics.support import paint, place, plain, quad, show

DOT = Texture([[1.0]])

MISTAKES = {
    "must be a vec2 or a pair": lambda: Circle(vec3(1), 3),
    "`radius` must be a number": lambda: Circle(vec2(1), "3"),
    "divide by 255": lambda: Rect((1, 1), 3, (255, 128, 0)),
    "did you mean `orange`": lambda: Line((0, 0), (1, 1), "ornage"),
    "`anchor` must be": lambda: Circle((1, 1), 3, anchor="middle"),
    "`text` must be a string": lambda: Text(5, (0, 0)),
    "wrap it, as in `Fill": lambda: Frame(show),
    "no value for `color`": lambda: Fill(plain),
    "is a vertex shader": lambda: Fill(place),
    "cannot fill the picture": lambda: Fill(paint),
    "uniform `color` of `plain`": lambda: Fill(plain.bind(color="red")),
    "uniform `picture` of `show`": lambda: Fill(show.bind(picture="a.png")),
    "takes no `per_instance`": lambda: Fill(plain.bind(color=per_instance([vec4(1)]))),
    "equally long": lambda: Draw(quad(), place.bind(transform=per_instance([])), paint.bind(color=per_instance([1]))),
    "call it": lambda: Draw(Mesh.cube, place, paint),
    "did you mean `lines`": lambda: Draw(quad(), place, paint, mode="line"),
    "index 3 is out of range": lambda: Mesh([(0, 0)] * 3, [1, 2, 3]),
    "has 2 numbers": lambda: Draw(Mesh(np.zeros((3, 2))), place, paint),
    "`cell` must be": lambda: Sprite(DOT, (0, 0), grid=(2, 2), cell=4),
    "inside a Pass": lambda: Fill(show.bind(picture=Pass.previous)),
    "`dtype` must be": lambda: Pass(dtype="float64"),
    "`scale` must be": lambda: Pass(scale=math.nan),
    "whole numbers from 1": lambda: Pass(size=(0, 5)),
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_a_mistake_names_its_cause_and_the_users_line(cause, screen):
    with pytest.raises(PysyncError) as caught:
        screen.draw(Frame(MISTAKES[cause]()))
    assert cause in str(caught.value)
    if not isinstance(caught.value, CompileError):
        span = caught.value.diagnostic.span
        assert (span.file, span.line) == (__file__, MISTAKES[cause].__code__.co_firstlineno)


SHADERS = """
@dataclass(frozen=True)
class Out:
    position: vec4

@shader.vertex
def corner(vertex: Vertex) -> Out:
    spread = sinh(vertex.position)
    return Out(vec4(spread * spread, 1))

@shader
def colour(point: Out) -> vec3:
    level = tanh(point.position.x)
    return vec3(level * level)
"""


@pytest.mark.parametrize(("function", "line"), [("sinh", 8), ("tanh", 13)])
def test_a_drivers_complaint_points_at_the_python_line(function, line, load, screen, monkeypatch):
    """The driver is given GLSL in which a built-in is misspelt, as if it lacked that one."""
    module, compile_program, link, links = load(SHADERS), shaderc.compile_program, moderngl.Context.program, []

    def spoilt(*entries, **options):
        program = compile_program(*entries, **options)
        stages = {name: getattr(program, name) for name in ("vertex", "fragment")}
        for name, stage in stages.items():
            stages[name] = dataclasses.replace(stage, source=stage.source.replace(f"{function}(", "absent("))
        return dataclasses.replace(program, **stages)

    monkeypatch.setattr(shaderc, "compile_program", spoilt)
    monkeypatch.setattr(moderngl.Context, "program", lambda self, **given: links.append(1) or link(self, **given))
    for _ in range(3):
        with pytest.raises(CompileError, match=r"(?s)driver refused.*absent") as caught:
            screen.draw(Frame(Draw(quad(), module.corner, module.colour)))
        assert (caught.value.diagnostic.span.file, caught.value.diagnostic.span.line) == (module.__file__, line)
    assert len(links) == 1


@pytest.mark.parametrize("form", ["0({}) : error C1008: undefined variable", "ERROR: 0:{}: Invalid call"])
def test_the_logs_of_other_drivers(form, load):
    module = load(SHADERS)
    program = shaderc.compile_program(module.corner, module.colour)
    number = next(n for n, text in enumerate(program.fragment.source.splitlines(), 1) if "tanh(" in text)
    log = f"GLSL Compiler failed\n\nfragment_shader\n===============\n{form.format(number)}\n"
    assert driver_error(log, program).diagnostic.span.line == 13


def test_a_target_that_the_driver_cannot_make(screen):
    with current(screen.context) as context:
        with pytest.raises(PysyncError, match="cannot make a picture of 1000000x1"):
            Target(context, Format((1_000_000, 1), "f1"))
        context.clear_errors()


def test_a_notebook_shows_frames_and_shaders_as_pictures():
    def shown(value):
        return DisplayFormatter().format(value)[0]

    for value in (Frame(Circle((99, 9), 50)), plain.bind(color=vec4(1, 0, 0, 1))):
        assert (np.asarray(Image.open(io.BytesIO(shown(value)["image/png"]))) == render(value)).all()
    assert [list(shown(value)) for value in (plain, place, paint)] == [["text/plain"]] * 3

"""Annotations that Python evaluates late, and the syntax of newer Pythons."""

import sys

import pytest

from pysync import CompileError, Input
from pysync.front.api import check_shader
from runtime.loading.loader import load_file
from runtime.play.version import Version

IMPORTS = (
    "from pysync import *; from dataclasses import dataclass; from collections.abc import Generator; "
    "from typing import TYPE_CHECKING, NamedTuple"
)
POSTPONED = "from __future__ import annotations; " + IMPORTS


def since(*version):
    return pytest.mark.skipif(sys.version_info < version, reason=f"needs Python {version[0]}.{version[1]}")


@pytest.fixture(params=[pytest.param(POSTPONED, id="postponed"), pytest.param(IMPORTS, id="lazy", marks=since(3, 14))])
def late(request):
    """A first line under which annotations are evaluated late."""
    return request.param


@pytest.fixture(params=[pytest.param(POSTPONED, id="postponed"), pytest.param(IMPORTS, id="plain")])
def either(request):
    return request.param


def step(module, *inputs):
    return module.main.instance("python").step(*inputs)


def refusal(module):
    with pytest.raises(CompileError) as caught:
        module.main.instance("python")
    return caught.value.diagnostic


def test_they_may_name_what_comes_later(load, late):
    text = """
        @node
        def main(ball: Ball) -> tuple[Real, list[Real]]:
            return moved(ball).at.x, processes(walk(1), None)

        def moved(ball: Ball) -> Ball:
            return Ball(ball.at + Point(1))

        @process
        def walk(start: Real) -> Generator[Real, None, None]:
            yield 2

        @dataclass(frozen=True, slots=True)
        class Ball:
            at: Point

        class Point(NamedTuple):
            x: Real

            def __add__(self, other: Point) -> Point:
                return Point(self.x + other.x)

        Real = float
    """
    module = load(text, late)
    x, shown = step(module, module.Ball(module.Point(2)))
    assert repr((x, list(shown))) == "(3.0, [2.0])"


def test_they_may_name_what_only_a_type_checker_imports(load, late):
    text = """
        if TYPE_CHECKING:
            from hints import Hint

        class Lost(Exception):
            def __init__(self, lives: Hint):
                self.lives = lives

        def first(x: float, y: list[Hint] | None) -> Hint:
            return x

        @process
        def script(n: Hint) -> Generator[Hint, None, None]:
            try:
                raise Lost(n)
            except Lost as lost:
                yield lost.lives

        @node
        def main(x: int) -> Hint:
            return first(x, [x]), processes(script(5), None)[0]

        @shader
        def paint(px: Pixel, level: Hint = 0.5) -> Hint:
            return vec3(level)
    """
    module = load(text, late)
    assert repr(step(module, 1)) == "(1.0, 5)"
    assert list(module.main.run([2], engine="python")[0]) == [2]
    assert "Hint" in repr(module.main) and "Hint" in repr(module.script)
    assert "level" in module.paint.bind(level=1.0).values and "uniform float" in module.paint.glsl


def test_the_classes_of_an_enclosing_function_stay_known_beside_an_unknown_name(load, late):
    text = """
        if TYPE_CHECKING:
            from hints import Hint

        def make():
            class Point(NamedTuple):
                x: float

            @node
            def main(point: Point) -> Hint:
                return point.x
            return main, Point(2)

        main, point = make()
    """
    module = load(text, late)
    assert step(module, module.point) == 2


TYPOS = {
    "parameter": ("@node\ndef main(x: flaot): return x", 3),
    "result": ("@node\ndef main() -> list[flaot]: return [1.0]", 3),
    "function": ("def f(x: flaot | None): return x\n@node\ndef main(): return f(1)", 2),
    "process": ("@process\ndef p(x: flaot): yield x\n@node\ndef main(): return processes(p(1), None)", 3),
    "dataclass": ("@dataclass(frozen=True)\nclass R:\n    a: flaot\n@node\ndef main(): return R(1)", 6),
    "named tuple": ("class R(NamedTuple):\n    a: tuple[flaot, int] | None\n@node\ndef main(r: R): return 1", 5),
    "constant": ("class R(NamedTuple):\n    a: flaot\nr = R(1)\n@node\ndef main(): return r", 6),
}


@pytest.mark.parametrize(("text", "line"), TYPOS.values(), ids=TYPOS)
def test_a_typo_is_an_error_in_the_program(text, line, load, late):
    found = refusal(load(text, late))
    assert "name 'flaot' is not defined" in found.title
    assert (found.span.line, found.help) == (line, "did you mean `float`?")


@pytest.mark.parametrize("annotation", ["Input.nothing", "'Input' | None", "int[0]", "1 / 0"])
def test_so_is_any_other_annotation_that_fails(annotation, load, late):
    found = refusal(load(f"@node\ndef main(x: {annotation}): return 1", late))
    assert found.title.startswith(f"the annotation `{annotation}` cannot be read") and found.span.line == 3


def test_a_typo_in_a_field_names_the_field(load, late):
    assert refusal(load(TYPOS["dataclass"][0], late)).title.startswith("in `R.a`, the annotation `flaot`")


def test_a_typo_in_a_shader(load, late):
    module = load("@shader\ndef paint(px: Pixle, level: float): return vec3(level)", late)
    with pytest.raises(CompileError, match="did you mean `Pixel`"):
        check_shader(module.paint)


@since(3, 14)
def test_a_typo_in_what_a_process_yields(load):
    text = "@process\ndef p() -> Generator[flaot]: yield 1\n@node\ndef main(): return processes(p(), None)"
    assert "name 'flaot' is not defined" in refusal(load(text, IMPORTS)).title


def test_an_app_needs_the_annotations_of_main_but_not_those_of_view(late, tmp_path):
    text = "@node\ndef main(io: {}): return io.frame\ndef view(n: Unknown) -> 'Frame' | None: return Frame()\n"
    file = tmp_path / "game.py"
    file.write_text(f"{late}\n{text.format('Input')}app = App(main, view)")
    assert Version(load_file(file).app, "python").step(Input(frame=3)) == 3
    file.write_text(f"{late}\n{text.format('Inptu')}app = App(main, view)")
    with pytest.raises(CompileError, match="did you mean `Input`"):
        Version(load_file(file).app, "python")


def test_a_type_that_contains_itself(load):
    found = refusal(load("Tree = list['Tree']\n@node\ndef main(tree: Tree): return 1"))
    assert "contains itself" in found.title and found.span.line == 4


@since(3, 12)
@pytest.mark.parametrize(
    ("aliases", "annotation", "given", "wanted"),
    [
        ("type Real = Later\nLater = float", "Real", 1, 1.0),
        ("type Pair[T] = tuple[T, T]", "Pair[float]", (1, 2), (1.0, 2.0)),
        ("type Pair[T] = tuple[T, T]", "Pair[Pair[float]]", ((1, 2), (3, 4)), ((1.0, 2.0), (3.0, 4.0))),
        ("type Swapped[A, B] = tuple[B, A]", "Swapped[int, float]", (1, 2), (1.0, 2)),
        ("type Same[T] = T\ntype Maybe[T] = Same[T] | None", "Maybe[float]", 1, 1.0),
        pytest.param("type Two[A, B = A] = tuple[A, B]", "Two[float]", (1, 2), (1.0, 2.0), marks=since(3, 13)),
    ],
)
def test_type_statements(aliases, annotation, given, wanted, load, either):
    assert repr(step(load(f"{aliases}\n@node\ndef main(x: {annotation}): return x", either), given)) == repr(wanted)


@since(3, 12)
@pytest.mark.parametrize(
    ("aliases", "annotation", "message"),
    [
        ("type Real = flaot", "Real", "the type `Real` cannot be read: name 'flaot' is not defined"),
        ("type Tree = int | list[Tree]", "Tree", "contains itself"),
        ("type Pair[T] = tuple[T, T]", "Pair[int, int]", "it is given 2 types"),
        ("type Pair[T] = tuple[T, T]", "Pair", "`x` needs a type"),
    ],
)
def test_type_statements_that_name_no_type(aliases, annotation, message, load, either):
    found = refusal(load(f"{aliases}\n@node\ndef main(x: {annotation}): return x", either))
    assert message in found.title and found.span.line == 4


@since(3, 12)
def test_type_parameters_are_left_open_and_hide_globals(load, either):
    text = """
        T = float
        type Script[Y] = Generator[Y, None, None]

        @dataclass(frozen=True)
        class Box[T]:
            item: T

            def get(self) -> T:
                item: T = self.item
                return item

        @node
        def held[T: (int, bool)](x: T) -> T:
            y: T = fby(x, y)
            return y

        @process
        def script() -> Script[float]:
            yield 4

        def make():
            class Point(NamedTuple):
                x: int

            @node
            def main[U](point: Point):
                def same[T](x: T) -> T:
                    return x
                return Box(point.x).get(), held(2), same(3), processes(script(), None)[0]
            return main, Point(1)

        main, point = make()
    """
    module = load(text, either)
    assert repr(step(module, module.point)) == "(1, 2, 3, 4.0)"


@pytest.mark.parametrize(
    ("statement", "what"),
    [
        pytest.param("type Real = float", "`type` inside a function", marks=since(3, 12)),
        pytest.param("print(t'{x}')", "a t-string", marks=since(3, 14)),
    ],
)
@pytest.mark.parametrize("decorator", ["@node", ""])
def test_newer_syntax_that_does_not_compile_is_named(statement, what, decorator, load):
    found = refusal(load(f"{decorator} \ndef f(x):\n    {statement}\n    return x\n@node\ndef main(): return f(1)"))
    assert found.title == f"{what} is not supported in compiled code"

"""A reload keeps what was compiled for the nodes and shaders that the edit has not reached, and nothing else."""

import dataclasses
import math
import sys
import warnings
from unittest import mock

import numpy as np
import pytest

from pysync import Input, PysyncError, Shader, vec2
from pysync.errors import Span
from pysync.front.api import parameters_of
from pysync.ir.types import Type
from pysync.nodes.compilation import Compilation
from pysync.optimise import Options
from pysync.reuse import CodeCache
from runtime.loading.loader import load_file
from runtime.loading.program import program_in, takes_pixel
from runtime.play.version import Version
from runtime.tracebacks import diagnostic_of
from shaderc import compile_program
from tests.app.programs import app_of, edit, write
from tests.mutated_samples.judge import ROOT, SAMPLES, StillRunning, processor_seconds
from tests.mutated_samples.mutate import mutant


def as_plain_data(value):
    """Plain data that compares in full. Classes and functions stay themselves, so a stale one differs."""
    if isinstance(value, Type):
        return as_plain_data(value.__reduce__())
    if isinstance(value, Span):
        return dataclasses.astuple(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return type(value), [as_plain_data(getattr(value, field.name)) for field in dataclasses.fields(value)]
    if isinstance(value, dict | tuple | list):
        return type(value), list(map(as_plain_data, value.items() if isinstance(value, dict) else value))
    return value.tobytes() if isinstance(value, np.ndarray) else value


def compilers_of(file):
    """The file's main node and its self-contained shaders, each with what compiles it."""
    module = load_file(file)
    main = program_in(module).main
    found = {main: lambda: Compilation(main).program(Options())} if main.__name__ != "_nothing" else {}
    for shader in vars(module).values():
        if isinstance(shader, Shader) and takes_pixel(shader) and all(each.type for each in parameters_of(shader)):
            found[shader] = lambda shader=shader: compile_program(None, shader)
    return found


def filled_cache(file):
    code_cache = CodeCache()
    for definition, compile in compilers_of(file).items():
        code_cache.get(definition.__name__, definition, compile)
    return code_cache


def taken_from(code_cache, file):
    """Says for each definition whether it was kept. What was kept must be what compiling it gives."""
    kept = {}
    for definition, compile in compilers_of(file).items():
        compiled = code_cache.get(definition.__name__, definition, spy := mock.Mock(return_value=None))
        kept[definition.__name__] = not spy.called
        assert spy.called or as_plain_data(compiled) == as_plain_data(compile()), definition
    return kept


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.stem)
def test_all_of_a_sample_is_kept_when_its_lines_move(sample, file):
    code_cache = filled_cache(write(file, sample.read_text(encoding="utf-8"), prelude=""))
    edit(file, "\n\n\n", "\n\n# a remark\n\n")
    kept = taken_from(code_cache, file)
    assert kept and all(kept.values()), kept


def check_mutants(sample, file, seeds):
    """How many definitions were kept, and how many were not."""
    text, outcomes = sample.read_text(encoding="utf-8"), []
    original = filled_cache(write(file, text, prelude=""))
    for seed in seeds:
        code_cache = CodeCache()
        code_cache._entries = dict(original._entries)
        write(file, mutant(text, seed), prelude="")
        with warnings.catch_warnings(action="ignore"):
            try:
                with processor_seconds(10):
                    compilers_of(file)
            except (PysyncError, StillRunning):
                continue
            outcomes += taken_from(code_cache, file).values()
    return outcomes.count(True), outcomes.count(False)


@pytest.mark.parametrize("name", ["snake", "stopwatch", "ball"])
def test_no_slip_of_the_hand_leaves_stale_code(name, tmp_path):
    assert all(check_mutants(ROOT / "samples" / f"{name}.py", tmp_path / f"spoilt_{name}.py", range(20)))


# Definitions, what `main` returns of them, and an edit outside `main` that changes that.
REACHES = [
    ("A = 1", "A", "A = 1", "A = 1.0"),
    ("A = 0.0", "A", "A = 0.0", "A = -0.0"),
    ("A = [vec2(1, 2)]", "A[0]", "1, 2", "1, 3"),
    ("A = {1: 2}", "A[1]", "1: 2", "1: 3"),
    ("import numpy; A = numpy.arange(3)", "A[2]", "arange(3)", "arange(3) * 2"),
    ("import math; math.knob = 1", "math.knob", "knob = 1", "knob = 2"),
    ("from math import sin as f", "f(1.0)", "sin as", "cos as"),
    ("", "abs(-1)", "\n@node", "\ndef abs(x): return x\n@node"),
    ("def g(): return 1\ndef f(): return g()", "f()", "return 1", "return 2"),
    ("A = 1\ndef f(x=A): return x", "f()", "A = 1", "A = 2"),
    ("A = 1\ndef f(*, x=A): return x", "f()", "A = 1", "A = 2"),
    ("def make(k): return lambda: k\nf = make(1)", "f()", "make(1)", "make(2)"),
    ("f, g = lambda: 1, lambda: 2", "f()", "f, g", "g, f"),
    ("both = lambda: 1, lambda: 2\nf = both[0]", "f()", "both[0]", "both[1]"),
    ("import functools; f = functools.partial(pow, 2)", "f(3)", "pow, 2", "pow, 3"),
    ("T = int\ndef f():\n    x: 'T' = 1\n    return x", "f()", "T = int", "T = float"),
    ("T = int\nU = 'T'\ndef f(x: U): return x", "f(1)", "T = int", "T = float"),
    ("T = int\nU = tuple['T']\ndef f(x: U): return x", "f((1,))", "T = int", "T = float"),
    ("class E(Enum):\n    A = 1", "E.A.value", "A = 1", "A = 2"),
    ("class E(Enum):\n    A = 1\n    B = 2", "[e.value for e in E][0]", "A = 1\n    B = 2", "B = 2\n    A = 1"),
    ("class C:\n    A = 1\nclass D(C): pass", "D.A", "A = 1", "A = 2"),
    ("class C:\n    def __init__(s): s.a = 1\nc = C()", "c.a", "a = 1", "a = 2"),
    ("@dataclass(frozen=True)\nclass R:\n    a: int = 1", "R().a", "= 1", "= 2"),
    ("T = int\n@dataclass(frozen=True)\nclass R:\n    a: 'T'", "R(1).a", "T = int", "T = float"),
    ("@dataclass(frozen=True, slots=True)\nclass R:\n    a: int\nr = R(1)", "r.a", "R(1)", "R(2)"),
    ("@dataclass(frozen=True)\nclass R:\n    def __neg__(s): return 1", "-R()", "return 1", "return 2"),
    ("A = 1\n@dataclass(frozen=True)\nclass R:\n    a = property(lambda s: A)", "R().a", "A = 1", "A = 2"),
    ("import enum\nclass E(Enum):\n    A = 1\n    a = enum.property(lambda s: 10)", "E.A.a", "10", "20"),
    ("class E(Enum):\n    A = 1\n    a = property(lambda s: __K)\n_E__K = 10", "E.A.a", "10", "20"),
    ("@node\ndef other(): return 0\nother.size = 10", "other.size", "10", "20"),
    ("import functools; f = functools.partial(abs); f.size = 10", "f.size", "10", "20"),
    ("vec2.knob = vec2(0, 10)", "vec2.knob", "10", "20"),
    ("class C:\n    _size_ = (1, 10)", "C._size_", "10", "20"),
    ("T = int\nclass C:\n    U = 'T'\ndef f(x: C.U): return x", "f(1)", "T = int", "T = float"),
    (
        "from collections.abc import Sized\n@Sized.register\n@dataclass(frozen=True)\nclass R: pass",
        "isinstance(R(), Sized)",
        "@Sized.register\n",
        "",
    ),
    (
        "import random; random.seed(1)\n@dataclass(frozen=True)\nclass R:\n"
        "    a = property(lambda s: random.random())\nr = R()",
        "r.a",
        "seed(1)",
        "seed(2)",
    ),
    (
        "A = 1\n@dataclass(frozen=True)\nclass R:\n    @property\n    def a(s):\n"
        "        global A\n        A += 1\n        return A\nr = R()",
        "r.a",
        "A = 1",
        "A = 20",
    ),
]
_RECORD, _TUPLE = "@dataclass(frozen=True)\nclass R:\n", "from typing import NamedTuple\nclass R(NamedTuple):\n"
_TO_FLOAT = "T = int", "T = float"
# The same, for edits that change nothing but what an annotation stands for.
ANNOTATIONS = [
    ("T = int\ndef f(x: T): return x", "f(1)", *_TO_FLOAT),
    ("T = int\n@node\ndef f() -> T: return 1", "f()", *_TO_FLOAT),
    (f"T = int\n{_RECORD}    'A record.'\n    a: T", "R(1).a", *_TO_FLOAT),
    (f"T = int\n{_TUPLE}    a: T", "R(1).a", *_TO_FLOAT),
    (f"{_TUPLE}    a: int", "R(1).a", "a: int", "a: float"),
    ("T = int\ndef make(U):\n    def f(x: U): return x\n    return f\nf = make(T)", "f(1)", *_TO_FLOAT),
]
if sys.version_info >= (3, 12):
    ANNOTATIONS += [
        ("type T = int\ndef f(x: T): return x", "f(1)", *_TO_FLOAT),
        ("type U = tuple[T]\nT = int\ndef f(x: U): return x", "f((1,))", *_TO_FLOAT),
        ("type P[A, B] = tuple[A]\ndef f(x: P[int, float]): return x", "f((1,))", "P[A, B]", "P[B, A]"),
        (f"type T = int\n{_RECORD}    a: T", "R(1).a", *_TO_FLOAT),
        ("T = int\ndef f[V](x: T, y: V) -> tuple[T, V]: return x, y", "f(1, 2)", *_TO_FLOAT),
        ("T = int\n@dataclass(frozen=True)\nclass R[V]:\n    a: T\n    b: V", "R(1, 2).a", *_TO_FLOAT),
    ]
if sys.version_info >= (3, 13):
    ANNOTATIONS += [("type P[A, T = int] = tuple[T]\ndef f(x: P[int]): return x", "f((1,))", *_TO_FLOAT)]
if sys.version_info >= (3, 14):
    ANNOTATIONS += [
        ("def f(x: T): return x\nT = int", "f(1)", *_TO_FLOAT),
        (f"{_RECORD}    a: T\nT = int", "R(1).a", *_TO_FLOAT),
        (f"{_TUPLE}    a: T\nT = int", "R(1).a", *_TO_FLOAT),
        ("if False: from hints import Hint\ndef f(x: T, y: Hint): return x\nT = int", "f(1, 2)", *_TO_FLOAT),
    ]


def app_text(definitions, result):
    return f"{definitions}\n@node\ndef main(): return {result}\napp = App(main, lambda _: Frame())\n"


@pytest.mark.parametrize(("definitions", "result", "old", "new"), REACHES + ANNOTATIONS)
def test_an_edit_reaches_a_node_by_any_route(definitions, result, old, new, file, monkeypatch):
    for owner in math, vec2:  # so that it is taken away again
        monkeypatch.setattr(owner, "knob", None, raising=False)
    code_cache = CodeCache()
    before = Version(app_of(file, app_text(definitions, result)), "python", code_cache).instance.step()
    after = Version(app_of(edit(file, old, new)), "python", code_cache).instance.step()
    assert repr(before) != repr(after) == repr(app_of(file).main.instance("python").step())


@pytest.mark.parametrize(("definitions", "result"), [case[:2] for case in ANNOTATIONS])
def test_annotations_alone_are_no_reason_to_compile_again(definitions, result, file):
    code_cache = filled_cache(write(file, app_text(definitions, result)))
    assert taken_from(code_cache, edit(file, "@node", "\n@node")) == {"main": True}


def test_an_object_that_raises_when_looked_at_is_compiled_all_the_same(file):
    text = app_text("class C(tuple):\n    _fields = None\n    k = 1", "C.k")
    assert Version(app_of(file, text), "python", CodeCache()).instance.step() == 1


def test_an_edit_reaches_a_node_through_a_module_of_the_users(file):
    helper, code_cache = write(file.with_name("knobs.py"), "A = 1"), CodeCache()
    assert Version(app_of(file, app_text("import knobs", "knobs.A")), "python", code_cache).instance.step() == 1
    edit(helper, "A = 1", "A = 2")
    assert Version(app_of(file), "python", code_cache).instance.step() == 2


def test_a_kept_node_gives_the_new_classes_and_fails_on_the_new_line(file, monkeypatch):
    text = "class Side(Enum):\n    LEFT = 1\n@node\ndef main(io: Input): return Side.LEFT, 1 // io.frame\n"
    code_cache = CodeCache()
    Version(app_of(file, text + "app = App(main, lambda _: Frame())"), "python", code_cache)
    module = load_file(edit(file, "@node", "\n\n@node"))
    monkeypatch.setattr("pysync.nodes.compilation.check_node", mock.Mock(side_effect=AssertionError("compiled again")))
    version = Version(module.app, "python", code_cache)
    assert version.step(Input(frame=1)) == (module.Side.LEFT, 1)
    with pytest.raises(ZeroDivisionError) as caught:
        version.step(Input(frame=0))
    assert diagnostic_of(caught.value).span.line == 7

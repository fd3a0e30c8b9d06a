"""`isinstance` and patterns answer as CPython does for each kind of value and class, or else refuse."""

import re

import pytest

from pysync import CompileError, CompileWarning, Fill, Frame, Texture, render
from pysync.ir.types import INT
from tests.cpu.compile_function import compile_function

PRELUDE = """
import abc, collections, enum, functools, itertools, math, numbers, types, typing
from collections.abc import *
from dataclasses import dataclass
import numpy as np
from pysync import *

class Colour(enum.Enum): RED = 1; BLUE = 2
class Level(enum.IntEnum): LOW = 1; HIGH = 2
class Suit(enum.StrEnum): CLUBS = "c"; HEARTS = "h"
class Pair(typing.NamedTuple): x: int; y: int
class Deck(list): pass
class Shape(abc.ABC): pass
@dataclass(frozen=True)
class Disc(Shape):
    x: float
    def __len__(self): return 1
@dataclass(frozen=True)
class Holder: items: list[int]
class Doubler:
    def __call__(self, n): return 2 * n
@typing.runtime_checkable
class HasX(typing.Protocol): x: float
def plain(n): return n
def counting(n): yield n
@node
def counter(n: int): return n
NESTED = (str, (set, (dict,)))
NUMBER, OPTIONAL, GENERIC = int | float, typing.Optional[str], list[int]
TABLE = {1: 10}
"""
CLASS_NAMES = """
    object type bool int float complex str bytes bytearray tuple list range set frozenset dict types.NoneType
    Container Hashable Iterable Iterator Reversible Generator Sized Callable Collection Sequence MutableSequence Set
    MutableSet Mapping MutableMapping KeysView ValuesView ItemsView numbers.Number numbers.Complex numbers.Real
    numbers.Rational numbers.Integral collections.OrderedDict collections.Counter types.FunctionType types.MethodType
    types.BuiltinFunctionType types.ModuleType functools.partial enum.Enum enum.EnumType Colour Level Pair Deck Shape
    Disc Doubler uint vec2 ivec2 mat2 Node Texture np.ndarray np.generic np.integer np.floating HasX
    typing.SupportsInt typing.SupportsIndex typing.SupportsAbs
"""
CLASSES = CLASS_NAMES.split()
COMPOUNDS = [
    *("(set, dict)", "int | None", "set | frozenset | list", "NESTED", "NUMBER", "()", "OPTIONAL"),
    *("typing.Sequence", "typing.Callable"),
]
PATTERNS = [f"{cls}()" for cls in CLASSES] + ["[*_]", "[]", "(_, _)", "dict(_) | set(_) | frozenset(_)", "list([_])"]

CONSTANTS = [
    *("None", "True", "1", "1.5", "2j", "uint(3)", "'ab'", "''", "()", "(1, 2.5)", "Pair(1, 2)", "[1]", "[]", "[[1]]"),
    *("{1}", "set()", "frozenset({1})", "{1: 2}", "{}", "collections.OrderedDict(a=1)", "collections.Counter('a')"),
    *("collections.defaultdict(int)", "type('Solid', (set,), {})()", "Colour.RED", "Level.LOW", "Suit.CLUBS"),
    *("Disc(1.0)", "vec2(1, 2)", "ivec2(1, 2)", "mat2(1)", "plain", "counting", "lambda: 0", "len", "math.sin", "sin"),
    *("functools.partial(plain, 1)", "functools.cache(plain)", "Disc(1.0).__len__", "Doubler()", "counter", "random"),
    *("int", "Disc", "Colour", "math"),
]
STAND_INS = ["range(2)", "Deck([1])", "np.arange(2)", "np.zeros((2, 2))", "np.int64(1)", "np.float32(1)", "np.True_"]
STAND_INS += ["np.float64(1)", "np.str_('a')"]
NOT_COMPILED = [
    *("b'ab'", "bytearray(1)", "TABLE.keys()", "TABLE.items()", "types.MappingProxyType(TABLE)", "iter([])"),
    *("counting(1)", "collections.deque()", "object()", "type('Name', (str,), {})()", "Texture(np.zeros((1, 1, 4)))"),
]
COMPUTED = [
    *("n", "n > 0", "n / 2", "n * 1j", "uint(n)", "(n, n)", "[n]", "Pair(n, n)", "Disc(n)", "vec2(n)", "mat2(n)"),
    *("Colour(n)", "Level(n)", "lambda: n", "lambda: 0", "{1: 2}", "'a' if n == 1 else None", "[n, n][:1]"),
    *("Disc(n) if n == 1 else Suit.CLUBS", "TABLE if n == 1 else None", "list(range(n))", "list(TABLE.keys())"),
]


def program(load, text):
    return load(PRELUDE + text, prelude="")


def matrix(load, value, subject):
    """A module whose `answers(n)` lists the answer of each test on `subject`, where the global `X` is `value`."""
    tests = [f"isinstance(x, {cls})" for cls in CLASSES + COMPOUNDS] + [f"is_{n}(x)" for n in range(len(PATTERNS))]
    text = "".join(
        f"def is_{n}(x):\n    match x:\n        case {pattern}:\n            return True\n    return False\n"
        for n, pattern in enumerate(PATTERNS)
    )
    return program(
        load, f"X = {value}\n{text}def answers(n):\n    x = {subject}\n    return [{', '.join(tests)}]\n" + NODE
    )


NODE = "@node\ndef main(n: int):\n    return answers(n)\n"


def labelled(answers):
    return dict(zip(CLASSES + COMPOUNDS + [f"case {pattern}" for pattern in PATTERNS], answers))


@pytest.mark.parametrize(("value", "subject"), [(v, "X") for v in CONSTANTS] + [("0", v) for v in COMPUTED])
def test_each_value_against_each_class(load, value, subject):
    module = matrix(load, value, subject)
    instance = module.main.instance("reference")
    for n in (1, 2):
        assert labelled(instance.step(n)) == labelled(module.answers(n))


@pytest.mark.parametrize("value", STAND_INS + NOT_COMPILED)
def test_a_global_that_is_named_in_the_test_is_asked_itself(load, value):
    tests = ", ".join(f"isinstance(X, {cls})" for cls in CLASSES + COMPOUNDS)
    module = program(load, f"X = {value}\ndef answers(n):\n    return [{tests}]\n{NODE}")
    assert labelled(module.main.instance("reference").step(1)) == labelled(module.answers(1))


@pytest.mark.parametrize(
    ("value", "subject"),
    [(v, "X") for v in STAND_INS]
    + [("np.ones((2, 2), int)", v) for v in ("X[n]", "X[n][n]", "X[n:]", "X[::-1]", "X[::n]")]
    + [("0", v) for v in ("range(n)", "TABLE.keys()", "TABLE.values()", "TABLE.items()")]
    + [("0", v) for v in ("(i for i in [n])", "counting(n)", "zip([n], [n])")],
)
def test_a_stand_in_gets_cpythons_answer_or_an_error(load, value, subject):
    patterns = "list() range() Sequence() Iterable() Iterator() Hashable() Set() Deck() int() float() bool() str()"
    patterns += " numbers.Real() np.ndarray() np.generic() HasX() vec2() [*_]"
    text = "".join(
        f"def is_{n}(x):\n    match x:\n        case {pattern}:\n            return True\n    return False\n"
        f"def test_{n}(n):\n    return is_{n}({subject})\n"
        for n, pattern in enumerate(patterns.split())
    )
    module, refused = program(load, f"X = {value}\n{text}"), []
    for n, pattern in enumerate(patterns.split()):
        test = getattr(module, f"test_{n}")
        try:
            assert compile_function(test, [INT], "reference")(1) == test(1), pattern
        except CompileError as error:
            assert "cannot tell from" in error.diagnostic.title
            refused.append(pattern)
    assert refused and "vec2()" not in refused


ROUTES = {
    "argument": "return is_list(R)",
    "choice": "return is_list(R if n else [n])",
    "result": "return is_list(plain(R))",
    "default": "return by_default()",
    "tuple": "return is_list((n, R)[1])",
    "constant tuple": "return is_list(BOTH[1])",
    "record": "return is_list(Holder(R).items)",
    "list": "return is_list([R, R][n])",
    "dict": "return is_list(BY_KEY[n])",
    "closure": "r = R\n    return (lambda: is_list(r))()",
    "generator": "return [answer for answer in each_is_list(R)]",
    "yielded": "return [is_list(r) for r in counting(R)]",
    "delay": "return is_list(fby([n], R))",
    "memory": "r = initially(R)\n    r = [n]\n    return is_list(last(r))",
    "node": "return tester(R)",
    "instances": "return [tester(r) for r in [R]]",
    "process": "return processes(parent_of(R), n)",
}
ROUTED = """
BOTH, BY_KEY = (1, R), {1: R}
def is_list(x): return isinstance(x, list)
def by_default(x=R): return is_list(x)
def each_is_list(x): yield is_list(x)
def later(n):
    x, found = [n], True
    for _ in range(2):
        found = isinstance(x, list)
        x = R
    return found
@node
def tester(x): return isinstance(x, list)
@process
def child(x): yield isinstance(x, list)
@process
def parent_of(x):
    spawn(child(x))
    yield True
@node
def main(n: int):
    """


@pytest.mark.parametrize("route", ROUTES)
def test_a_stand_in_is_followed_to_the_test(load, route):
    with pytest.raises(CompileError, match="may be a `range`") as caught:
        program(load, f"R = range(2){ROUTED}{ROUTES[route]}").main.instance("reference")
    assert "isinstance(x, list)" in caught.value.diagnostic.span.text


@pytest.mark.parametrize(
    "body",
    [
        "return is_list([n]) and R[n] == 1",
        "return is_list(list(R))",
        "return is_list((R, [n])[1])",
        "return is_list(max([(R, [n])], key=lambda pair: 0)[1])",
        "return isinstance(ivec2(R[n], 0).x if n else None, int)",
        "return is_list([*R, n])",
        "return is_list([r for r in R])",
        "return is_list([n] if R else [0])",
        "return is_list([[n], [0]][R[n]])",
        "return isinstance(int(R[n]) if n else None, int)",
        "return keep(lambda r: r > 0, R) == [1]",
    ],
)
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("stand_in", ["range(2)", "np.arange(2)"])
def test_a_stand_in_elsewhere_leaves_a_real_list_alone(load, stand_in, body):
    assert program(load, f"R = {stand_in}{ROUTED}{body}").main.instance("reference").step(1) is True


@pytest.mark.parametrize("body", ["return later(n)", "return len(plain(R)) == 2 and is_list(plain([n]))"])
def test_one_that_only_may_arrive_gets_a_warning(load, body):
    with pytest.warns(CompileWarning, match="may be a `range`"):
        assert program(load, f"R = range(2){ROUTED}{body}").main.instance("reference").step(1) is True


@pytest.mark.parametrize("engine", ["reference", "python", "native"])
def test_each_engine_takes_the_branch_for_a_set_and_a_dict(load, engine):
    text = """
def size(x):
    match x:
        case dict(table):
            return table[1]
    return len(x) if isinstance(x, set) else -1
SOLID = {1, 2, 3}
def answers(n): return size(SOLID), size(TABLE), size(n)
"""
    assert program(load, text + NODE).main.instance(engine).step(1) == (3, 10, -1)


def test_a_shader_answers_alike(load):
    module = program(
        load,
        """
SOLID = {1, 2}
def kinds(x):
    return isinstance(x, Set) + 2 * isinstance(x, Mapping) + 4 * isinstance(x, Texture) + 8 * isinstance(x, Callable)
@shader
def main(px: Pixel, image: Texture):
    return vec4(kinds(SOLID), kinds(TABLE), kinds(image), kinds(plain) + kinds(px.xy))
@shader
def of_a_pass(px: Pixel, image: Texture):
    return vec4(isinstance(image, Pass))
ROWS = np.ones((2, 2))
@shader
def of_an_array(px: Pixel):
    return vec4(isinstance(ROWS[int(px.xy.x)], list))
""",
    )
    frame = Frame(Fill(module.main.bind(image=Texture(module.np.zeros((1, 1, 4))))))
    assert render(frame, (1, 1), "float32")[0, 0].tolist() == [1, 2, 4, 8]
    with pytest.raises(CompileError, match="one kind of texture"):
        module.of_a_pass.glsl  # noqa: B018
    with pytest.raises(CompileError, match="NumPy's `ndarray`"):
        module.of_an_array.glsl  # noqa: B018


@pytest.mark.parametrize(
    "written",
    [
        *("bool(EMPTY)", "bool(TABLE)", "not NOTHING", "1 if EMPTY else 2", "bool(EMPTY if n else None)"),
        *("TABLE == SAME", "TABLE != SAME", "TABLE is SAME", "TABLE is TABLE", "TABLE == EMPTY", "NOTHING == EMPTY"),
        *("NOTHING == FROZEN", "(TABLE if n else None) is SAME", "(TABLE if n else None) == SAME"),
        *("is_one_of(n, (str, int))", "is_one_of(TABLE, NESTED)"),
    ],
)
def test_truth_and_equality_of_constant_sets_and_dicts(load, written):
    text = "EMPTY, SAME, NOTHING, FROZEN = {}, dict(TABLE), set(), frozenset()\n"
    text += "def is_one_of(x, classes): return isinstance(x, classes)\n"
    module = program(load, f"{text}def answers(n): return {written}\n{NODE}")
    assert [module.main.instance("python").step(n) for n in (0, 1)] == [module.answers(0), module.answers(1)]


@pytest.mark.parametrize(
    ("body", "title"),
    [
        ("return type(n) is int", "`type` cannot be called"),
        ("return callable(n)", "`callable` cannot be called"),
        ("return isinstance(n, GENERIC)", "this is not a class"),
        ("return isinstance(n, typing.Any)", "this is not a class"),
        ("return isinstance(n, n)", "this is not a class"),
        ("return isinstance(n, Even)", "cannot tell which values of `int`"),
        ("return isinstance(n, Unchecked)", "raises TypeError"),
        ("match TABLE:\n        case {1: _}: return 1", "a mapping pattern"),
        ("match Run(n):\n        case [_]: return 1", "cannot match the items of a `Run`"),
        ("match n:\n        case int(_, real=3): return 1", "both the `int` and its attributes"),
    ],
)
def test_what_cannot_be_answered_is_refused(load, body, title):
    text = """
class ByValue(type):
    def __instancecheck__(cls, n): return n % 2 == 0
class Even(metaclass=ByValue): pass
class Unchecked(typing.Protocol): x: int
@dataclass(frozen=True)
class Run(Sequence):
    n: int
    def __len__(self): return self.n
    def __getitem__(self, index): return 0
"""
    with pytest.raises(CompileError, match=re.escape(title)):
        program(load, f"{text}def answers(n):\n    {body}\n{NODE}").main.instance("python")

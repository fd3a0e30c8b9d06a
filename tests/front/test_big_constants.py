"""A long constant is taken a column at a time: it means what its items mean, and costs no call for each."""

import enum
import random
import sys
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest

from pysync import CompileError, mat2, node, render, uint, vec2
from pysync.ir.join import join
from pysync.ir.types import INT, NEVER, ListType, TupleType
from pysync.ir.values import ValueMismatch, conform, type_of


class Tile(enum.Enum):
    WALL = "#"
    FLOOR = "."


class Pair(NamedTuple):
    x: int
    y: float


@dataclass(frozen=True)
class Room:
    doors: list[int]
    name: str | None


@dataclass(frozen=True)
class Box:
    content: object


ITEMS = {
    "ints": lambda i: i - 5,
    "ints that wrap": lambda i: 2**63 - 3 + i,
    "floats": lambda i: i / 4,
    "bools": lambda i: i % 3 == 0,
    "ints among floats": lambda i: [1, 2.5, True][i % 3],
    "complex numbers": lambda i: [1j, 2][i % 2],
    "uints": uint,
    "strings": lambda i: "abc"[i % 3],
    "nothing": lambda i: None,
    "optionals": lambda i: [None, i, 0.5][i % 3],
    "enums": lambda i: [Tile.WALL, Tile.FLOOR, None][i % 3],
    "vectors": lambda i: vec2(i, 1),
    "matrices": lambda i: mat2(i % 2, 2, 3, 4),
    "tuples": lambda i: (i, (None, 0.5) if i % 2 else ("a", 1)),
    "optional tuples": lambda i: (i, i) if i % 2 else None,
    "empty tuples": lambda i: (),
    "named tuples": lambda i: Pair(i, i),
    "records": lambda i: Room([i] * (i % 3), "hall" if i % 2 else None),
    "open records": lambda i: Box(i if i % 2 else 0.5),
    "unions": lambda i: [Pair(i, 0.5), Tile.WALL, "a", None][i % 4],
    "ragged rows": lambda i: [i, 0.5][: i % 3],
    "optional rows": lambda i: [[i, None]] if i % 2 else None,
    "rows of nothing": lambda i: [None] * (i % 3),
    "NumPy's numbers": lambda i: (np.int32(i), np.float32(i), np.bool_(i % 2)),
}
ARRAYS = {
    "floats": lambda n: np.arange(n) / 2,
    "an image": lambda n: np.arange(6 * n, dtype=np.uint8).reshape(n, 2, 3),
    "a mask": lambda n: np.eye(n, 3, dtype=bool),
    "words that wrap": lambda n: np.full(n, 2**64 - 1, np.uint64),
    "empty rows": lambda n: np.zeros((n, 0)),
    "objects": lambda n: np.array([None, 1] * n),
    "structures": lambda n: np.ones(n, [("a", int), ("b", float)]),
    "a range": lambda n: range(n, 0, -1),
}


def reading(table):
    @node
    def main(i: int):
        return table[i]

    return main


def one_by_one(items):
    element = NEVER
    for item in items:
        element = join(element, type_of(item))
    return element, [conform(item, element) for item in items]


@pytest.mark.parametrize("engine", ["reference", "python"])
@pytest.mark.parametrize("kind", [*ITEMS, *(f"array: {name}" for name in ARRAYS)])
def test_a_long_list_is_its_items(kind, engine):
    table = [ITEMS[kind](i) for i in range(40)] if kind in ITEMS else ARRAYS[kind.removeprefix("array: ")](40)
    element, expected = one_by_one(table)
    assert type_of(table) is ListType(element)
    instance = reading(table).instance(engine)
    assert repr([instance.step(i) for i in range(len(table))]) == repr(expected)


def test_mixtures_get_the_type_or_the_refusal_that_their_items_get():
    rng, makers = random.Random(1), list(ITEMS.values())
    for _ in range(300):
        chosen = rng.sample(makers, 2)
        table = [rng.choice(chosen)(i) for i in range(30)]
        element = NEVER
        for item in table:
            element = element and join(element, type_of(item))
        if element is None:
            with pytest.raises(ValueMismatch):
                type_of(table)
        else:
            assert type_of(table) is ListType(element)
            assert repr(conform(table, ListType(element))) == repr(one_by_one(table)[1])


@pytest.mark.parametrize("odd", [(1,), (1, "a"), [1, 2, 3], None])
def test_one_item_that_does_not_fit_is_found(odd):
    with pytest.raises(ValueMismatch, match="expected"):
        conform([(1, 2)] * 20 + [odd], ListType(TupleType((INT, INT))))


def test_the_native_engine_reads_the_same_data():
    table = [Room([i] * (i % 3), "hall" if i % 2 else None) for i in range(40)]
    instance = reading(table).instance("native")
    assert [instance.step(i) for i in range(40)] == table


def test_a_constant_is_copied_when_it_is_compiled():
    table = [[i] for i in range(20)]
    instance = reading(table).instance("reference")
    table[3][0] = table[4] = None
    assert [instance.step(3), instance.step(4)] == [[3], [4]]


def calls_to_start(main, engine):
    count = 0

    def note(frame, event, argument):
        nonlocal count
        count += event == "call"

    sys.setprofile(note)
    try:
        main.instance(engine).step(1)
    finally:
        sys.setprofile(None)
    return count


@pytest.mark.parametrize("engine", ["reference", "python"])
@pytest.mark.parametrize(
    ("constant", "use"),
    [
        ("list(range(N))", "X[i]"),
        ("[1, 0.5, True] * N", "X[i]"),
        ("[True] + [None] * N", "X[i]"),
        ("[(i, 0.5, 'a') for i in range(N)]", "X[i]"),
        ("[[i, 0] for i in range(N)]", "X[i][i]"),
        ("[Key.A, Key.B] * N", "X[i]"),
        ("{(i, i) for i in range(N)}", "any(True for _ in X)"),
        ("{i: i / 2 for i in range(N)}", "X[i] + X.get(i, 0)"),
        ("np.zeros((N, 2, 3), np.uint8)", "X[i][i][0]"),
        ("'ab' * N", "X[i]"),
    ],
)
def test_the_number_of_calls_does_not_grow_with_the_constant(load, constant, use, engine):
    text = f"import numpy as np\nN = {{}}\nX = {constant}\n@node\ndef main(i: int):\n    return {use}"
    short, long = (calls_to_start(load(text.replace("{}", str(n))).main, engine) for n in (20, 40_000))
    assert long < short + 10_000  # a long list also takes a few more steps than a short one


@pytest.mark.parametrize(
    ("constant", "message"),
    [
        ("range(10**30)", "too many items: the limit is 50,000,000"),
        ("[[0] * 10**5] * 10**5", "too many items"),
        ("np.broadcast_to(0.0, (10**6, 10**6))", "too many items"),
        ("{0: range(10**12)}", "too many items"),
        ("(0,) * 10**6", "too many parts: the limit is 512"),
        ("[(0,) * 10**6]", "too many parts"),
        ("[]; X.append(X)", "nests too deeply"),
    ],
)
def test_a_hopeless_constant_is_refused_with_the_limit(load, constant, message):
    with pytest.raises(CompileError, match=message) as caught:
        load(f"import numpy as np\nX = {constant}\n@node\ndef main(i: int):\n    return X[i]").main.instance("python")
    assert caught.value.diagnostic.span.text.strip() == "return X[i]"


SHADER = """
X, GRID, KEYS = [0.5] * 10_000, [[0.5] * 100] * 100, dict.fromkeys(range(10_000), 0.5)
def pick(xs, i):
    return xs[i]
@shader
def main(px: Pixel):
    i = int(px.xy.x)
    return vec4({})
"""


@pytest.mark.parametrize("use", ["X[i]", "pick(X, i)", "sum(X)", "GRID[i][i]", "KEYS[i]", "i in KEYS"])
def test_a_shader_does_not_pick_from_what_would_stall_the_driver(load, use):
    with pytest.raises(CompileError, match="the limit is 8,000 items"):
        load(SHADER.format(use)).main.glsl  # noqa: B018


@pytest.mark.parametrize(("use", "expected"), [("X[3]", 0.5), ("len(X)", 10_000), ("GRID[3][i]", 0.5)])
def test_a_shader_may_read_a_known_part_of_a_long_constant(load, use, expected):
    assert render(load(SHADER.format(use)).main, (1, 1), "float32")[0, 0, 0] == expected

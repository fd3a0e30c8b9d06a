"""A node's list in plain Python, with a real `list` of the same items as the oracle."""

import array
import bisect
import copy
import dataclasses
import heapq
import io
import json
import math
import operator
import pickle
import random
import struct
from collections.abc import MutableSequence
from typing import NamedTuple

import numba
import numpy as np
import pytest
from PIL import Image, ImageDraw

from pysync import initially, last, node, vec2
from pysync.data import packed
from pysync.ir.types import INT

LONG = 4200  # more than one batch


@dataclasses.dataclass(frozen=True)
class Cell:
    is_open: bool
    visits: int


class Spot(NamedTuple):
    x: int
    y: int


@dataclasses.dataclass(frozen=True)
class World:
    numbers: list[int]
    pairs: list[tuple[int, int]]
    spots: list[Spot]
    words: list[str]
    cells: list[Cell]
    grid: list[list[Cell]]


@node
def world(count: int) -> World:
    return World(
        [i * 37 % 101 for i in range(count)],
        [(i % 16, i * 7 % 16) for i in range(count)],
        [Spot(i, -i) for i in range(count)],
        ["odd" if i % 2 == 1 else "even" for i in range(count)],
        [Cell(i % 3 == 0, i) for i in range(count)],
        [[Cell(x < y, x) for x in range(count)] for y in range(2)],
    )


@node
def echo(numbers: list[int]) -> list[int]:
    return numbers


def fresh(count, field="numbers"):
    return getattr(world.instance("python").step(count), field)


def drawn(points):
    image = Image.new("L", (16, 16))
    ImageDraw.Draw(image).line(points, fill=255)
    return image.tobytes()


def dumped(items):
    file = io.StringIO()
    json.dump(items, file)
    return file.getvalue()


def matched(items):
    match items:
        case list([first, *others]):
            return first, others
        case []:
            return "empty"


def added_in_place(items):
    alias = target = [0]
    target += items
    return alias, target is alias


def spliced(items):
    target = [0, 1]
    target[1:1] = items
    target.extend(items)
    return target


READS = {
    "numbers": [
        lambda xs: (len(xs), bool(xs), repr(xs), f"{xs}", 37 in xs, -1 in xs, xs.count(0)),
        lambda xs: (xs.index(74), xs.index(74, 1, 3), xs.index(74, -len(xs))),
        lambda xs: xs.index(-1),
        lambda xs: (xs[0], xs[-1], xs[True], xs[np.int64(2)], xs[-len(xs)]),
        lambda xs: [xs[i] for i in range(len(xs))],
        lambda xs: [xs[i] for i in range(len(xs) - 1, 0, -97)],
        lambda xs: xs[len(xs)],
        lambda xs: xs[-len(xs) - 1],
        lambda xs: xs[1.0],
        lambda xs: (xs[1:3], xs[::-2], xs[3:1], xs[1:][1:]),
        lambda xs: (xs * 2, 2 * xs, xs * -1, xs + [1], [0] + xs, xs + xs),
        lambda xs: xs + (1,),
        lambda xs: xs * 1.5,
        lambda xs: (xs < [1], xs <= xs, xs > [0], xs >= [0, 38], xs != [], xs == tuple(xs)),
        lambda xs: (operator.lt([0], xs), operator.eq([], xs), operator.eq(list(xs), xs)),
        lambda xs: xs < (1,),
        lambda xs: (list(xs), tuple(xs), (*xs,), set(xs), bytes(xs), list(reversed(xs)), list(zip(xs, xs))),
        lambda xs: (sorted(xs), sum(xs), math.fsum(xs), max(xs)),
        lambda xs: (isinstance(xs, list), isinstance(xs, MutableSequence), isinstance(xs, tuple)),
        lambda xs: type(xs)(x + 1 for x in xs),
        lambda xs: (type(xs.copy()), xs.copy(), copy.copy(xs), copy.deepcopy(xs), pickle.loads(pickle.dumps(xs))),
        lambda xs: (json.dumps(xs), json.dumps(xs, indent=1), json.dumps({"a": (xs, [xs])}, default=str)),
        lambda xs: (random.Random(1).choice(xs), random.Random(1).sample(xs, 2), random.Random(1).choices(xs, xs)),
        lambda xs: (bisect.bisect(xs, 40), heapq.nsmallest(2, xs), list(heapq.merge(xs, xs))),
        lambda xs: (array.array("d", xs), struct.pack(f"{len(xs)}i", *xs)),
        lambda xs: (np.array([xs, xs]).tolist(), np.concatenate([xs, xs]).tolist(), np.sum(xs)),
        hash,
        dumped,
        matched,
        added_in_place,
        spliced,
    ],
    "pairs": [lambda xs: ((1, 7) in xs, [1, 7] in xs, dict(xs)), json.dumps, drawn],
    "spots": [lambda xs: (Spot(1, -1) in xs, (1, -1) in xs), json.dumps],
    "words": [", ".join, json.dumps, sorted],
    "cells": [lambda xs: Cell(False, 1) in xs, lambda xs: json.dumps(xs, default=vars), json.dumps, sorted],
}


def outcome(use, items):
    try:
        return use(items)
    except (TypeError, ValueError, IndexError) as error:
        return type(error)


@pytest.mark.parametrize("count", [0, 5, LONG])
@pytest.mark.parametrize("field", READS)
def test_reading_gives_what_a_list_gives_the_first_time_and_the_second(field, count):
    output = fresh(count, field)
    real = output.tolist()
    assert type(real) is list and len(real) == count
    for use in READS[field]:
        unread, expected = packed.PackedList(output.element, output.words), outcome(use, real)
        assert [outcome(use, unread), outcome(use, unread), outcome(use, output)] == [expected] * 3, use


def test_a_whole_output_is_saved_through_asdict(engine):
    output = world.instance(engine).step(2)
    assert json.loads(json.dumps(dataclasses.asdict(output))) == {
        "numbers": [0, 37],
        "pairs": [[0, 0], [1, 7]],
        "spots": [[0, 0], [1, -1]],
        "words": ["even", "odd"],
        "cells": [{"is_open": True, "visits": 0}, {"is_open": False, "visits": 1}],
        "grid": [[{"is_open": x < y, "visits": x} for x in range(2)] for y in range(2)],
    }
    assert dataclasses.astuple(output)[4:] == (
        [(True, 0), (False, 1)],
        [[(False, 0), (False, 1)], [(True, 0), (False, 1)]],
    )


def test_json_still_refuses_other_objects_and_cycles():
    with pytest.raises(TypeError, match="Object of type set is not JSON serializable"):
        json.dumps([{1}])
    cycle = fresh(2)[:]
    cycle.append(cycle)
    with pytest.raises(ValueError, match="Circular reference"):
        json.dumps(cycle)


def test_numba_refuses_it_and_takes_its_array():
    second = numba.njit(lambda items: items[1])
    with pytest.raises(numba.TypingError):
        second(fresh(5))
    assert second(np.asarray(fresh(5))) == 37


CHANGES = [
    lambda xs: xs.append(1),
    lambda xs: xs.extend(xs),
    lambda xs: xs.insert(1, 9),
    lambda xs: xs.remove(37),
    lambda xs: xs.pop(),
    lambda xs: xs.clear(),
    lambda xs: xs.reverse(),
    lambda xs: xs.sort(key=operator.neg),
    lambda xs: operator.setitem(xs, 0, 5),
    lambda xs: operator.setitem(xs, slice(1, 3), [5]),
    lambda xs: operator.delitem(xs, 0),
    lambda xs: random.Random(1).shuffle(xs),
    lambda xs: bisect.insort(xs, 40),
]


@pytest.mark.parametrize("change", CHANGES)
def test_an_output_refuses_changes_and_says_what_to_do(change):
    output = fresh(5)
    with pytest.raises(TypeError, match=r"read-only: change its `\.copy\(\)`"):
        change(output)
    assert output == np.asarray(output).tolist() == [0, 37, 74, 10, 47]


@pytest.mark.parametrize(
    "copier",
    [lambda xs: xs.copy(), lambda xs: xs[:], copy.copy, copy.deepcopy, lambda xs: pickle.loads(pickle.dumps(xs))],
)
def test_a_copy_changes_like_a_list_and_its_changes_reach_numpy_and_nodes(copier):
    output, step = fresh(5), echo.instance("python").step
    for change in [*CHANGES, lambda xs: operator.iadd(xs, (1, 2)), lambda xs: operator.imul(xs, 2)]:
        ours, real = copier(output), [0, 37, 74, 10, 47]
        assert change(ours) == change(real)
        assert (ours, len(ours), ours[1:], copier(ours), step(ours), np.asarray(ours).tolist()) == (
            (real, len(real), real[1:], real, real, real)
        )
        assert output == step(output) == [0, 37, 74, 10, 47]


def test_augmented_assignment_to_an_output_makes_a_new_list():
    output = longer = doubled = fresh(2)
    longer += [1]
    doubled *= 2
    assert (output, longer, doubled) == ([0, 37], [0, 37, 1], [0, 37, 0, 37])


def test_a_deep_copy_of_a_grid_can_be_changed():
    grid = fresh(2, "grid")
    changed = copy.deepcopy(grid)
    changed[0][1] = "player"
    assert (changed[0], grid[0]) == ([Cell(False, 0), "player"], [Cell(False, 0), Cell(False, 1)])


@pytest.fixture
def made(monkeypatch):
    """How many items each conversion has made."""
    counts, convert = [], packed.from_rows
    monkeypatch.setattr(packed, "from_rows", lambda rows, type_: counts.append(len(rows)) or convert(rows, type_))
    return counts


@node
def trail(points: list[vec2]) -> list[vec2]:
    kept = initially(points)
    kept = last(kept)
    return kept


def test_a_long_list_and_its_slices_and_copies_are_passed_on_without_making_items(made):
    instance = trail.instance("python")
    output = instance.step(np.ones((100_000, 2)))
    for items in (output, output[::2], copy.deepcopy(output), pickle.loads(pickle.dumps(output))):
        assert items and np.asarray(instance.step(items)).sum() == 200_000
        assert np.asarray(items).shape == (len(items), 2)
    assert not made


def test_a_glance_at_a_long_list_makes_few_items_and_many_reads_make_each_about_once(made):
    output = echo.instance("python").step(np.arange(100_000))
    assert (output[0], output[-1], output[:3], next(iter(output)), next(reversed(output))) == (
        0,
        99_999,
        [0, 1, 2],
        0,
        99_999,
    )
    assert sum(made) < 10_000
    assert all(output[i] == i for i in random.Random(1).sample(range(100_000), 20_000))
    assert -1 not in output and sum(output) == sum(range(100_000))
    assert sum(made) < 130_000


def test_the_arguments_that_stored_pickles_hold_still_load():
    assert packed._unpickle(INT, 2, struct.pack("<2q", 3, -4), []).tolist() == [3, -4]


def test_it_is_taken_for_a_vector_and_for_rows_of_vertices(load):
    program = load("""
        @node
        def rows() -> list[list[float]]:
            return [[0.25, 0.5, 0.75], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]

        @node
        def first(v: vec3) -> float:
            return v.x
    """)
    rows = program.rows.instance(engine="python").step()
    assert program.first.instance(engine="python").step(rows[0]) == 0.25
    assert program.Mesh(rows) == program.Mesh([list(row) for row in rows])

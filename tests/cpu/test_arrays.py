import pickle

import numpy as np
import pytest

from pysync import PysyncError, vec2
from tests.cpu.nodes import Ball, moved

BALLS, BY = [Ball(vec2(1, 2), 0), Ball(vec2(3, 4), 5)], [vec2(1, 0), vec2(0, 1)]
EXPECTED = [Ball(vec2(2, 2), 1), Ball(vec2(3, 5), 6)], [vec2(2, 0), vec2(0, 2)], [0.5, 1.5]


@pytest.mark.parametrize(
    "weights",
    [np.array([1, 3], dtype) for dtype in ("f8", "f4", ">f8", "i8", "u1")] + [np.arange(1.0, 5.0)[::2], range(1, 4, 2)],
)
def test_any_array_of_numbers_is_a_list_of_floats(engine, weights):
    assert moved.instance(engine).step(BALLS, np.asfortranarray([[1, 0], [0, 1]]), weights) == EXPECTED


def test_what_comes_out_goes_to_numpy_and_back_in(engine):
    m = moved.instance(engine)
    balls, by, weights = m.step(BALLS, BY, [1, 3])
    records = np.asarray(balls)
    assert (records["at"].tolist(), records["bounces"].tolist()) == ([[2, 2], [3, 5]], [1, 6])
    assert (np.asarray(by).shape, np.asarray(weights).dtype) == ((2, 2), np.float64)
    assert m.step(records, np.asarray(by), np.asarray(weights)) == m.step(balls, by, weights)


def test_a_list_that_comes_out_is_a_read_only_sequence():
    balls, _, weights = moved.instance().step(BALLS, BY, [1, 3])
    assert (len(balls), balls[-1], balls[:1], list(reversed(weights))) == (
        2,
        EXPECTED[0][1],
        EXPECTED[0][:1],
        [1.5, 0.5],
    )
    assert 1.5 in weights and weights != [0.5] and weights + [2.0] == [0.5, 1.5, 2.0]
    assert pickle.loads(pickle.dumps(balls)) == EXPECTED[0]
    with pytest.raises(TypeError):
        weights[0] = 1.0
    with pytest.raises(ValueError, match="read-only"):
        np.asarray(weights)[0] = 1.0
    with pytest.raises(IndexError):
        weights[2]


def test_empty_lists_keep_their_shape():
    _, by, weights = moved.instance().step([], np.empty((0, 2)), np.array([]))
    assert (by, np.asarray(by).shape, np.asarray(weights).shape) == ([], (0, 2), (0,))


@pytest.mark.parametrize("by", [np.zeros((2, 3)), np.zeros(2), np.array([["a", "b"]]), np.float64(1), "ab"])
def test_an_array_of_another_shape_is_refused(engine, by):
    with pytest.raises(PysyncError, match="the input `by` of `moved`"):
        moved.instance(engine).step(BALLS, by, [])


def test_an_array_larger_than_the_heap_fits():
    weights = np.arange(300_000.0)
    assert np.array_equal(moved.instance().step([], [], weights)[2], weights / 2)

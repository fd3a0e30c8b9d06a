"""What `run` and `trace` take for an input."""

import itertools
from typing import NamedTuple

import numpy as np
import pytest

from pysync import PysyncError, fby, node, vec2


class Gain(NamedTuple):
    times: float
    plus: float


@node
def amplify(x: float, gain: Gain, *, mute: bool = False) -> float:
    return 0 if mute else x * gain.times + gain.plus


@node
def drift(points: list[vec2], wind: vec2) -> list[vec2]:
    moved = [point + wind for point in fby(points, moved)]
    return moved


@pytest.fixture(params=["run", "run on the reference engine", "trace"])
def outputs(request):
    if request.param == "trace":
        return lambda of, *args, **named: (trace := of.trace(*args, **named))[trace.names[-1]]
    engine = "python" if request.param == "run" else "reference"
    return lambda of, *args, **named: list(of.run(*args, engine=engine, **named))


def test_a_lone_value_is_held(outputs):
    assert outputs(amplify, [1, 2], Gain(2, 1)) == [3, 5]
    assert outputs(amplify, gain=Gain(2, 1), x=np.float64(1), mute=[False, True]) == [3, 0]
    assert outputs(amplify, 1, Gain(2, 1), ticks=3) == [3, 3, 3]
    assert outputs(amplify, [], Gain(2, 1)) == []


@pytest.mark.parametrize("points", [np.zeros((2, 2)), [vec2(0)] * 2, np.zeros((2, 2, 2)), [[vec2(0)] * 2] * 2])
@pytest.mark.parametrize("wind", [vec2(1, 2), (1, 2), np.array([1, 2]), [(1, 2), (1, 2)]])
def test_nesting_tells_one_value_from_a_sequence(outputs, points, wind):
    assert outputs(drift, points, wind, ticks=2) == [[vec2(1, 2)] * 2, [vec2(2, 4)] * 2]


def test_an_iterator_is_read_no_further_than_the_run(outputs):
    same = itertools.repeat(Gain(1, 0))
    assert outputs(amplify, itertools.count(), same, mute=itertools.repeat(False, 3)) == [0, 1, 2]
    assert outputs(amplify, (n for n in itertools.count()), same, ticks=2) == [0, 1]
    with pytest.raises(TypeError, match="say how long"):
        outputs(amplify, itertools.cycle([1]), same)
    for short in [1, 2], iter([1, 2]):
        with pytest.raises(ValueError, match="`x` has 2, `gain` has more"):
            outputs(amplify, short, (gain for gain in same))


@pytest.mark.parametrize("count", [4096, 4097])
def test_a_long_generator_is_read_to_its_end(count):
    assert amplify.run(iter(range(count)), Gain(1, 0), engine="python").tolist() == list(range(count))
    with pytest.raises(ValueError, match="`x` has more"):
        amplify.run(iter(range(count + 1)), [Gain(1, 0)] * count, engine="python")


def test_an_array_of_the_wrong_shape_is_named(outputs):
    with pytest.raises(PysyncError, match=r"`points` of `drift`.*`list\[vec2\]`.*float64 with shape \(2, 5\)"):
        outputs(drift, [np.zeros((2, 5))], vec2(0))


def test_an_index_of_numpy_is_explained():
    moved = drift.instance(engine="python").step(np.zeros((2, 2)), vec2(0))
    with pytest.raises(TypeError, match=r"np\.asarray"):
        moved[:, 0]

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pysync import initially, ivec3, near, node, vec2, vec3


def neighbours(points, probes, radius):
    grid = near(list(enumerate(points)), lambda item: item[1], radius)
    return [[index for index, _ in grid.around(probe)] for probe in probes]


@node
def flat(points: list[vec2], probes: list[vec2], radius: float):
    return neighbours(points, probes, radius)


@node
def solid(points: list[vec3], probes: list[vec3], radius: float):
    return neighbours(points, probes, radius)


def all_pairs(points, probes, radius):
    def close(a, b):
        return sum((p - q) * (p - q) for p, q in zip(a, b)) <= radius * radius

    return [[index for index, point in enumerate(points) if close(point, probe)] for probe in probes]


COORDINATES = st.integers(-6, 6).map(float) | st.floats(-8, 8) | st.floats(-1e12, 1e12)


@pytest.mark.parametrize(("kind", "compiled"), [(vec2, flat), (vec3, solid)])
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(data=st.data(), radius=st.sampled_from([0.1, 1.0, 3.0, 50.0]))
def test_near_finds_what_all_pairs_finds_once_each(kind, compiled, data, radius):
    points = data.draw(st.lists(st.builds(kind, *[COORDINATES] * len(kind())), max_size=25))
    probes = [kind(0), *points]
    found = neighbours(points, probes, radius)
    assert [sorted(indices) for indices in found] == all_pairs(points, probes, radius)
    assert compiled.instance(engine="python").step(points, probes, radius) == found


@pytest.mark.parametrize(("kind", "compiled", "side"), [(vec2, flat, 30), (vec3, solid, 9)])
def test_natively_on_crowds_around_the_sizes_where_the_table_grows(kind, compiled, side):
    instance = compiled.instance()
    for count in 0, 1, 128, 129, 256, 257, 1025:
        array = np.random.default_rng(count).uniform(-side / 2, side / 2, (count, len(kind())))
        close = ((array[:, None] - array) ** 2).sum(axis=-1) <= 1.5**2
        found = instance.step(array, array, 1.5)
        assert [sorted(indices) for indices in found] == [np.flatnonzero(row).tolist() for row in close]


def test_the_radius_itself_is_within_reach():
    assert neighbours([vec2(3, 4), vec2(3, 4.001)], [vec2(0)], 5) == [[0]]


def test_points_that_are_nowhere_are_near_nothing(play):
    points = [vec2(math.nan, 0), vec2(math.inf, -math.inf), vec2(1e300, 0), vec2(0, 0)]
    assert play(flat, [points], [points], [1.0]) == [[[], [], [2], [3]]]


@pytest.mark.parametrize("radius", [0.0, -1.0, math.nan])
def test_a_radius_that_is_not_positive_is_refused(play, radius):
    with pytest.raises(ValueError, match="radius of `near`"):
        play(flat, [[]], [[]], [radius])


@node
def stars_in_reach(at: vec2):
    grid = initially(near([vec2(x, 0) for x in range(100)], lambda star: star, 1.5))
    return sum(1 for _ in grid.around(at))


def test_a_grid_can_be_remembered(play):
    assert play(stars_in_reach, [vec2(50, 0), vec2(0, 0), vec2(0, 9)]) == [3, 2, 0]
    instance = stars_in_reach.instance(engine="python")
    instance.step(vec2(0))
    assert pickle.loads(pickle.dumps(instance)).step(vec2(7, 1)) == 3


@pytest.mark.parametrize("count", [61, 62, 63, 200])
def test_a_crowd_in_one_cell_is_found_whole(play, count):
    points = [vec2(0.9 * (index % 3 == 0)) for index in range(count)]
    assert play(flat, [points], [[vec2(0), vec2(0.5)]], [1.0]) == [all_pairs(points, [vec2(0), vec2(0.5)], 1)]


@node
def by_index(cells: list[ivec3]):
    grid = near(range(len(cells)), lambda index: cells[index], 1)
    return sorted(grid.items), sorted(grid.around(ivec3(0, 0, 5)))


def test_positions_may_be_whole_and_come_from_another_stream(play):
    assert play(by_index, [[ivec3(1, 1, 5), ivec3(0, 0, 4), ivec3(0, 0, 5)]]) == [([0, 1, 2], [1, 2])]

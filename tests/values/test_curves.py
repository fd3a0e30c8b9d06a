import math

import numpy as np
import pytest

import pysync
from pysync import bezier, ease_back, ease_bounce, ease_elastic, ease_in, ease_in_out, ease_out, spline, vec2

EASINGS = [getattr(pysync, name) for name in pysync.__all__ if name.startswith("ease_")]
TIMES = np.linspace(0, 1, 41)
POINTS = [vec2(0, 0), vec2(1, 3), vec2(4, -1), vec2(5, 2), vec2(2, 6)]


def along(call, curve, times=TIMES):
    return np.array(list(call(lambda times: [curve(t) for t in times], list(map(float, times)))))


@pytest.mark.parametrize("ease", EASINGS)
def test_an_easing_goes_from_zero_to_one_with_no_jump_and_is_flat_beyond(call, ease):
    assert along(call, ease, [-3, 0, 1, 4]).tolist() == [0, 0, 1, 1]
    assert abs(np.diff(along(call, ease, np.linspace(0, 1, 2001)))).max() < 0.01


def test_the_power_easings(call):
    t = TIMES
    assert along(call, ease_in) == pytest.approx(t**3)
    assert along(call, lambda t: ease_out(t, power=2)) == pytest.approx(t * (2 - t))
    assert along(call, ease_in_out) == pytest.approx(np.where(t < 0.5, 4 * t**3, 1 + 4 * (t - 1) ** 3))


def test_the_showy_easings_are_penners(call):
    t = TIMES
    assert along(call, ease_back) == pytest.approx(1 + 2.70158 * (t - 1) ** 3 + 1.70158 * (t - 1) ** 2, abs=1e-12)
    assert along(call, ease_elastic) == pytest.approx(
        1 + 2 ** (-10 * t) * np.sin((10 * t - 0.75) * math.tau / 3), abs=1e-3
    )
    arcs = [
        7.5625 * (t - top / 2.75) ** 2 + low for top, low in [(0, 0), (1.5, 0.75), (2.25, 0.9375), (2.625, 0.984375)]
    ]
    assert along(call, ease_bounce) == pytest.approx(np.min(arcs, axis=0))


def de_casteljau(points, t):
    points = np.array(points)
    while len(points) > 1:
        points = points[:-1] * (1 - t) + points[1:] * t
    return points[0]


@pytest.mark.parametrize("count", [1, 2, 4, 5])
def test_bezier_agrees_with_de_casteljau(call, count):
    points = POINTS[:count]
    assert along(call, lambda t: bezier(points, t)) == pytest.approx(np.array([de_casteljau(points, t) for t in TIMES]))


def catmull_rom(a, b, c, d, t):
    return (2 * b + (c - a) * t + (2 * a - 5 * b + 4 * c - d) * t**2 + (3 * (b - c) + d - a) * t**3) / 2


@pytest.mark.parametrize(("closed", "knots"), [(False, [0, 0, 1, 2, 3, 4, 4]), (True, [4, 0, 1, 2, 3, 4, 0, 1])])
def test_a_spline_is_catmull_roms(call, closed, knots):
    spans = len(knots) - 3
    places = [(span, t) for span in range(spans) for t in (0, 0.3, 0.8, 1)]
    expected = [catmull_rom(*np.array(POINTS)[knots[span : span + 4]], t) for span, t in places]
    found = along(call, lambda t: spline(POINTS, t, closed), [(span + t) / spans for span, t in places])
    assert found == pytest.approx(np.array(expected))


def test_beyond_their_ends_paths_stop_or_go_round(call):
    def paths(t):
        return bezier((1, 5, 3), t), spline([1, 5, 3], t), spline([1, 5, 3, 7], t, closed=True), spline([2], t)

    assert call(paths, -0.25) == (1, 1, 7, 2)
    assert call(paths, 1.25) == (3, 3, 5, 2)

import colorsys
import itertools

import numpy as np
import pytest

from pysync import hsv_to_rgb, linear_to_srgb, rgb_to_hsv, srgb_to_linear, vec3

COLOURS = [vec3(*channels) for channels in itertools.product((0, 0.02, 0.3, 0.75, 1), repeat=3)]


def over(call, function, colours):
    return np.array(list(call(lambda colours: [function(colour) for colour in colours], colours)))


def test_hsv_agrees_with_colorsys(call):
    assert over(call, hsv_to_rgb, COLOURS) == pytest.approx(np.array([colorsys.hsv_to_rgb(*c) for c in COLOURS]))
    assert over(call, rgb_to_hsv, COLOURS) == pytest.approx(np.array([colorsys.rgb_to_hsv(*c) for c in COLOURS]))


def test_the_hue_wraps():
    assert list(hsv_to_rgb(vec3(-0.75, 1, 1))) == pytest.approx(list(hsv_to_rgb(vec3(2.25, 1, 1))))


def test_srgb_has_its_standard_values_on_both_parts_of_the_curve(call):
    assert list(call(srgb_to_linear, vec3(10 / 255, 0.5, 1))) == pytest.approx([0.0030353, 0.2140411, 1], abs=1e-7)
    assert list(call(linear_to_srgb, vec3(0.002, 0.18, 0.5))) == pytest.approx([0.02584, 0.4613561, 0.735357], abs=1e-6)


def test_srgb_round_trips_even_out_of_range(call):
    colours = [*COLOURS, vec3(-0.5, 2, 0)]
    assert over(call, lambda c: linear_to_srgb(srgb_to_linear(c)), colours) == pytest.approx(np.array(colours))

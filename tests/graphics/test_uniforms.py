import math
from dataclasses import dataclass

import numpy as np
import pytest

from pysync import Draw, Fill, Frame, Pixel, PysyncError, Texture, fract, mat3, render, shader, sin, vec2, vec3, vec4
from tests.graphics.support import WHITE, Surface, at, place, quad

WEEK = 7 * 24 * 3600


@dataclass(frozen=True)
class Light:
    at: vec3
    power: float
    color: vec3
    weights: list[float]
    turn: mat3
    is_on: bool


@shader
def spell(px: Pixel, light: Light) -> vec4:
    weights = vec4(light.weights[0], light.weights[1], light.weights[2], len(light.weights))
    parts = [vec4(light.at, light.power), vec4(light.color, 1 if light.is_on else -1), weights]
    column = int(px.xy.x)
    return parts[column] if column < 3 else vec4(light.turn[column - 3], 0)


@pytest.mark.parametrize("is_on", [True, False])
def test_a_record_arrives_whole(is_on):
    light = Light(vec3(1, 2, 3), 4, vec3(5, 6, 7), [8, 9, 10], mat3(*range(11, 20)), is_on)
    assert render(spell.bind(light=light), (6, 1), "float32")[0].tolist() == [
        [1, 2, 3, 4],
        [5, 6, 7, 1 if is_on else -1],
        [8, 9, 10, 3],
        [11, 12, 13, 0],
        [14, 15, 16, 0],
        [17, 18, 19, 0],
    ]


@shader
def careless(surface: Surface, gain: float, items: list[vec2], picture: Texture) -> vec3:
    unused = picture.sample(items[0]) * gain
    return vec3(1)


def test_uniforms_and_attributes_that_the_driver_drops_are_fine():
    bound = careless.bind(gain=2, items=[vec2(0)], picture=Texture([[1.0]]))
    assert at(render(Frame(Draw(quad(), place, bound)), (2, 2)), 0, 0) == WHITE


def test_a_misspelt_uniform_gets_a_suggestion():
    with pytest.raises(PysyncError, match=r"(?s)no uniform `gian`.*test_uniforms\.py.*did you mean `gain`"):
        careless.bind(gian=2)


@shader
def total(px: Pixel, items: list[float], gain: float = 1.0) -> vec3:
    return vec3(sum(items) * gain)


def test_one_shader_drawn_with_several_values_and_again_with_its_default(screen):
    fills = [Fill(total.bind(items=[1, 2], gain=10)), Fill(total.bind(items=np.arange(3000)), blend="add")]
    for items, expected in ((fills, 30 + 2999 * 1500), (fills[:1], 30), (Fill(total.bind(items=[])), 0)):
        assert at(screen.draw(Frame(items), dtype="f4"), 0, 0)[0] == expected


def test_a_list_that_is_changed_in_place_is_sent_again(screen):
    for items in ([1.0, 2.0], np.array([1.0, 2.0])):
        frame = Frame(Fill(total.bind(items=items)))
        screen.draw(frame)
        items[1] = 5
        assert at(screen.draw(frame, dtype="f4"), 0, 0)[0] == 6


@shader
def moment(px: Pixel) -> vec4:
    return vec4(px.time, px.frame, px.mouse)


def test_a_pixel_tells_the_time_the_frame_and_the_mouse(screen):
    assert at(screen.draw(Frame(Fill(moment)), dtype="f4", time=1.5, frame=90, mouse=(3, 4)), 0, 0) == (1.5, 90, 3, 4)


@shader
def waves(px: Pixel) -> vec3:
    return vec3(sin(px.time), sin(0.3 * px.time), fract(px.time / 4))


@pytest.mark.parametrize("start", [WEEK + 0.1, 86 * 7100 - 0.05], ids=["after a week", "across a wrap"])
def test_an_animation_stays_smooth(start, screen):
    for time in start + np.arange(7) / 61:
        shown = at(screen.draw(Frame(Fill(waves)), dtype="f4", time=time), 0, 0)
        before = at(screen.draw(Frame(Fill(waves)), dtype="f4", time=time - 1 / 61), 0, 0)
        steps = [math.sin(rate * time) - math.sin(rate * (time - 1 / 61)) for rate in (1, 0.3)]
        assert [shown[0] - before[0], shown[1] - before[1]] == pytest.approx(steps, abs=0.002)
        assert (shown[2] - before[2]) % 1 == pytest.approx(1 / 244, abs=0.0005)

from pathlib import Path

import numpy as np
import pytest

from pysync import Button, MouseDown, MouseMove, Pixel, Player, render, vec2
from tests.graphics.support import at

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture
def sample(load):
    return lambda name: load((SAMPLES / f"{name}.py").read_text(encoding="utf-8"), prelude="")


@pytest.mark.parametrize("name", ["aurora", "raymarch"])
def test_a_shader_gives_the_same_picture_as_plain_python(name, sample):
    drawn, size = getattr(sample(name), name), vec2(8, 6)
    picture = render(drawn, (8, 6), "float32", time=1.0)
    expected = [[tuple(drawn(Pixel(vec2(x, y) + 0.5, size=size, time=1.0))) for x in range(8)] for y in range(6)]
    assert picture[::-1, :, :3] == pytest.approx(np.array(expected), abs=0.02)
    assert picture[..., :3].std() > 0.1


def test_the_cube_casts_a_shadow_and_turns_when_dragged(sample):
    with Player(sample("cube").app, engine="python", size=(160, 120)) as player:
        angles, _ = player.tick(MouseMove(vec2(10, 10)))
        picture = player.image()
        assert at(picture, 108, 42)[0] < 0.7 * at(picture, 40, 30)[0]
        assert player.tick(MouseDown(Button.LEFT, vec2(10, 10)), MouseMove(vec2(60, 10)))[0] == angles + vec2(0.5, 0)
        assert (player.image() != picture).any()


def test_the_neon_sign_glows_beyond_its_tube(sample):
    with Player(sample("bloom").app, engine="python") as player:
        player.tick()
        blues = [at(player.image(), 320 + 203 + beyond, 290)[2] for beyond in (0, 6, 15, 35)]
    assert blues[0] > 250 and blues == sorted(set(blues), reverse=True) and blues[2] > 50

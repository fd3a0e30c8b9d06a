import pytest

from pysync import Key, KeyDown, Player, vec4
from tests.trials.shadows import app

# The sun is 45 degrees up, towards +x, so what is at height h shades the ground h further towards -x.
SHADED = [(-1.5, 0), (-2.3, 0), (-3.5, 3), (-1.5, 3), (0.5, 3)]
SUNLIT = [(-3.5, 0), (-2.3, 0.8), (-2.5, 3), (-0.5, 3), (1.5, 3), (-3.5, 4)]


@pytest.mark.parametrize("flown", [0, 0.3])
def test_shadows_fall_away_from_the_sun_wherever_the_camera_is(flown):
    with Player(app, engine="python") as player:
        camera = player.tick(KeyDown(Key.A), dt=flown)
        picture = player.image().astype(int)

    def colour_at(x, y, z):
        clip = camera @ vec4(x, y, z, 1)
        across, up = (clip.xy / clip.w + 1) / 2
        return picture[int((1 - up) * 240), int(across * 320), :3]

    assert [(x, z) for x, z in SHADED if colour_at(x, 0, z)[1] > 100] == []
    assert [(x, z) for x, z in SUNLIT if colour_at(x, 0, z)[1] < 160] == []
    red, green, _ = colour_at(3, 1, 0)
    assert 80 < red < green - 20  # the ground shows through the green glass

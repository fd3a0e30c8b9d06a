import numpy as np
import pytest

from pysync import Key, KeyDown, Player, ivec2, vec2
from tests.samples.support import sample, taps, texts, wait


def test_the_glow_follows_the_held_key():
    with Player(sample("glow").app, engine="python") as player:
        assert player.tick() == vec2(320, 240)
        assert player.tick(KeyDown(Key.RIGHT), dt=0.25) == vec2(370, 240)
        assert player.tick(dt=0.25) == vec2(420, 240)
        assert np.argmax(player.image()[240, :, 2]) in (419, 420)


def test_the_stopwatch_runs_takes_a_lap_and_clears_only_when_stopped():
    stopwatch, space, lap = sample("stopwatch"), Key.SPACE, Key.L
    script = [
        ([], (0, 0)),
        ([space], (1, 1)),
        ([], (2, 2)),
        ([lap], (3, 2)),
        ([], (4, 2)),
        ([space], (4, 2)),
        ([lap], (4, 4)),
        ([space], (5, 5)),
        ([space], (5, 5)),
        ([lap], (0, 0)),
        ([space], (1, 1)),
    ]
    with Player(stopwatch.app, engine="python") as player:
        for keys, expected in script:
            watch, _ = player.tick(*taps(*keys), dt=1)
            assert (watch.elapsed, watch.shown) == expected
        assert "01:14.25" in texts(stopwatch, player.tick(dt=73.25))
        assert (player.image()[224, 240] == [255, 159, 28, 255]).all()


def test_the_point_obeys_each_move_in_order_and_stays_on_the_board():
    with Player(sample("point").app, engine="python") as player:
        assert player.tick(*taps(Key.RIGHT, Key.RIGHT, Key.UP, Key.Q))[0] == ivec2(2, 1)
        assert player.tick(*taps(Key.UP, Key.SPACE, Key.LEFT))[0] == ivec2(-1, 0)
        assert player.tick(*taps(*[Key.DOWN] * 9, Key.UP))[0] == ivec2(-1, -4)
        assert np.array(list(player.tick(dt=10)[1])) == pytest.approx(np.full((24, 2), (-1, -4)))
        assert player.image()[240 + 160, 320 - 40, 0] == 255


def test_the_countdown_drops_once_a_second_stops_at_zero_and_starts_again():
    countdown = sample("countdown")
    with Player(countdown.app, engine="python", size=(120, 120)) as player:
        player.tick(dt=0)
        full = player.image()[60, 19, :3].max()
        outputs = wait(player, 12, dt=0.1)
        assert [left for left, *_ in outputs] == [max(10 - tick // 10, 0) for tick in range(1, 121)]
        assert texts(countdown, outputs[-1])[0] == "Lift-off"
        assert full > 200 and player.image()[60, 19, :3].max() < 60
        assert player.tick(*taps(Key.SPACE))[:2] == (10, 1)

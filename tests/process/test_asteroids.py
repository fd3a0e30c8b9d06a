"""The sample can be played to its end."""

import runpy
from pathlib import Path

from pysync import Input, Key, KeyDown, render

GAME = runpy.run_path(str(Path(__file__).parents[2] / "samples" / "asteroids.py"))


def only(things, kind):
    return [thing for thing in things if isinstance(thing, GAME[kind])]


def test_rocks_split_waves_follow_and_the_game_ends_and_starts_again():
    game = GAME["main"].instance()
    firing, radii, waves = Input(down=[Key.SPACE, Key.LEFT]), set(), set()
    for _ in range(2_000):
        things, _ = state = [game.step(firing) for _ in range(30)][-1]
        radii |= {rock.radius for rock in only(things, "Rock")}
        waves |= {banner.wave for banner in only(things, "Banner")}
        if 0 in waves:
            break
    assert radii == set(GAME["RADII"][1:])
    assert waves >= {0, 1, 2}
    (score,) = only(things, "Score")
    assert score.lives == 0
    assert score.points >= 4 * (40 + 2 * 60 + 4 * 120)
    assert (render(GAME["view"](state), size=(640, 480))[..., :3].min(axis=2) > 200).sum() > 500  # the white text

    things, _ = game.step(Input(events=[KeyDown(Key.ENTER)]))
    assert only(things, "Score") == [GAME["Score"](0, 3)]
    assert len(only(things, "Rock")) == 4

import subprocess
import sys

import numpy as np
import pytest

from pysync import App, Key, KeyDown, KeyUp, MouseMove, Player, PysyncError, render, vec2
from tests.app.desktop import environment
from tests.app.programs import TALLY, app_around, app_of, write

ECHO = "@node\ndef main(io: Input):\n    return io.frame, io.dt, io.seed, io.size, io.held(Key.A), len(io.events)\n"


def test_tick_gives_the_output_and_image_the_picture(file):
    app = app_of(file, TALLY)
    with Player(app, engine="python") as player, Player(app, engine="python", size=(32, 16)) as other:
        assert player.tick(KeyDown(Key.SPACE)) == (1, 1)
        other.tick()
        assert other.image().shape == (16, 32, 4)
        assert np.array_equal(player.image(), render(app.view((1, 1)), size=(160, 120)))


def test_the_input_with_no_window(file):
    player = Player(app_around(file, ECHO), engine="python")
    assert player.tick(KeyDown(Key.A)) == (0, 1 / 60, 0, vec2(640, 480), True, 1)
    assert player.tick(dt=2) == (1, 2.0, 0, vec2(640, 480), True, 0)
    assert player.tick(KeyUp(Key.A))[4] is False


def test_with_a_rate_tick_gives_the_latest_steps_output(file):
    fast = Player(app_around(file, ECHO, rate=120), engine="python")
    assert [fast.tick()[:2] for _ in range(2)] == [(1, 1 / 120), (3, 1 / 120)]
    slow = Player(app_around(file, ECHO, rate=30), engine="python")
    assert [slow.tick()[0] for _ in range(6)] == [0, 0, 0, 1, 1, 2]


def test_a_shader_is_given_the_time_the_frame_and_the_mouse(file):
    text = """
    @shader
    def show(px: Pixel) -> vec3:
        return vec3(px.time, px.frame / 255, px.mouse.y / 255)

    @node
    def main():
        return 0

    app = App(main, lambda _: Frame(Fill(show)), size=(2, 2))
    """
    with Player(app_of(file, text), engine="python") as player:
        for _ in range(3):
            player.tick(MouseMove(vec2(5, 77)), dt=0.1)
        assert player.image()[0, 0].tolist() == [51, 2, 77, 255]


def test_after_seven_days_time_still_moves_in_small_steps(file):
    text = """
    @shader
    def clock(px: Pixel) -> vec3:
        return vec3(fract(px.time), 0.0, 0.0)

    @node
    def main(io: Input):
        return io.time

    app = App(main, lambda _: Frame(Fill(clock)), size=(1, 1))
    """
    week = 7 * 24 * 3600
    with Player(app_of(file, text), engine="python") as player:
        player.tick()
        player.tick(dt=week)
        for step in range(1, 6):
            assert player.tick(dt=2 / 255) == pytest.approx(week + step * 2 / 255, abs=1e-9)
            assert player.image()[0, 0, 0] == 2 * step


def test_wrong_arguments_are_explained(file):
    app = app_of(file, TALLY)
    player = Player(app, engine="python")
    for call, cause in [
        (player.image, r"call `tick\(\)` first"),
        (lambda: player.tick(Key.A), "is not an event"),
        (lambda: player.tick(dt=float("nan")), "number of seconds"),
        (lambda: player.seek(1), "no frame yet"),
        (lambda: Player(app.main), "takes an App"),
        (lambda: Player(app, size=(1.5, 2)), "whole numbers"),
    ]:
        with pytest.raises(PysyncError, match=cause):
            call()


def test_a_player_that_never_draws_needs_no_gl(file):
    write(file, TALLY + "import sys\nprint(Player(app, engine='python').tick(), 'moderngl' in sys.modules)")
    done = subprocess.run([sys.executable, file], env=environment(), capture_output=True, text=True)
    assert done.stdout == "(0, 1) False\n", done.stderr


@pytest.mark.parametrize("view", [float, print, None])
def test_a_view_that_has_no_line_to_blame_later_is_refused_at_once(load, view):
    main = load("@node\ndef main():\n    return vec2(0)").main
    with pytest.raises(PysyncError, match="`view` is a plain function"):
        App(main, view)

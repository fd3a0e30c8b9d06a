"""The runtime's keys and overlays, in a real window."""

import numpy as np
import pytest
from PIL import Image

from runtime.recording import read_recording
from tests.app.desktop import PYSYNC, Running, eventually
from tests.app.programs import TALLY, edit, write

TALKING = TALLY.replace("    return Frame", "    print('shown', score, ticks)\n    return Frame")
SIZE = 480, 360
BACKGROUND = [0, 51, 0]


class Tally(Running):
    def after(self, *keys):
        """The score and the count of frames, once these keys have been handled."""
        self.keys_handled(*keys)
        return self.shown

    @property
    def shown(self):
        return tuple(map(int, next(line for line in reversed(self.lines) if line.startswith("shown")).split()[1:]))

    def is_covered_at(self, x, y):
        return self.pixels(SIZE)[y, x].tolist() != BACKGROUND


@pytest.fixture
def app(display, file):
    options = "--engine", "python", "--size", "{}x{}".format(*SIZE), "--record", "run.jsonl"
    with Tally(display, [*PYSYNC, "run", write(file, TALKING), *options], file.parent) as running:
        running.expect("shown 0 30")
        yield running


def test_pausing_stepping_scrubbing_replaying_and_restarting(app, file):
    for score in 1, 2:
        app.keys("space")
        app.expect(f"shown {score}")
    _, end = app.after("F5")
    assert app.after("space") == (2, end)

    app.xdotool("keydown", "F6")
    app.expect("shown 0 1$")
    app.xdotool("keyup", "F6", "mousemove", SIZE[0] // 2, SIZE[1] - 27, "mousedown", 1)
    eventually(lambda: abs(app.shown[1] - (end + 1) / 2) <= 1, "the middle of the timeline")
    app.xdotool("mousemove", SIZE[0] - 1, 10, "mouseup", 1)
    eventually(lambda: app.shown == (2, end), "the end of the timeline")

    edit(file, "last(score) + 1", "last(score) + 7")
    app.expect("reloaded")
    assert app.shown == (2, end)
    app.keys("F8")
    app.expect(f"replayed {end:,} frames")
    assert app.shown == (14, end)

    score, later = app.after("F7")
    assert score == 14 and later > end
    assert len(read_recording(file.with_name("run.jsonl"))) == later
    app.keys("F9")
    app.expect("shown 0 2$")


def test_the_panels_open_and_close_and_stay_out_of_a_screenshot(app, file):
    for key, x, y in ("F1", 240, 180), ("F2", 440, 30), ("F3", 20, 30), ("F5", 400, 320):
        app.keys(key)
        eventually(lambda x=x, y=y: app.is_covered_at(x, y), f"the panel of {key}")
        picture = np.asarray(Image.open(file.with_name(app.keys_handled())))
        assert picture.shape[1::-1] == SIZE and picture[y, x, :3].tolist() == BACKGROUND
        app.keys(key)
        eventually(lambda x=x, y=y: not app.is_covered_at(x, y), f"the picture after {key}")


def test_errors_show_over_the_picture_until_a_save_fixes_them(app, file):
    edit(file, "last(ticks)", "ticks")
    app.expect("depends on itself")
    eventually(lambda: app.is_covered_at(240, 20), "the error")
    app.keys("space")
    app.expect("shown 1")

    write(file, TALKING.replace("return score, ticks", "return score, ticks + 0 // (2 - score)"))
    app.expect("reloaded")
    eventually(lambda: not app.is_covered_at(240, 20), "the picture")

    app.keys("space")
    app.expect(r"game.py:11:")
    app.expect("Paused on the last good state")
    eventually(lambda: app.is_covered_at(240, 20), "the fault")
    score, ticks = app.after()
    assert score == 1

    write(file, TALKING)
    app.expect(f"shown 1 {ticks + 1}$")
    eventually(lambda: not app.is_covered_at(240, 20), "the picture")

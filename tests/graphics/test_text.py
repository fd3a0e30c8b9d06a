import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from pysync import Frame, PysyncError, Rect, Text, render
from tests.graphics.support import BLUE, RED, area, at, bounds, object_counts


def drawn(*items):
    return render(Frame(*items), (200, 100))


def test_text_looks_as_pillow_draws_it():
    ours = drawn(Text("Fj4", (10, 20), 40))
    reference = Image.new("L", (200, 100))
    ImageDraw.Draw(reference).text((10, 100 - 31), "Fj4", 255, ImageFont.load_default(40), anchor="ls")
    assert np.corrcoef(ours[..., 0].ravel(), np.asarray(reference).ravel())[0, 1] > 0.9
    assert len(np.unique(ours[..., 0])) > 30


@pytest.mark.parametrize(("anchor", "across", "up"), [("bottom left", 0, 0), ("center", 0.5, 0.5), ("top right", 1, 1)])
def test_the_ink_lies_in_the_box_that_the_anchor_holds(anchor, across, up):
    text = Text("Hjgl", (100, 50), 30, anchor=anchor)
    (width, height), (left, bottom, right, top) = text.extent, bounds(drawn(text))
    x, y = 100 - across * width, 50 - up * height
    assert x <= left < x + 5 and x + width - 5 < right <= x + width
    assert y <= bottom < y + 5 and y + 0.7 * height < top <= y + height


def test_lines_run_downwards_and_are_aligned():
    picture = drawn(Text("MMMM\ni", (20, 10), 30, align="right"))
    upper, lower = bounds(picture[:52]), bounds(picture[52:])
    assert upper[0] < 25 and lower[0] > 100 and abs(upper[2] - lower[2]) < 3


def test_text_takes_its_colour_and_its_turn_among_shapes():
    letter, cover = Text("I", (50, 50), 400, "red", anchor="center"), Rect((50, 50), 10, "blue")
    assert at(drawn(cover, letter), 50, 50) == RED
    assert at(drawn(letter, cover), 50, 50) == BLUE


def test_a_dense_target_has_sharper_glyphs_in_the_same_place(screen):
    dense = screen.draw(Frame(Text("Sharp", (10, 10), 20)), (100, 50), density=2)
    assert (dense == drawn(Text("Sharp", (20, 20), 40))).all()


def test_any_string_can_be_drawn():
    blank = Text("", (9, 9)), Text(" \t\n\0\u200b", (9, 9)), Text("x", (9, 9), 0), Text("x", (9, 9), -3)
    assert area(drawn(blank)) == 0
    assert bounds(drawn(Text("é", (9, 9), 40)))[3] > bounds(drawn(Text("e", (9, 9), 40)))[3]
    assert area(drawn(Text("漢\ud800🙂", (9, 9)))) > 0


def test_an_animated_size_does_not_fill_the_gpu(screen):
    for size in range(150, 320, 2):
        picture = screen.draw(Frame(Text("WMQ@", (0, -size / 2), size)), (128, 64))
        assert area(picture) > 0 and object_counts(screen.renderer)["textures"] <= 4


def test_a_font_file(tmp_path):
    path = tmp_path / "face.ttf"
    path.write_bytes(ImageFont.load_default(10).font_bytes)
    assert (drawn(Text("Face", (9, 9), font=path)) == drawn(Text("Face", (9, 9)))).all()
    (tmp_path / "bad.ttf").write_text("not a font")
    with pytest.raises(PysyncError, match=r"bad\.ttf: it is not a TrueType"):
        Text("Face", (9, 9), font=tmp_path / "bad.ttf")

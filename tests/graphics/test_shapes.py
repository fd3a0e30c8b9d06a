import math
import pickle

import numpy as np
import pytest

from pysync import Circle, Fill, Frame, Line, Pixel, Rect, ivec2, render, shader, vec2, vec3, vec4
from runtime.gl.items2d.quads import Quads
from tests.graphics.support import BLACK, BLUE, GREEN, RED, WHITE, area, at, bounds, plain


def drawn(*items, size=(64, 48)):
    return render(Frame(*items), size)


@shader
def coordinates(px: Pixel) -> vec4:
    return vec4(px.xy, px.uv)


def test_the_origin_is_bottom_left_and_the_array_starts_at_the_top():
    picture = render(coordinates, (4, 2), "float32")
    assert picture.shape == (2, 4, 4) and picture.dtype == np.float32
    assert at(picture, 0, 0) == (0.5, 0.5, 0.125, 0.25)
    assert picture[0, 3].tolist() == [3.5, 1.5, 0.875, 0.75]


def test_float32_is_neither_clamped_nor_blended_and_uint8_is_both():
    odd = plain.bind(color=vec4(-2, 7, 1, 0.5))
    assert at(render(odd, (1, 1), "float32"), 0, 0) == (-2, 7, 1, 0.5)
    assert at(render(odd, (1, 1)), 0, 0) == pytest.approx((0, 128, 128, 255), abs=1)


@pytest.mark.parametrize(
    ("item", "box"),
    [
        (Rect(vec2(20, 10), vec2(10, 4)), (15, 8, 25, 12)),
        (Rect((20, 10), 4), (18, 8, 22, 12)),
        (Rect(ivec2(20, 10), np.array([10, 4]), anchor="bottom left"), (20, 10, 30, 14)),
        (Rect((20, 10), (10, 4), anchor="top right"), (10, 6, 20, 10)),
        (Rect((20, 10), (10, 4), anchor=(0, 0), angle=math.pi / 2), (16, 10, 20, 20)),
    ],
)
def test_a_rectangle_on_whole_pixels_is_sharp(item, box):
    picture = drawn(item)
    assert bounds(picture) == box
    assert area(picture) == (box[2] - box[0]) * (box[3] - box[1])


@pytest.mark.parametrize("radius", [2, 5.5, 16, 16.5, 21])
def test_a_circle_covers_each_pixel_by_how_much_of_it_is_inside(radius):
    x, y = (np.mgrid[: 64 * 8, : 48 * 8] + 0.5) / 8
    exact = (np.hypot(x - 30.3, y - 24.6) < radius).reshape(64, 8, 48, 8).mean(axis=(1, 3)).T[::-1]
    picture = drawn(Circle(vec2(30.3, 24.6), radius))
    assert np.abs(picture[..., 0] / 255 - exact).max() < 0.1


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        (Circle((32, 24), 10, outline=2), math.pi * (100 - 64)),
        (Rect((32, 24), (30, 20), radius=5), 600 - (4 - math.pi) * 25),
        (Rect((32, 24), (30, 20), outline=1), 600 - 28 * 18),
        (Rect((32.3, 24.4), (30, 20), angle=0.4), 600),
        (Line((10, 10), (40, 40), width=3), 3 * math.hypot(30, 30) + math.pi * 1.5**2),
        (Line((10, 10), (50, 10), width=0.25), 10),
        (Line((9, 9), (9, 9), width=10), math.pi * 25),
    ],
)
def test_areas(item, expected):
    assert area(drawn(item)) == pytest.approx(expected, rel=0.02)


def test_a_line_joins_its_ends_and_a_circle_takes_an_anchor():
    picture = drawn(Line((5.5, 5.5), (45.5, 25.5), "red", 3))
    assert at(picture, 5, 5) == at(picture, 25, 15) == at(picture, 45, 25) == RED
    assert at(picture, 5, 25) == BLACK
    assert bounds(drawn(Circle((10, 20), 5, anchor="bottom left"))) == (10, 20, 20, 30)


def test_shapes_far_larger_than_the_picture():
    assert area(drawn(Rect((0, 0), 1e9))) == 64 * 48
    assert bounds(drawn(Line((-1e7, 10), (1e7, 10), width=2))) == (0, 9, 64, 11)
    assert area(drawn(Circle((32, -9990), 10_000))) == pytest.approx(640, rel=0.01)


def test_what_has_no_area_or_no_place_draws_nothing():
    nothing = [Circle((9, 9), 0), Circle((9, 9), -4), Rect((9, 9), (0, 5)), Line((0, 0), (9, 9), width=0)]
    nowhere = [Circle((math.nan, 9), 4), Rect((math.inf, 9), 4), Circle((1e300, 9), 4), Circle((-(10**400), 9), 4)]
    assert area(drawn(nothing, nowhere)) == 0


@pytest.mark.parametrize(
    "color", [vec3(1, 0, 0), vec4(1, 0, 0, 1), (1, 0, 0), (1.0, 0.0, 0.0, 1.0), [1, 0, 0], "red", "#f00", "#FF0000ff"]
)
def test_each_way_to_write_a_colour(color):
    assert at(drawn(Circle((5, 5), 4, color)), 5, 5) == at(render(Frame(clear=color), (1, 1)), 0, 0) == RED


def test_items_are_drawn_in_order_and_blend_by_alpha():
    veil = Fill(plain.bind(color=vec4(0, 0, 1, 0.5)))
    picture = drawn(Rect((8, 8), 16, "red"), [None, [Circle((8, 8), 4, "lime")], False], veil, Rect((2, 2), 2))
    assert at(picture, 8, 8) == pytest.approx((0, 128, 128, 255), abs=1)
    assert at(picture, 14, 14) == pytest.approx((128, 0, 128, 255), abs=1)
    assert at(picture, 2, 2) == WHITE


def test_over_a_clear_background_the_alpha_is_straight():
    picture = render(Frame(Rect((1, 1), 2, (1, 0, 0, 0.5)), clear="transparent"), (4, 4))
    assert at(picture, 0, 0) == pytest.approx((255, 0, 0, 128), abs=1)
    assert at(picture, 3, 3) == (0, 0, 0, 0)


def test_thousands_of_mixed_shapes_are_one_batch_in_order(monkeypatch):
    batches, draw = [], Quads.draw
    monkeypatch.setattr(Quads, "draw", lambda self, *given: (batches.append(self), draw(self, *given)))
    cells = [Rect((i % 100 + 0.5, i // 100 + 0.5), 1, "blue") for i in range(10_000)]
    picture = drawn(Circle((50, 50), 30, "red"), cells, Line((0, 9), (99, 9), "lime", 2), size=(100, 100))
    assert len(batches) == 1
    assert {at(picture, x, y) for x in range(100) for y in range(11, 100)} == {BLUE}
    assert at(picture, 50, 9) == GREEN


def test_on_a_dense_target_items_and_pixels_keep_window_units(screen):
    assert bounds(screen.draw(Frame(Rect((3, 2), (2, 2))), density=2)) == (4, 2, 8, 6)
    assert at(screen.draw(Frame(Fill(coordinates)), density=2, dtype="f4"), 15, 0)[:2] == (7.75, 0.25)


def test_items_are_values():
    circle = Circle(vec2(1, 2), 3, "red")
    assert (circle.at, circle.radius, circle.color) == (vec2(1, 2), 3, "red")
    assert Frame(circle) == Frame([Circle(vec2(1, 2), 3, "red")]) != Frame(Circle(vec2(1, 2), 4, "red"))
    assert pickle.loads(pickle.dumps(circle)) == circle
    assert repr(circle) == "Circle(at=vec2(1.0, 2.0), radius=3, color='red')"
    with pytest.raises(AttributeError):
        circle.radius = 5


def test_copied_items_draw_the_same():
    frame = Frame(Circle((9, 9), 5), Rect((20, 9), 5))
    assert (render(pickle.loads(pickle.dumps(frame)), (32, 32)) == render(frame, (32, 32))).all()

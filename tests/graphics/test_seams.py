"""Items that touch, at any fraction of a pixel. The background is blue, and no item has any blue in it."""

import math
import random

import numpy as np
import pytest

from pysync import Circle, Frame, Pass, Rect, Sprite, Text, Texture, render

SIZE = 48, 40
YELLOW, RED = (1, 1, 0), (1, 0, 0)


def tile(color=YELLOW, side=8, **settings):
    return Texture(np.full((side, side, 3), color, np.float32), **settings)


def drawn(*items):
    """The picture, bottom row first."""
    return render(Frame(*items, clear="blue"), SIZE)[::-1, :, :3].astype(int)


def exactly(boxes):
    """Each pixel's average over boxes that do not overlap, given as left, bottom, right, top and colour."""
    picture = np.zeros((*SIZE[::-1], 3)) + (0, 0, 1)
    for left, bottom, right, top, color in boxes:
        across, up = (
            (np.minimum(high, np.arange(side) + 1) - np.maximum(low, np.arange(side))).clip(0)
            for low, high, side in ((left, right, SIZE[0]), (bottom, top, SIZE[1]))
        )
        picture += np.outer(up, across)[..., None] * (np.array(color) - (0, 0, 1))
    return picture * 255


def rects(boxes, alpha=1):
    return [Rect((x, y), (right - x, top - y), (*c, alpha), anchor="bottom left") for x, y, right, top, c in boxes]


SMOOTH, CRISP, OTHER, MIPMAPPED = tile(), tile(filter="nearest"), tile(RED), tile(mipmaps=True)
DRAWN = Pass(clear=YELLOW, size=(8, 8))
KINDS = {
    "rectangles": lambda at, side: Rect(at, side, YELLOW),
    "outlines": lambda at, side: Rect(at, side, YELLOW, outline=side),
    "smooth": lambda at, side: Sprite(SMOOTH, at, side),
    "crisp": lambda at, side: Sprite(CRISP, at, side),
    "mipmapped": lambda at, side: Sprite(MIPMAPPED, at, side),
    "passes": lambda at, side: Sprite(DRAWN, at, side),
    "mirrored": lambda at, side: Sprite(OTHER, at, (-side, side)),
    "quarter turns": lambda at, side: Sprite(SMOOTH, at, side, math.pi / 2 * random.randrange(-4, 4)),
}


@pytest.mark.parametrize("kind", [*KINDS, "mixed"])
def test_a_scrolling_and_zooming_map_hides_the_background(kind):
    random.seed(kind)
    cameras = [(16, 0.5, 0.5), (15, 0, 0), (16, 0.25, 0), (16, 0.5 + 1 / 64, 0.5 - 1 / 64)]
    for side, x, y in cameras + [(random.uniform(4, 20), random.random(), random.random()) for _ in range(12)]:
        places = [(x + side * i, y + side * j) for i in range(int(52 / side) + 2) for j in range(int(44 / side) + 2)]
        random.shuffle(places)
        items = [KINDS[random.choice(list(KINDS)) if kind == "mixed" else kind](at, side) for at in places]
        assert drawn(items)[..., 2].max() <= 1, (side, x, y)


@pytest.mark.parametrize("kind", ["rectangles", "smooth", "crisp"])
@pytest.mark.parametrize("overlap", [0.02, 0.1, 0.5, 0.9])
def test_tiles_that_overlap_a_little_hide_it_too(kind, overlap):
    places = [(7.3 * i + 0.4, 7.3 * j + 0.1) for i in range(8) for j in range(7)]
    assert drawn([KINDS[kind](at, 7.3 + overlap) for at in places])[..., 2].max() <= 1


def test_a_gap_narrower_than_a_pixel_still_shows():
    assert drawn(rects([(0, 0, 10.3, 40, YELLOW), (10.6, 0, 48, 40, YELLOW)]))[5, 10, 2] > 0.3 * 255


@pytest.mark.parametrize("side", [0.4, 0.75, 1.3])
def test_cells_about_as_small_as_a_pixel_hide_it_too(side):
    count = int(14 / side)
    cells = [Rect((side * i - 0.9, side * j - 0.8), side, YELLOW) for i in range(count) for j in range(count)]
    assert drawn(cells)[:10, :10, 2].max() <= 1


@pytest.mark.parametrize("density", [1.25, 1.5, 2])
def test_whole_units_leave_no_seam_on_a_dense_screen(density, screen):
    tiles = [Sprite(SMOOTH, (7 * i, 7 * j), 7) for i in range(6) for j in range(6)]
    assert screen.draw(Frame(tiles, clear="blue"), (32, 28), density)[..., 2].max() <= 1


def divided(box, depth):
    """Rectangles of all sizes that fill the box, and so meet in T shapes."""
    left, bottom, right, top = box
    if not depth:
        return [(*box, (random.random(), random.random(), 0))]
    share = random.uniform(0.3, 0.7)
    x, y = left + (right - left) * share, bottom + (top - bottom) * share
    halves = [(left, bottom, x, top), (x, bottom, right, top)], [(left, bottom, right, y), (left, y, right, top)]
    return [part for half in halves[depth % 2] for part in divided(half, depth - 1)]


@pytest.mark.parametrize("seed", range(8))
def test_rectangles_of_any_size_in_any_order_give_each_pixel_its_average(seed):
    random.seed(seed)
    boxes = divided((2.3, 3.6, 45.5, 37.2), 4)
    random.shuffle(boxes)
    error = abs(drawn(rects(boxes)) - exactly(boxes))
    assert error[..., 2].max() <= 2  # the background, along the outer edge too
    assert (error.max(axis=2) > 2).sum() <= 2 * len(boxes)  # where three colours meet, their shares are not exact


@pytest.mark.parametrize("alpha", [1, 0.6])
@pytest.mark.parametrize("x", [3.1, 3.5, 3.95])
def test_a_row_of_tiles_looks_like_one_bar(x, alpha):
    row = [(x + 6 * i, 10.5, x + 6 * i + 6, 16.3, YELLOW) for i in range(6)]
    assert abs(drawn(rects(row, alpha)) - drawn(rects([(x, 10.5, x + 36, 16.3, YELLOW)], alpha)))[:, 5:38].max() <= 2


def test_squares_that_meet_only_at_their_corners_are_not_joined():
    squares = [
        (8.5 * i, 8.5 * j, 8.5 * i + 8.5, 8.5 * j + 8.5, YELLOW) for i in range(4) for j in range(4) if i + j & 1
    ]
    left_by_each = [drawn(rects([square]))[8, 8, 2] / 255 for square in squares]
    assert drawn(rects(squares))[8, 8, 2] == pytest.approx(255 * math.prod(left_by_each), abs=1)


def test_what_stands_on_the_ground_changes_it_only_underfoot():
    boxes = [(-1, -1, 60, 10.4, YELLOW), (5, 10.4, 12, 20, RED), (30, 10.4, 36, 25, RED)]
    assert abs(drawn(rects(boxes)) - exactly(boxes)).max() <= 1


@pytest.mark.parametrize("filter", ["linear", "nearest"])
@pytest.mark.parametrize(
    ("size", "angle", "opaque_side"),
    [(8, 0, "top"), ((8, -8), 0, "bottom"), (8, math.pi / 2, "left"), ((-8, 8), math.pi, "bottom")],
)
def test_only_the_opaque_side_of_a_sprite_is_joined(size, angle, opaque_side, filter):
    texels = np.zeros((8, 8, 4), np.uint8)
    texels[:4] = 255, 0, 0, 255
    figure = Sprite(Texture(texels, filter=filter), (20.6, 20.6), size, angle)
    walls = {
        "left": ((10, 16.6, 16.6, 24.6, YELLOW), (20, 16)),
        "bottom": ((16.6, 10, 24.6, 16.6, YELLOW), (16, 20)),
    }
    for side, (wall, pixel) in walls.items():
        is_half_opaque = {side, opaque_side} in ({"left", "top"}, {"left", "bottom"})
        if not is_half_opaque:
            expected = 0 if side == opaque_side else 102
            assert drawn(rects([wall]), figure)[pixel][2] == pytest.approx(expected, abs=1)


def test_a_see_through_layer_and_text_between_do_not_open_a_seam():
    ground = [Rect((8 * i + 0.5, 8 * j + 0.5), 8, YELLOW) for i in range(8) for j in range(7)]
    shade = [Rect((8 * i + 0.5, 8 * j + 0.5), 8, (1, 0, 0, 0.3)) for i in range(8) for j in range(7)]
    assert (
        drawn(ground[:20], Text("a", (4, 4), color=RED), Circle((9, 9), 3, RED), ground[20:], shade)[..., 2].max() <= 1
    )


@pytest.mark.parametrize("item", [KINDS["rectangles"], KINDS["smooth"]])
def test_slow_motion_moves_free_and_shared_edges_by_fractions_of_a_pixel(item):
    for x in np.linspace(10, 11, 11):
        row = drawn(item((x, 20), 8), Sprite(OTHER, (x + 8, 20), 8))[20]
        boxes = [(x - 4, 16, x + 4, 24, YELLOW), (x + 4, 16, x + 12, 24, RED)]
        assert abs(row - exactly(boxes)[20]).max() <= 2


@pytest.mark.parametrize("item", [Rect((20, 20), 12, YELLOW, angle=0.2), Sprite(CRISP, (20, 20), 12, 0.2)])
def test_turned_edges_stay_smooth(item):
    assert len(np.unique(drawn(item, Rect((40.3, 5.3), 4, RED), Rect((44.3, 5.3), 4, RED))[10:, :, 2])) > 10


@pytest.mark.parametrize("zoom", [1, 2, 3])
@pytest.mark.parametrize("shift", [0, 0.3, 0.5, 0.51, 0.8])
def test_nearest_art_keeps_its_colours_and_its_texels_keep_their_size(zoom, shift):
    art = np.random.default_rng(0).integers(0, 256, (5, 5, 3), np.uint8) * np.uint8([1, 1, 0])
    sprites = [
        Sprite(Texture(art, filter="nearest"), (5 + shift + 5 * zoom * i, 5 + shift), 5 * zoom, anchor=(0, 0))
        for i in (0, 1)
    ]
    start, expected = 5 + (shift > 0.6), np.zeros((*SIZE[::-1], 3)) + (0, 0, 255)
    expected[start : start + 5 * zoom, start : start + 10 * zoom] = (
        np.tile(art[::-1], (1, 2, 1)).repeat(zoom, 0).repeat(zoom, 1)
    )
    assert (drawn(sprites) == expected).all()


@pytest.mark.parametrize("filter", ["linear", "nearest"])
@pytest.mark.parametrize(("side", "columns"), [(16, 4), (32, 3), (24, 5), (17, 3), (50, 7)])
def test_cells_of_a_sheet_do_not_bleed_into_each_other_under_mipmaps(side, columns, filter):
    for cell in range(0, columns**2, columns + 1):
        texels = np.zeros((side * columns, side * columns, 3), np.uint8) + np.uint8([0, 0, 255])
        start = cell // columns * side
        texels[start : start + side, start : start + side] = 255, 255, 0
        sheet, sizes = Texture(texels, filter=filter, mipmaps=True), (0.6, 1.3, 2, 3.7, 6, 9.1, 15)
        sprites = [
            Sprite(sheet, (6.3 * n + 1.2, y), size, angle, grid=(columns, columns), cell=cell)
            for n, size in enumerate(sizes)
            for y, angle in ((10.4, 0), (30, 0.5))
        ]
        picture = render(Frame(sprites), SIZE)
        assert picture[..., 0].max() == 255 and picture[..., 2].max() <= 1


def test_mipmaps_still_smooth_a_cell_to_its_border():
    checks = (np.indices((64, 64)).sum(axis=0) % 2 * 255).astype(np.uint8)
    sprite = Sprite(Texture(checks, mipmaps=True), (10, 10), 7, anchor=(0, 0), grid=(2, 2), cell=1)
    assert abs(drawn(sprite)[10:17, 10:17] - 128).max() <= 2


def cut_out(rows, filter="linear"):
    texels = np.zeros((8, 8, 4), np.uint8)
    texels[:rows] = 255, 255, 0, 255
    return Texture(texels, filter=filter)


@pytest.mark.parametrize("rows", [1, 3, 6])
def test_a_rail_of_tiles_has_no_seam(rows):
    rail = [Sprite(cut_out(rows), (8 * i + 0.5, 20)) for i in range(7)]
    assert drawn(rail)[24 - rows : 24, :, 2].max() <= 1


@pytest.mark.parametrize("scroll", [0.1, 0.5, 0.8])
@pytest.mark.parametrize(("below", "above"), [(CRISP, None), (SMOOTH, None), (None, "linear"), (None, "nearest")])
def test_a_see_through_layer_is_even_whatever_other_layers_share_its_grid(below, above, scroll):
    places = [(8 * i + scroll, 8 * j) for i in range(8) for j in range(6)]
    ground = [below and Sprite(below, at) for at in places]
    fence = [above and Sprite(cut_out(3, above), at) for at in places]
    row = drawn(ground, [Rect(at, 8, (1, 0, 0, 0.5)) for at in places], fence)[6]
    assert np.ptp(row, axis=0).max() <= 2


def test_a_rectangle_on_the_grid_of_crisp_tiles_keeps_its_smooth_edges():
    ground = [Sprite(CRISP, (8 * i + 0.25, 8 * j)) for i in range(8) for j in range(6)]
    assert drawn(ground, Rect((16.25, 16), 8, RED))[16, [12, 20], 1] == pytest.approx([64, 191], abs=1)


@pytest.mark.parametrize("settings", [{}, {"filter": "nearest"}, {"mipmaps": True}])
def test_a_region_that_runs_past_the_texture_repeats_it(settings):
    stripes = Texture(np.array([[0, 60, 120, 180]], np.uint8), **settings)
    assert (
        drawn(Sprite(stripes, (0, 0), anchor=(0, 0), region=(2, 0, 8, 1)))[0, :8, 0].tolist() == [120, 180, 0, 60] * 2
    )

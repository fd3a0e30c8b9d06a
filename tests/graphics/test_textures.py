import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from pysync import Fill, Frame, Pixel, PysyncError, Sprite, Texture, ivec2, node, render, shader, vec2, vec3, vec4
from tests.graphics.support import BLACK, BLUE, GREEN, RED, WHITE, at, bounds, show

GREY = (np.arange(15, dtype=np.uint8) * 17).reshape(3, 5)
COLOURS = np.dstack([GREY, 255 - GREY, GREY[::-1], 255 - GREY // 2])
CORNERS = np.array([[RED, GREEN], [BLUE, WHITE]], np.uint8)


def texels(texture):
    return render(show.bind(picture=texture), texture.size, "float32")


def in_mode(mode):
    """The test picture in a mode, and the RGBA that it stands for."""
    if mode == "I;16":
        return Image.fromarray(GREY.astype(np.uint16) * 257), np.dstack([GREY] * 3 + [np.full((3, 5), 255)])
    image = Image.fromarray(COLOURS)
    image = image.convert("RGB").quantize(15) if mode == "P" else image.convert(mode)
    return image, np.asarray(image.convert("RGBA"))


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA", "I;16", "CMYK"])
def test_an_asymmetric_picture_arrives_whole_and_upright(mode, tmp_path):
    image, expected = in_mode(mode)
    path = tmp_path / ("picture.tiff" if mode == "CMYK" else "picture.png")
    image.save(path)
    assert image.mode == mode and (expected != expected[::-1]).any() and (expected != expected[:, ::-1]).any()
    for source in (image, path, str(path)):
        assert texels(Texture(source)) * 255 == pytest.approx(expected, abs=0.51)


@pytest.mark.parametrize(("orientation", "turns"), [(3, 2), (6, -1), (8, 1)])
def test_a_jpeg_is_turned_as_its_exif_says(orientation, turns, tmp_path):
    exif = Image.Exif()
    exif[0x0112] = orientation
    Image.fromarray(GREY).save(tmp_path / "photo.jpg", quality=100, exif=exif)
    assert texels(Texture(tmp_path / "photo.jpg"))[..., 0] * 255 == pytest.approx(np.rot90(GREY, turns), abs=3)


def test_a_path_starts_from_the_file_that_names_it(load, tmp_path, monkeypatch):
    program = load('PICTURE = Texture("beside.png")')
    Image.fromarray(CORNERS).save(Path(program.__file__).with_name("beside.png"))
    monkeypatch.chdir(tmp_path)
    assert (texels(program.PICTURE) * 255 == CORNERS).all()


@pytest.mark.parametrize(
    ("array", "top_left"),
    [
        (np.full((3, 5), 51, np.uint8), (0.2, 0.2, 0.2, 1)),
        (np.full((3, 5), -7.5), (-7.5, -7.5, -7.5, 1)),
        (np.full((3, 5), 3), (3, 3, 3, 1)),
        (np.ones((3, 5), bool), (1, 1, 1, 1)),
        (np.full((3, 5, 2), 0.5), (0.5, 0.5, 0, 1)),
        (COLOURS[..., :3], (0, 1, 2 / 3, 1)),
        (COLOURS.transpose(1, 0, 2)[::-1], (68 / 255, 187 / 255, 238 / 255, 221 / 255)),
    ],
)
def test_arrays(array, top_left):
    texture = Texture(array)
    assert texture.size == ivec2(array.shape[1], array.shape[0])
    assert texels(texture)[0, 0] == pytest.approx(top_left, abs=1e-5)


def test_an_array_is_copied_and_one_changed_texel_is_seen(screen):
    array = np.zeros((64, 64), np.uint8)
    before = Texture(array)
    array[5, 7] = 255
    pictures = [screen.draw(Frame(Fill(show.bind(picture=t))), (64, 64)) for t in (before, Texture(array))]
    assert [picture[5, 7, 0] for picture in pictures] == [0, 255]


@node
def ramp() -> list[vec3]:
    return [vec3(x, y, 0) for y in range(3) for x in range(5)]


def test_a_nodes_list_runs_from_the_bottom_left():
    picture = texels(Texture(ramp.instance(engine="python").step(), (5, 3), filter="nearest"))
    assert all(at(picture, x, y) == (x, y, 0, 1) for x in range(5) for y in range(3))


@shader
def wander(px: Pixel, picture: Texture) -> vec4:
    near = picture.sample(px.uv * 2.3 - 0.6)
    return near + picture[ivec2(px.xy) - 2] * 10 + picture.size.x * 100


@pytest.mark.parametrize("filter", ["linear", "nearest"])
@pytest.mark.parametrize("wrap", ["repeat", "clamp"])
def test_plain_python_samples_as_the_gpu_does(filter, wrap):
    bound = wander.bind(picture=Texture(COLOURS, filter=filter, wrap=wrap))
    picture = render(bound, (9, 7), "float32")
    for x, y in np.ndindex(9, 7):
        xy = vec2(x, y) + 0.5
        assert at(picture, x, y) == pytest.approx(tuple(bound(Pixel(xy, xy / vec2(9, 7)))), abs=0.02)


def test_mipmaps_average_what_is_too_fine():
    stripes = np.tile([1.0, 0, 0, 0], (64, 16))
    sharp, smooth = (render(show.bind(picture=Texture(stripes, mipmaps=m)), (4, 4), "float32") for m in (False, True))
    assert sharp[..., 0].max() == 0.5 and smooth[..., 0] == pytest.approx(0.25)


@dataclass(frozen=True)
class Material:
    picture: Texture
    tint: vec4


@shader
def tinted(px: Pixel, material: Material, other: Texture = Texture([[0.25]])) -> vec4:
    return material.picture.sample(px.uv) * material.tint + other.sample(px.uv)


def test_textures_in_records_and_as_defaults():
    material = Material(Texture(CORNERS), vec4(2))
    assert at(render(tinted.bind(material=material), (2, 2), "float32"), 0, 0) == (0.25, 0.25, 2.25, 3)


def sprite(*given, **named):
    return render(Frame(Sprite(Texture(CORNERS, filter="nearest"), *given, **named)), (8, 8))


def corners(picture):
    return [at(picture, x, y) for y in (7, 0) for x in (0, 7)]


def test_a_sprite_is_upright_and_turns_anticlockwise():
    assert (sprite((3, 5))[2:4, 2:4] == CORNERS).all() and bounds(sprite((3, 5))) == (2, 4, 4, 6)
    assert corners(sprite((4, 4), 8)) == [RED, GREEN, BLUE, WHITE]
    assert corners(sprite((4, 4), 8, math.pi / 2)) == [GREEN, WHITE, RED, BLUE]
    assert corners(sprite((4, 4), (-8, 8))) == [GREEN, RED, WHITE, BLUE]
    assert corners(sprite((4, 4), 8, color="red")) == [RED, BLACK, BLACK, RED]
    assert bounds(sprite((1, 2), (4, 2), anchor="bottom left")) == (1, 2, 5, 4)


@pytest.mark.parametrize(
    ("part", "colour"),
    [({"grid": (2, 2), "cell": 1}, GREEN), ({"grid": (2, 2), "cell": 2}, BLUE), ({"region": (1, 0, 1, 1)}, WHITE)],
)
def test_part_of_a_sheet_is_not_tainted_by_its_neighbours(part, colour):
    assert (render(Frame(Sprite(Texture(CORNERS), (4, 4), 8, **part)), (8, 8)) == colour).all()


def test_a_see_through_edge_has_no_dark_fringe():
    cutout = Texture(np.array([[WHITE, (0, 0, 0, 0)]], np.uint8))
    assert render(Frame(Sprite(cutout, (8, 8), 16), clear="white"), (16, 16)).min() >= 254


def test_equal_textures_are_equal_and_uploaded_once(screen, tmp_path):
    Image.fromarray(CORNERS).save(tmp_path / "a.png")
    assert Texture(tmp_path / "a.png") == Texture(tmp_path / "a.png") != Texture(tmp_path / "a.png", wrap="clamp")
    for _ in range(3):
        screen.draw(Frame([Sprite(Texture(tmp_path / "a.png"), (x, 4)) for x in range(5)]))
    assert screen.renderer.uploads.textures.made == 1


@pytest.mark.parametrize(
    ("source", "size", "cause"),
    [
        ([1.0, 2.0], None, "how wide its rows are"),
        ([1.0, 2.0], (3, 3), "takes 9 items, not 2"),
        (np.zeros((2, 2, 5)), None, "has the shape"),
        (np.zeros((0, 2)), None, "at least one pixel"),
        (np.zeros((1, 9000)), None, "at most 8192"),
        ([[1], [1, 2]], None, "differ in length"),
        (None, None, "not a `NoneType`"),
    ],
)
def test_what_is_no_picture_is_refused(source, size, cause):
    with pytest.raises(PysyncError, match=cause):
        Texture(source, size)

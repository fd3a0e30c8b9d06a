"""Image files, against the values that were written into them."""

import io
import itertools
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from pysync import Frame, PysyncError, Sprite, Texture, ivec2, render

GREY, RGB, PALETTE, GREY_ALPHA, RGBA = 0, 2, 3, 4, 6
CHANNELS = {GREY: 1, RGB: 3, PALETTE: 1, GREY_ALPHA: 2, RGBA: 4}
DEPTHS = {GREY: (1, 2, 4, 8, 16), RGB: (8, 16), PALETTE: (1, 2, 4, 8), GREY_ALPHA: (8, 16), RGBA: (8, 16)}
# The first column and row of each pass of an interlaced file, and its steps across and down.
ADAM7 = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]


def filtered(samples, depth):
    """The rows of one pass, which take turns to use the filters None, Sub and Up."""
    bits = (samples.reshape(len(samples), -1, 1) >> np.arange(depth)[::-1]) & 1
    rows = np.packbits(bits.reshape(len(samples), -1), axis=1)
    step = max(1, samples.shape[2] * depth // 8)
    guesses = [rows * 0, np.pad(rows, ((0, 0), (step, 0)))[:, :-step], np.pad(rows, ((1, 0), (0, 0)))[:-1]]
    return b"".join(bytes([y % 3]) + (row - guesses[y % 3][y]).tobytes() for y, row in enumerate(rows))


def png(samples, colour_type, depth, interlaced=False, **extra):
    passes = [samples[y::down, x::across] for x, y, across, down in ADAM7] if interlaced else [samples]
    chunks = {
        "IHDR": struct.pack(">IIBBBBB", *samples.shape[1::-1], depth, colour_type, 0, 0, interlaced),
        **extra,
        "IDAT": zlib.compress(b"".join(filtered(part, depth) for part in passes if part.size)),
        "IEND": b"",
    }
    named = [kind.encode() + content for kind, content in chunks.items()]
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in named)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def random_png(colour_type, depth, interlaced, transparent):
    """The file, and the RGBA from 0 to 1 that it stands for."""
    random, highest, extra = np.random.default_rng(depth), 2**depth - 1, {}
    samples = random.integers(0, highest + 1, (9, 11, CHANNELS[colour_type]))
    key = np.array([highest * 2 // 3 or 1, 5, highest][: samples.shape[2]])
    if transparent:
        # Beside the transparent colour is one that differs only in its lowest bit.
        samples[1, 2] = samples[1, 3] = samples[8, 0] = key
        samples[1, 3, 0] ^= 1
    rgba = np.ones((9, 11, 4))
    if colour_type == PALETTE:
        palette = random.integers(0, 256, (highest + 1, 4), np.uint8)
        palette[highest if transparent else 0 :, 3] = 255
        extra["PLTE"], rgba = palette[:, :3].tobytes(), palette[samples[..., 0]] / 255
        if transparent:
            extra["tRNS"] = palette[:-1, 3].tobytes()
    elif colour_type in (GREY_ALPHA, RGBA):
        rgba[..., :3], rgba[..., 3] = samples[..., :-1] / highest, samples[..., -1] / highest
    else:
        rgba[..., :3] = samples / highest
        if transparent:
            extra["tRNS"], rgba[..., 3] = key.astype(">u2").tobytes(), (samples != key).any(axis=2)
    return png(samples, colour_type, depth, interlaced, **extra), rgba


def texels(source):
    texture = Texture(source)
    width, height = texture.size
    return np.array([[tuple(texture[ivec2(x, y)]) for x in range(width)] for y in reversed(range(height))])


def loaded(path):
    with Image.open(path) as image:
        image.load()
    return image


@pytest.mark.parametrize(
    ("colour_type", "depth", "interlaced", "transparent"),
    [
        (colour_type, depth, interlaced, transparent)
        for colour_type, depths in DEPTHS.items()
        for depth, interlaced, transparent in itertools.product(depths, (False, True), (False, True))
        if not (transparent and colour_type in (GREY_ALPHA, RGBA))
    ],
)
def test_every_kind_of_png(colour_type, depth, interlaced, transparent, tmp_path):
    data, expected = random_png(colour_type, depth, interlaced, transparent)
    (path := tmp_path / "a.png").write_bytes(data)
    in_memory = Image.open(io.BytesIO(data))
    with Image.open(path) as opened:
        for source in (path, opened, loaded(path), in_memory, in_memory):
            assert texels(source) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("colour_type", "depth"), [(GREY, 2), (GREY, 16), (RGB, 16)])
def test_a_sprite_shows_the_background_through_its_transparent_colour(colour_type, depth, tmp_path):
    data, rgba = random_png(colour_type, depth, False, True)
    (tmp_path / "a.png").write_bytes(data)
    sprite = Sprite(Texture(tmp_path / "a.png", filter="nearest"), (0, 0), anchor="bottom left")
    expected = np.where(rgba[..., 3:], rgba[..., :3], (1, 0, 1)) * 255
    assert render(Frame(sprite, clear="magenta"), (11, 9))[..., :3] == pytest.approx(expected, abs=1)


def test_a_palette_whose_last_alpha_is_the_code_of_a_newline(tmp_path):
    (tmp_path / "a.png").write_bytes(png(np.array([[[0], [1], [2]]]), PALETTE, 2, PLTE=bytes(9), tRNS=b"\0\n"))
    assert texels(tmp_path / "a.png")[0, :, 3] * 255 == pytest.approx([0, 10, 255])


def test_a_16_bit_png_is_turned_as_its_exif_says(tmp_path):
    samples, exif = np.arange(18).reshape(2, 3, 3) * 3001, Image.Exif()
    exif[0x0112] = 6
    (tmp_path / "a.png").write_bytes(png(samples, RGB, 16, eXIf=exif.tobytes().removeprefix(b"Exif\0\0")))
    assert texels(tmp_path / "a.png")[..., :3] * 65535 == pytest.approx(np.rot90(samples, -1), abs=0.1)


def test_changes_to_a_pil_image_count_for_more_than_its_file(tmp_path):
    (path := tmp_path / "a.png").write_bytes(png(np.array([[[7], [9]]]), GREY, 8, tRNS=b"\0\7"))
    painted, replaced = loaded(path), loaded(path)
    painted.putpixel((1, 0), 7)
    assert texels(painted)[0, :, 3].tolist() == [0, 0]
    with Image.open(path) as rekeyed:
        rekeyed.info["transparency"] = 9
        assert texels(rekeyed)[0, :, 3].tolist() == [1, 0]
    path.write_bytes(png(np.array([[[1], [2]]]), GREY, 8, tRNS=b"\0\7"))
    assert texels(replaced)[0, :, 3].tolist() == [0, 1]


@pytest.mark.parametrize(("colour_type", "key"), [(GREY, [0x1234]), (RGB, [0x1234, 0x5678, 0x00FF])])
def test_a_copy_of_a_16_bit_image_keeps_its_transparent_colour(colour_type, key):
    data = png(np.array([[key, [0xFFFF] * len(key)]]), colour_type, 16, tRNS=np.array(key, ">u2").tobytes())
    assert texels(Image.open(io.BytesIO(data)).copy())[0, :, 3].tolist() == [0, 1]


@pytest.mark.parametrize("suffix", ["gif", "webp", "tga", "tiff", "ico"])
def test_other_formats_keep_their_transparency(suffix, tmp_path):
    rgba = np.tile(
        np.array([[(255, 0, 0, 255), (0, 0, 0, 0)], [(0, 255, 0, 255), (0, 0, 255, 255)]], np.uint8), (8, 8, 1)
    )
    Image.fromarray(rgba).save(path := tmp_path / f"a.{suffix}", lossless=True)
    for source in (path, loaded(path)):
        found = texels(source)
        assert (found * found[..., 3:] * 255 == rgba).all()


def test_the_frame_that_a_pil_image_is_at_is_the_one_that_is_read(tmp_path):
    first, second = (Image.new("L", (1, 1), grey) for grey in (51, 102))
    first.save(path := tmp_path / "a.png", save_all=True, append_images=[second], transparency=7)
    with Image.open(path) as image:
        image.seek(1)
        assert [texels(source)[0, 0, 0] for source in (path, image)] == pytest.approx([0.2, 0.4])


def test_whole_numbers_beyond_16_bits_are_not_clipped(tmp_path):
    Image.fromarray(np.array([[-65535, 65535, 131070]], np.int32)).save(tmp_path / "heights.tiff")
    assert texels(tmp_path / "heights.tiff")[0, :, 0].tolist() == [-1, 1, 2]


@pytest.mark.parametrize("depth", [8, 16])
def test_a_png_that_is_cut_short_is_refused(depth, tmp_path):
    data = random_png(RGB, depth, False, False)[0][:150]
    (tmp_path / "a.png").write_bytes(data)
    for source in (tmp_path / "a.png", Image.open(io.BytesIO(data))):
        with pytest.raises(PysyncError, match="truncated"):
            texels(source)


def test_a_pil_image_that_was_closed_before_it_was_read_is_refused(tmp_path):
    Image.new("RGB", (1, 1)).save(tmp_path / "a.bmp")
    with Image.open(tmp_path / "a.bmp") as image:
        pass
    with pytest.raises(PysyncError, match="its file was closed"):
        Texture(image)

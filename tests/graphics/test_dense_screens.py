"""On a dense screen a picture is sharper, and otherwise the same."""

import contextlib
from dataclasses import dataclass

import pytest

from pysync import (
    Circle,
    Draw,
    Fill,
    Frame,
    Mesh,
    Pass,
    Pixel,
    Sprite,
    Text,
    Texture,
    Vertex,
    ivec2,
    shader,
    vec2,
    vec3,
    vec4,
)
from runtime.loading.loader import load_file
from runtime.loading.program import program_in
from runtime.play.session import headless_session
from runtime.ticks import Tick
from tests.graphics.support import area, can_multisample, place, show
from tests.samples.support import SAMPLES

SIZE = 320, 240


def reduced(picture, factor):
    height, width, _ = picture.shape
    return picture.reshape(height // factor, factor, width // factor, factor, -1).mean(axis=(1, 3))


def played(app, engine, density):
    with contextlib.closing(headless_session(app, engine, SIZE, 0)) as session:
        session.picture.pixel_size = SIZE[0] * density, SIZE[1] * density
        for _ in range(3):
            session.advance(Tick(0.2))
        return reduced(session.image()[..., :3], density)


@pytest.mark.parametrize("file", sorted(SAMPLES.glob("*.py")), ids=lambda file: file.stem)
def test_every_sample_at_twice_the_density_scaled_down_looks_the_same(file):
    app = program_in(load_file(file))
    engine = "native" if file.stem == "mandelbrot" else "python"  # whichever is done sooner
    plain, dense = played(app, engine, 1), played(app, engine, 2)
    assert plain.std() > 3
    # Edges differ a little, and text keeps to whole pixels.
    assert abs(plain - dense).mean() < (3 if can_multisample() else 8)
    assert abs(reduced(plain - dense, 8)).max() < 40


@shader
def coordinates(px: Pixel) -> vec4:
    return vec4(px.uv, 0, 1)


@shader
def fetch(px: Pixel, picture: Texture) -> vec4:
    return picture[ivec2(px.xy)]


@shader
def shifted(px: Pixel, before: Texture) -> vec3:
    return vec3(1) if px.xy.x < 1 else before.sample(px.uv - vec2(1, 0) / px.size).rgb


READERS = {
    "an index": lambda: Fill(fetch.bind(picture=Pass(Fill(coordinates)))),
    "an index, through another pass": lambda: Fill(fetch.bind(picture=Pass(Sprite(Pass(Circle((4, 4), 3)), (4, 4))))),
    "the previous frame": lambda: Fill(fetch.bind(picture=Pass(Fill(shifted.bind(before=Pass.previous))))),
    "large texels": lambda: Sprite(Pass(Circle((4, 4), 3), scale=0.5, filter="nearest"), (4, 4)),
}


@pytest.mark.parametrize("density", [2, 3])
@pytest.mark.parametrize("reader", READERS.values(), ids=READERS)
def test_a_pass_whose_texels_can_be_told_apart_has_them_by_the_unit(reader, density, screen):
    pictures = []
    for pixels in (1, density):
        pictures.append([screen.draw(Frame(reader()), density=pixels) for _ in range(3)][-1])
        screen.draw(Frame())  # which ends the pass's memory
    assert pictures[0][..., :3].any()
    assert (pictures[0].repeat(density, 0).repeat(density, 1) == pictures[1]).all()


def test_a_region_of_a_pass_is_in_units(screen):
    corner = Frame(Sprite(Pass(Fill(coordinates)), (4, 4), 8, region=(4, 4, 4, 4)))
    assert reduced(screen.draw(corner, density=2), 2) == pytest.approx(screen.draw(corner), abs=4)


@pytest.mark.parametrize(
    "reader", [lambda drawn: Sprite(drawn, (30, 15)), lambda drawn: Fill(show.bind(picture=drawn))]
)
def test_a_pass_that_is_only_sampled_is_as_sharp_as_the_screen(reader, screen):
    items = Text("Sharp", (4, 6)), Circle((50, 15), 6)
    direct = screen.draw(Frame(items), (60, 30), density=2).astype(int)
    assert screen.draw(Frame(reader(Pass(items, clear="black"))), (60, 30), density=2) == pytest.approx(direct, abs=1)


@dataclass(frozen=True)
class Speck:
    position: vec4
    point_size: float


@shader.vertex
def speck(vertex: Vertex) -> Speck:
    return Speck(vec4(vertex.position, 1), 3.0)


@shader
def white(px: Pixel) -> vec3:
    return vec3(1)


ENDS = Mesh([Vertex(vec3(x, 0.05, 0)) for x in (-0.5, 0.5)])


@pytest.mark.parametrize("layered", [False, True])
@pytest.mark.parametrize(
    ("vertex", "mode", "units"), [(speck, "points", 18), (place, "points", 2), (place, "lines", 8)]
)
def test_points_and_lines_are_measured_in_units(vertex, mode, units, layered, screen):
    item = Draw(ENDS, vertex, white, mode=mode)
    frame = Frame(Sprite(Pass(item, samples=1), (8, 8)) if layered else item, samples=1)
    assert [area(screen.draw(frame, (16, 16), density)) / density**2 for density in (1, 2)] == [units, units]

import numpy as np
import pytest

from pysync import App, Draw, Fill, Frame, Pass, Pixel, Player, Rect, Sprite, Texture, render, shader, vec4
from runtime.gl.context import current
from runtime.gl.targets import Format, Target
from tests.graphics.support import BLACK, RED, WHITE, at, bounds, frame_number, paint, place, plain, quad, show


@shader
def tally(px: Pixel, before: Texture, step: float = 1.0) -> vec4:
    return before.sample(px.uv) + step


def counter(step=1.0, **settings):
    return Pass(Fill(tally.bind(before=Pass.previous, step=step)), dtype="float32", **settings)


def value(screen, picture, **settings):
    return at(screen.draw(Frame(Fill(show.bind(picture=picture))), dtype="f4", **settings), 0, 0)[0]


def test_a_pass_with_a_size_has_its_own_units_and_is_upright():
    inner = Pass(Rect((0.5, 1.5), 1, "red"), size=(4, 2), filter="nearest")
    assert bounds(render(show.bind(picture=inner), (8, 8))) == (0, 4, 2, 8)
    assert bounds(render(Frame(Sprite(inner, (4, 4))), (8, 8))) == (2, 4, 3, 5)


@shader
def sizes(px: Pixel, picture: Texture) -> vec4:
    return vec4(picture.size, px.size)


def test_a_pass_with_no_size_follows_the_window(screen):
    half = Pass(Rect((2, 2), 4), scale=0.5, filter="nearest")
    assert bounds(render(show.bind(picture=half), (8, 8))) == (0, 0, 4, 4)
    frame = Frame(Fill(sizes.bind(picture=half)))
    assert at(screen.draw(frame, (10, 6), density=4, dtype="f4"), 0, 0) == (5, 3, 10, 6)


@pytest.mark.parametrize(("dtype", "kept"), [("uint8", 1), ("float16", 1000), ("float32", np.float32(1000.001))])
def test_formats(dtype, kept, screen):
    assert value(screen, Pass(Fill(plain.bind(color=vec4(1000.001, 0, 0, 1))), dtype=dtype)) == kept


@pytest.mark.parametrize("dtype", ["uint8", "float16", "float32"])
def test_meshes_in_a_pass_test_depth(dtype):
    near = Draw(quad(z=-0.5), place, paint.bind(color=vec4(1, 0, 0, 1)))
    assert at(render(show.bind(picture=Pass(near, Draw(quad(), place, paint), dtype=dtype)), (4, 4)), 1, 1) == RED


def test_a_see_through_pass_looks_as_its_items_would():
    items = [Rect((3, 3), 4, (1, 0, 0, 0.5)), Rect((5, 5), 4, (0, 1, 0, 0.25))]
    direct = render(Frame(items, clear="blue"), (8, 8))
    for layer in (Sprite(Pass(items), (4, 4)), Fill(show.bind(picture=Pass(items)), blend="premultiplied")):
        assert render(Frame(layer, clear="blue"), (8, 8)) == pytest.approx(direct.astype(int), abs=2)


def test_a_chain_of_passes(screen):
    picture = Pass(dtype="float32")
    for _ in range(30):
        picture = Pass(Fill(tally.bind(before=picture)), dtype="float32")
    assert value(screen, picture) == 30


def test_previous_steps_once_a_frame_however_often_it_is_read(screen):
    for frame in range(1, 4):
        shared = counter()
        assert at(screen.draw(Frame([Fill(show.bind(picture=shared))] * 3), dtype="f4"), 0, 0)[0] == frame


def test_previous_stands_still_for_a_redraw_and_restarts_on_a_resize(screen):
    counts = [value(screen, counter(), advance=advance) for advance in (False, True, True, False, True)]
    assert counts == [1, 1, 2, 2, 3]
    assert value(screen, counter(), size=(9, 9)) == 1


def test_keys_tell_memories_apart(screen):
    def both(*keys):
        frame = Frame([Fill(show.bind(picture=counter(step, key=step))) for step in keys])
        return at(screen.draw(frame, dtype="f4"), 0, 0)[0]

    assert [both(1, 10), both(10, 1), both(10), both(1)] == [10, 2, 30, 1]


def test_render_starts_with_no_memory():
    assert [render(show.bind(picture=counter()), (1, 1), "float32")[0, 0, 0] for _ in range(2)] == [1, 1]


@pytest.mark.parametrize("mesh", [None, Draw(quad(0.9, 0.9), place, paint)])
def test_with_no_clear_a_pass_keeps_its_trail(mesh, screen):
    for x in range(3):
        picture = screen.draw(Frame(Sprite(Pass(Rect((x + 0.5, 0.5), 1), mesh, clear=None), (4, 4))))
    assert [at(picture, x, 0) for x in range(4)] == [WHITE, WHITE, WHITE, BLACK]


def test_a_trail_is_not_cut_to_the_scissor_box_of_a_window(screen):
    with current(screen.context) as context:
        at_rest, window = context.fbo, Target(context, Format((2, 2), "f1"))
        window.framebuffer.scissor = (0, 0, 2, 2)
        window.framebuffer.use()
        try:
            for item in (Rect((4, 4), 8), None):
                picture = screen.draw(Frame(Sprite(Pass(item, clear=None), (4, 4))))
        finally:
            at_rest.use()
            window.release()
    assert (picture == WHITE).all()


def test_a_player_steps_previous_seeks_back_and_keeps_it_over_a_reload():
    app = App(frame_number, lambda _: Frame(Fill(show.bind(picture=counter(0.1)), blend="none")), size=(2, 2))
    with Player(app, engine="python") as player:
        for _ in range(8):
            player.tick()
        assert player.image()[0, 0, 0] == 204
        player.seek(2)
        assert player.image()[0, 0, 0] == 51
        player.reload(App(frame_number, app.view, size=(2, 2)))
        player.tick()
        player.tick()
        assert player.image()[0, 0, 0] == 102

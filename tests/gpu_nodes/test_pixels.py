"""Whose memory a pixel has, when it steps, what it holds, and what `nearby` sees."""

from dataclasses import dataclass
from enum import Enum

import numpy as np
import pytest

from pysync import (
    Fill,
    Pass,
    Pixel,
    PysyncError,
    Sprite,
    Texture,
    automaton,
    discard,
    fby,
    fold,
    initially,
    ivec2,
    last,
    mat2,
    mat4,
    nearby,
    node,
    render,
    reset,
    shader,
    uint,
    uintBitsToFloat,
    until,
    vec2,
    vec3,
    vec4,
)
from samples import life
from shaderc import compile_program
from tests.gpu_nodes.screen import screen_of
from tests.graphics.support import object_counts
from tests.shaderc.gpu import assert_valid, sources_of


@node
def total(x):
    sum_ = initially(0)
    sum_ = last(sum_) + x
    return sum_


@shader
def ticks(px: Pixel, by: int = 1):
    return vec3(total(by), px.xy)


@shader
def board(px: Pixel, start: Texture):
    return vec3(life.life(start[ivec2(px.xy)].r > 0.5, False, False))


def test_life_equals_numpy_for_100_generations_on_an_odd_grid():
    cells = np.random.default_rng(3).random((37, 53)) < 0.35
    start = Texture(cells.astype(np.uint8) * 255)
    with screen_of(53, 37) as screen:
        for _ in range(100):
            around = sum(np.roll(cells, (dy, dx), (0, 1)) for dx in (-1, 0, 1) for dy in (-1, 0, 1) if dx or dy)
            cells = (around == 3) | (cells & (around == 2))
            assert (screen.fill(board, start=start)[::-1, :, 0] == cells).all()
        assert cells.any() and (screen.memory(board)["alive"] == cells).all()


@node
def drift(start: ivec2, dx: int, dy: int):
    at = initially(start)
    at = nearby(at, dx, dy)
    return at


@shader
def drifting(px: Pixel, dx: int, dy: int):
    return vec3(drift(ivec2(px.xy), dx, dy), 0)


@pytest.mark.parametrize(("dx", "dy"), [(1, 0), (0, -1), (-9, 1003)])
def test_nearby_wraps_and_sees_initial_values_on_the_first_tick(dx, dy):
    y, x = np.mgrid[:5, :7]
    with screen_of(7, 5) as screen:
        for tick in (1, 2, 3):
            picture = screen.fill(drifting, dx=dx, dy=dy)
            assert (picture[..., 0] == (x + tick * dx) % 7).all() and (picture[..., 1] == (y + tick * dy) % 5).all()


@node
def restarted(start: int, again: bool):
    with reset(again):
        x = initially(start)
        x = nearby(x, 1, 0) + 10
    return x


@shader
def restarting(px: Pixel):
    return vec3(restarted(int(px.xy.x), px.frame == 2 and px.xy.x > 2))


def test_nearby_sees_the_initial_value_of_a_neighbour_that_is_reset():
    with screen_of(3) as screen:
        rows = [screen.fill(restarting)[0, :, 0].tolist() for _ in range(3)]
    assert rows == [[11, 12, 10], [22, 20, 21], [30, 12, 32]]


@node
def chained(start: int):
    a = initially(start)
    b = initially(nearby(a, 1, 0))
    c = initially(nearby(b, 1, 0))
    return nearby(c, 1, 0)


@shader
def chain(px: Pixel):
    return vec3(chained(int(px.xy.x)))


def test_an_initial_value_may_itself_come_from_a_neighbour():
    assert render(chain, (5, 1), "float32")[0, :, 0].tolist() == [3, 4, 0, 1, 2]


@shader
def picky(px: Pixel):
    x = int(px.xy.x)
    always = total(1)
    if x == 3 and px.frame % 2:
        discard()
    if x == 0 and px.frame < 2:
        return vec3(always, -1, 0)
    return vec3(always, total(1) if x != 1 or px.frame != 1 else -2, 0)


def test_a_call_steps_only_where_the_shader_reaches_it():
    with screen_of(4) as screen:
        pictures = [screen.fill(picky)[0] for _ in range(3)]
    assert [picture[:, 1].tolist() for picture in pictures] == [[-1, 1, 1, 1], [-1, -2, 2, 0], [1, 2, 3, 2]]
    assert pictures[2][:, 0].tolist() == [3] * 4


def test_a_name_that_is_unknown_or_ambiguous_lists_the_paths():
    with screen_of(1) as screen:
        screen.fill(picky)
        memory = screen.memory(picky)
    assert memory["always:total.sum_"] == 1
    for name, problem in [("sum_", "may be any of"), ("sun", "is not remembered")]:
        with pytest.raises(KeyError, match=f"{problem}.*`always:total.sum_`"):
            memory[name]


def test_memory_steps_once_in_each_frame_that_draws_it():
    with screen_of(2) as screen:
        assert screen.draw(Fill(ticks), Fill(ticks))[0, 0, 0] == 1
        for _ in range(70):  # long enough to be put away on the host
            screen.draw()
        assert object_counts(screen.renderer)["node memory"] == 0
        assert screen.fill(ticks, advance=False)[0, 0, 0] == 1
        assert screen.fill(ticks)[0, 0, 0] == 2


def test_a_key_or_another_closure_is_a_second_copy():
    def counting(by):
        @shader
        def counter(px: Pixel):
            return vec3(total(by))

        return counter

    slow, fast = counting(1), counting(5)
    with screen_of(1) as screen:
        for _ in range(3):
            screen.draw(Fill(ticks), Fill(ticks.bind(by=10), key="other"), Fill(slow), Fill(fast))
        screen.draw(Fill(fast))
        memories = screen.memory(ticks), screen.memory(ticks, "other"), screen.memory(slow), screen.memory(fast)
        assert [memory["sum_"].item() for memory in memories] == [3, 30, 3, 20]
        with pytest.raises(PysyncError, match="`ticks` with the key 7 has no memory"):
            screen.memory(ticks, 7)


def test_a_dense_screen_has_one_cell_for_each_window_unit():
    with screen_of(3, 2, density=2) as screen:
        picture = screen.fill(ticks)
        assert screen.memory(ticks)["sum_"].shape == (2, 3)
    assert picture[0, :, 1].tolist() == [0.5, 0.5, 1.5, 1.5, 2.5, 2.5]


@pytest.mark.parametrize(("setting", "xs"), [({"size": (3, 2)}, [0.5, 1.5, 2.5]), ({"scale": 0.25}, [2, 6, 10])])
def test_a_pass_has_one_cell_for_each_texel(setting, xs):
    @shader
    def copy(px: Pixel, image: Texture):
        return image[ivec2(px.xy)]

    with screen_of(12, 8) as screen:
        picture = screen.fill(copy, image=Pass(Fill(ticks), dtype="float32", **setting))
        assert screen.memory(ticks)["sum_"].shape == (2, 3)
    assert picture[0, :3, 1].tolist() == xs


def test_two_sizes_in_one_frame_are_refused_and_the_frame_is_taken_back():
    with screen_of(4) as screen:
        screen.fill(ticks)
        with pytest.raises(PysyncError, match=r"(?s)two sizes in one frame.*test_pixels.py.*key="):
            screen.draw(
                Sprite(Pass(Fill(ticks), size=(4, 1)), vec2(0)), Sprite(Pass(Fill(ticks), size=(2, 2)), vec2(0))
            )
        assert screen.fill(ticks)[0, 0, 0] == 2


def test_a_shader_with_memory_cannot_be_called_as_plain_python():
    with pytest.raises(TypeError, match="`total` is a node"):
        ticks(Pixel())


class Suit(Enum):
    CLUBS = 1
    HEARTS = 2
    SPADES = 3


@dataclass(frozen=True)
class Card:
    suit: Suit
    bet: int | None


@node
def hoard(n: int, bits: uint):
    whole = initially(n)
    unsigned = initially(bits)
    real = initially(uintBitsToFloat(bits))
    odd = initially(n % 2 == 1)
    card = initially(Card(Suit.SPADES if n > 0 else Suit.HEARTS, n if n < 0 else None))
    pair = initially((vec2(1, n > 0), complex(2, 3), mat2(1, 2, 3, 4)))
    match automaton("young"):
        case "young":
            until(n > 0, "old")
        case "old":
            pass
    return whole, unsigned, real, odd, card, pair


@shader
def hoarding(px: Pixel, rows: list[tuple[int, uint]]):
    n, bits = rows[int(px.xy.x)]
    whole, unsigned, _, odd, card, _ = hoard(n, bits)
    return vec4(whole == n, unsigned == bits, odd, card.suit is Suit.SPADES)


def test_every_type_keeps_all_its_bits_and_reads_back_as_numpy():
    ints, bits = [2**31 - 1, -(2**31), 2**24 + 1], [0xFF800000, 0x80000000, 0x3F800001]
    with screen_of(3) as screen:
        screen.fill(hoarding, rows=[(n, uint(b)) for n, b in zip(ints, bits)])
        picture = screen.fill(hoarding, rows=[(n, uint(b)) for n, b in zip(ints, bits)])
        memory = {path.partition(".")[2]: array[0] for path, array in screen.memory(hoarding).items()}
    assert picture[0].tolist() == [[1, 1, 1, 1], [1, 1, 0, 0], [1, 1, 1, 1]]
    assert memory["whole"].tolist() == ints and memory["whole"].dtype == np.int32
    assert memory["unsigned"].tolist() == memory["real"].view(np.uint32).tolist() == bits
    assert memory["odd"].tolist() == [True, False, True]
    assert memory["card.suit"].tolist() == [Suit.SPADES, Suit.HEARTS, Suit.SPADES]
    assert memory["card.bet"].tolist() == ["None", "int", "None"] and memory["card.bet.int"][1] == -(2**31)
    assert [memory[f"pair.{part}"][0].tolist() for part in range(3)] == [[1, 1], 2 + 3j, [[1, 2], [3, 4]]]
    assert memory["automaton(young)"].tolist() == ["old", "young", "old"]


@node
def heavy(x: float):
    a = fby(mat4(x), a * 2)
    b = fby(mat4(1), b + a)
    return a, b


@shader
def full(px: Pixel):
    a, b = heavy(px.xy.x)
    return vec3(a[3].w, b[0].x, b[3].w)


def test_the_largest_memory_takes_several_passes():
    assert len(compile_program(None, full).memory.step) > 1
    with screen_of(2) as screen:
        pictures = [screen.fill(full) for _ in range(3)]
    assert pictures[-1][0, :, :3].tolist() == [[2, 2.5, 2.5], [6, 5.5, 5.5]]


@shader
def folding(px: Pixel, clicks: list[vec2], previous: Texture):
    near = fold(lambda count, at: count + (abs(at.x - px.xy.x) < 1), 0, clicks)
    return vec3(near, total(int(previous[ivec2(px.xy)].r)), 0)


def test_a_node_takes_lists_and_textures_as_inputs():
    image = Texture(np.array([[[2, 0, 0], [3, 0, 0]]], np.float32))
    with screen_of(2) as screen:
        screen.fill(folding, clicks=[vec2(0.2), vec2(1.0)], previous=image)
        picture = screen.fill(folding, clicks=[vec2(1.9)], previous=image)
    assert picture[0, :, :2].tolist() == [[2, 4], [2, 6]]


@pytest.mark.parametrize("dialect", ["glsl330", "glsl-es"])
def test_all_of_these_are_valid_glsl(dialect, tmp_path):
    shaders = board, drifting, restarting, chain, picky, hoarding, full, folding
    programs = [compile_program(None, each, dialect=dialect) for each in shaders]
    assert_valid([source for program in programs for source in sources_of(program)], tmp_path)

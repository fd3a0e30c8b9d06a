"""`rate` and `steps`, for each kind of memory on the GPU."""

import numpy as np
import pytest

from pysync import (
    App,
    Fill,
    Frame,
    Input,
    Key,
    KeyDown,
    Particles,
    Pass,
    Pixel,
    Player,
    PysyncError,
    Texture,
    initially,
    ivec2,
    last,
    node,
    render,
    shader,
    vec3,
    vec4,
)
from samples import life, reaction
from tests.app.test_step_clock import jittery
from tests.gpu_nodes.screen import screen_of


@node
def count_up() -> int:
    count = initially(0)
    count = last(count) + 1
    return count


@node
def particle(index: int) -> int:
    return count_up()


@shader
def in_pixels(px: Pixel) -> vec3:
    return vec3(count_up() / 255)


@shader
def first_of(px: Pixel, counts: list[int]) -> vec3:
    return vec3(counts[0] / 255)


@shader
def one_more(px: Pixel, before: Texture) -> vec3:
    return before[ivec2(px.xy)].rgb + 1 / 255


@shader
def copy(px: Pixel, picture: Texture) -> vec4:
    return picture[ivec2(px.xy)]


@node
def step_number(io: Input) -> int:
    return io.frame


COUNTERS = {
    "pixels": lambda **pace: Fill(in_pixels, **pace),
    "particles": lambda **pace: Fill(first_of.bind(counts=Particles(particle, 1, **pace))),
    "pass": lambda **pace: Fill(copy.bind(picture=Pass(Fill(one_more.bind(before=Pass.previous)), **pace))),
}
each_kind = pytest.mark.parametrize("counter", COUNTERS.values(), ids=COUNTERS)


def playing(view, rate=None):
    return Player(App(step_number, view, size=(2, 2), rate=rate), engine="python")


def shown(player, dts):
    """The count in the picture of each frame."""
    counts = []
    for dt in dts:
        player.tick(dt=dt)
        counts.append(int(player.image()[0, 0, 0]))
    return counts


@each_kind
@pytest.mark.parametrize("hertz", [24, 60, 144])
def test_a_rate_gives_as_many_steps_on_any_display(counter, hertz):
    with playing(lambda _: Frame(counter(rate=60, steps=2))) as player:
        assert shown(player, [1 / hertz] * hertz)[-1] == 120


@each_kind
def test_steps_may_change_from_frame_to_frame_and_none_is_a_pause(counter):
    with playing(lambda frame: Frame(counter(steps=[3, 0, 1, 0, 4, 2][frame]))) as player:
        assert shown(player, [1 / 60] * 6) == [3, 3, 4, 4, 8, 10]


@each_kind
def test_seeking_and_reloading_keep_the_clock(counter):
    dts = jittery(144, seconds=1.2)
    with playing(lambda _: Frame(counter(rate=50))) as player:
        first = shown(player, dts)
        for position in (3, 130, 61):
            player.seek(position)
            assert player.image()[0, 0, 0] == first[position - 1]
        assert player.reload(App(step_number, lambda _: Frame(counter(rate=50)), size=(2, 2))) == []
        assert shown(player, dts[61:]) == first[61:]


@each_kind
def test_at_the_apps_own_rate_it_steps_when_the_node_does(counter):
    with playing(lambda step: Frame(step >= 3 and counter(rate=60)), rate=60) as player:
        for dt in jittery(144, seconds=0.5):
            assert max(player.tick(dt=dt) - 2, 0) == player.image()[0, 0, 0]


@node
def total(x: float) -> float:
    sum_ = initially(0.0)
    sum_ = last(sum_) + x
    return sum_


@shader
def clocked(px: Pixel) -> vec3:
    return vec3(total(float(px.frame)), total(px.time), px.frame)


def test_each_step_has_its_own_frame_and_time():
    with screen_of(1) as screen:
        for _ in range(2):
            picture = screen.draw(Fill(clocked, rate=120, steps=2))
    assert picture[0, 0, :3] == pytest.approx([sum(range(8)), sum(range(8)) / 240, 7])


def test_the_count_goes_on_when_steps_returns_to_one():
    with screen_of(1) as screen:
        assert [screen.draw(Fill(clocked, steps=steps))[0, 0, 2] for steps in (1, 1, 4, 1, 0, 1)] == [0, 1, 5, 6, 6, 7]


@pytest.mark.parametrize("steps", [1, 2, 3])
def test_a_frame_that_fails_takes_back_all_its_steps(steps):
    with screen_of(2, 2) as screen:
        counting = Fill(in_pixels, steps=steps)
        at_another_size = Pass(counting, size=(1, 1))
        for done in range(1, 3):
            assert screen.draw(counting)[0, 0, 0] * 255 == pytest.approx(done * steps)
            with pytest.raises(PysyncError, match="two sizes"):
                screen.draw(Fill(copy.bind(picture=Pass(counting))), Fill(copy.bind(picture=at_another_size)))


@node
def emitter(index: int, rate: float) -> float:
    return total(rate)


def test_a_particle_keeps_an_input_of_its_own_that_is_called_rate():
    particles = Particles(emitter, 1, rate=0.5, steps=3)
    assert particles.inputs == {"rate": 0.5}
    with screen_of(1) as screen:
        assert screen.fill(first_float, values=particles)[0, 0, 0] == 1.5


@shader
def first_float(px: Pixel, values: list[float]) -> vec3:
    return vec3(values[0])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Fill(in_pixels, rate=0), "`rate` must be above 0"),
        (lambda: Fill(in_pixels, rate="fast"), "`rate` must be a number"),
        (lambda: Fill(in_pixels, steps=1.5), "`steps` must be an int from 0 to 1,000"),
        (lambda: Particles(particle, 1, steps=-1), "`steps` must be an int"),
        (lambda: Fill(copy.bind(picture=Pass(Fill(in_pixels), rate=30))), "does not read its previous frame"),
        (lambda: Fill(first_of.bind(counts=[1]), rate=30), "`first_of` calls no node"),
    ],
)
def test_a_pace_that_cannot_be_kept_is_refused_at_its_line(make, message):
    with pytest.raises(PysyncError, match=message) as caught:
        render(Frame(make()), (1, 1))
    assert caught.value.diagnostic.labels[0].span.line == make.__code__.co_firstlineno


@pytest.mark.parametrize("sample", [life, reaction])
def test_the_samples_come_out_the_same_on_any_display(sample):
    pictures = []
    for hertz in (30, 60, 144):
        with Player(sample.app, engine="python", size=(200, 150)) as player:
            for _ in range(hertz // 2):
                player.tick(dt=1 / hertz)
            pictures.append(player.image())
    assert pictures[0].std() > 10
    assert np.array_equal(pictures[0], pictures[1]) and np.array_equal(pictures[0], pictures[2])


def test_life_is_cleared_by_a_key_in_a_frame_that_has_no_generation():
    with Player(life.app, engine="python", size=(200, 150)) as player:
        player.tick(dt=1 / 240)
        player.tick(KeyDown(Key.SPACE), dt=1 / 240)
        assert player.memory(life.cells)["life.alive"].any()
        shown(player, [1 / 240] * 8)
        assert not player.memory(life.cells)["life.alive"].any()

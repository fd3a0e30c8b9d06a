"""Instances of a node on the GPU, and the ways in which their outputs are drawn."""

from dataclasses import dataclass

import numpy as np
import pytest

from pysync import (
    CompileError,
    Draw,
    Fill,
    Mesh,
    Particles,
    Pass,
    Pixel,
    PysyncError,
    Texture,
    Vertex,
    initially,
    ivec2,
    last,
    node,
    per_instance,
    shader,
    vec2,
    vec3,
    vec4,
)
from samples import fountain
from shaderc import source_of_particles
from tests.gpu_nodes.screen import screen_of


@dataclass(frozen=True)
class Walker:
    at: vec2
    steps: int
    odd: bool
    label: int | None


@node
def walker(index: int, speed: float = 1.0) -> Walker:
    steps = initially(0)
    steps = last(steps) + 1
    x = initially(index * 4 + 0.5)
    x = last(x) + speed
    return Walker(vec2(x, 0.5), steps, index % 2 == 1, index if index % 3 else None)


@shader
def listed(px: Pixel, walkers: list[Walker], first: int = 0):
    it = walkers[first + int(px.xy.x)]
    return vec4(it.at.x, it.steps + it.odd / 2, -1 if it.label is None else it.label, len(walkers))


@dataclass(frozen=True)
class Dot:
    position: vec4
    steps: int


@shader.vertex
def place(_: Vertex, it: Walker):
    return Dot(vec4(it.at.x / 6 - 1, 0, 0, 1), it.steps)


@shader
def paint(dot: Dot):
    return vec3(dot.steps)


def dots(particles):
    return Draw(Mesh([Vertex(vec3(0))]), place.bind(it=per_instance(particles)), paint, mode="points")


def test_outputs_feed_per_instance_with_no_trip_through_the_cpu(monkeypatch):
    with screen_of(12) as screen:
        assert screen.draw(dots(Particles(walker, 3)))[0, :, 0].tolist() == [0, 1, 0, 0] * 3
        for transfer in ("read", "write"):
            monkeypatch.delattr(f"moderngl.Texture.{transfer}")
        assert screen.draw(dots(Particles(walker, 3, speed=2.0)))[0, :, 0].tolist() == [0, 0, 0, 2] * 3


def test_each_of_many_knows_its_index_and_the_list_has_them_all():
    many = Particles(walker, 5003)
    with screen_of(3) as screen:
        screen.fill(listed, walkers=many)
        picture = screen.fill(listed, walkers=many, first=5000)
        memory = screen.memory(walker)
    assert picture[0].tolist() == [[20002.5, 2, 5000, 5003], [20006.5, 2.5, -1, 5003], [20010.5, 2, 5002, 5003]]
    assert (memory["walker.x"] == np.arange(5003) * 4 + 2.5).all()


def test_they_step_once_however_often_they_are_drawn_and_a_key_is_a_second_copy():
    with screen_of(12) as screen:
        for _ in range(2):
            screen.draw(dots(Particles(walker, 2)), dots(Particles(walker, 2)), dots(Particles(walker, 1, key="b")))
        assert screen.memory(walker)["walker.steps"].tolist() == [2, 2]
        assert screen.memory(walker, "b")["walker.steps"].tolist() == [2]
        with pytest.raises(PysyncError, match="two counts in one frame"):
            screen.draw(dots(Particles(walker, 2)), dots(Particles(walker, 3)))


def test_a_new_count_keeps_the_first():
    with screen_of(1) as screen:
        for count, steps in [(2, [1, 1]), (3, [2, 2, 1]), (1, [3]), (0, []), (2, [1, 1])]:
            screen.fill(listed, walkers=Particles(walker, count))
            assert screen.memory(walker)["walker.steps"].tolist() == steps


def test_inputs_may_be_lists_passes_and_other_particles():
    @node
    def follower(index, leaders, field: Texture, gains):
        return leaders[index].at.x + field[ivec2(index, 0)].r * gains[index]

    @shader
    def ramp(px: Pixel):
        return vec3(px.xy.x)

    @shader
    def shown(px: Pixel, values: list[float]):
        return vec3(values[int(px.xy.x)])

    field = Pass(Fill(ramp), size=(2, 1), dtype="float32")
    followers = Particles(follower, 2, leaders=Particles(walker, 2), field=field, gains=[100.0, 1000.0])
    with screen_of(2) as screen:
        assert [screen.fill(shown, values=followers)[0, :, 0].tolist() for _ in "ab"] == [
            [51.5, 1505.5],
            [52.5, 1506.5],
        ]


def test_the_fountains_drops_follow_the_same_node_on_the_cpu():
    @shader
    def positions(px: Pixel, drops: list[fountain.Drop]):
        return drops[int(px.xy.x)].at

    instances, states = [fountain.drop.instance(engine="python") for _ in range(8)], set()
    with screen_of(8) as screen:
        for tick in range(90):
            inputs = {"time": tick / 16, "dt": 1 / 16, "wind": 0.5}
            got = screen.fill(positions, drops=Particles(fountain.drop, 8, **inputs))[0, :, :3]
            expected = [list(each.step(index, **inputs).at) for index, each in enumerate(instances)]
            np.testing.assert_allclose(got, expected, atol=2e-3)
            states.update(screen.memory(fountain.drop)["automaton(Waiting)"])
    assert states == {"Waiting", "Flying", "Rippling"}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Particles(len, 3), "must be a node"),
        (lambda: Particles(walker, -1), "an int from 0 to"),
        (lambda: Particles(walker, 2.0), "an int from 0 to"),
        (lambda: Particles(walker, 2, sped=1), "did you mean `speed`"),
        (lambda: Particles(walker, 2, index=1), "the particle's index"),
        (lambda: Particles(fountain.drop, 2, time=0, dt=0), "no value for `wind`"),
        (lambda: Particles(walker, 2, speed="fast"), "`speed`"),
        (lambda: Particles(fountain.drop, 2, time=0, dt=0, wind=0), "`drop` gives `Drop`"),
    ],
)
def test_bad_arguments_name_the_users_line(make, message):
    with screen_of(1) as screen, pytest.raises(PysyncError, match=message) as caught:
        screen.draw(dots(make()))
    assert caught.value.diagnostic.span.file == __file__


REFUSED = {
    "its index, an int": "def p(x: float):  # here\n    return x",
    "cannot give `list": "def p(i: int):  # here\n    return [i, i]",
    "only pixels have": "def p(i: int):\n    x = initially(i)\n    x = nearby(x, 1, 0)  # here\n    return x",
    "`dFdx` cannot be used in a particle": "def p(i: int):\n    return dFdx(i * 1.0)  # here",
    "has 48 scalars": "def p(i: int):\n    m = initially((mat4(1), mat4(1), mat4(i)))  # here\n    return m[0][0].x",
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_a_particle_cannot_do(load, message):
    with pytest.raises(CompileError, match=message) as caught:
        source_of_particles(load(f"@node\n{REFUSED[message]}\n").p)
    assert caught.value.diagnostic.span.text.endswith("# here")

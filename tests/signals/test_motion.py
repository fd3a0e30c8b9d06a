import math

import numpy as np
import pytest

from pysync import (
    derivative,
    ease_linear,
    initially,
    integral,
    ivec2,
    last,
    node,
    smooth,
    spring,
    tween,
    vec2,
    vec3,
    vec4,
)


@node
def integrals(n: int, v: vec2, dt: float):
    return integral(n, dt), integral(n, dt, initial=10), integral(v, dt), integral(v, dt, vec2(1, 2))


def test_integral_includes_the_first_tick(play):
    assert play(integrals, [2, 4], [vec2(2, 0), vec2(0, 4)], [0.5, 0.25]) == [
        (1.0, 11.0, vec2(1, 0), vec2(2, 2)),
        (2.0, 12.0, vec2(1, 1), vec2(2, 3)),
    ]


@node
def oscillator(dt: float):
    x = initially(1.0)
    x = integral(integral(-last(x), dt), dt, initial=1)
    return x


def test_a_loop_closed_with_last_oscillates_and_keeps_its_energy():
    xs = oscillator.run([0.01] * 5000, engine="python")
    assert xs == pytest.approx(np.cos(0.01 * np.arange(1, 5001)), abs=0.01)


@node
def derivatives(n: int, v: vec2, dt: float):
    return derivative(n, dt), derivative(v, dt), derivative(integral(v, dt), dt)


def test_derivative_is_zero_at_first_and_when_no_time_passes(play):
    zero = vec2(0)
    outputs = play(derivatives, [5, 6, 9], [vec2(1, 1), vec2(2, 0), vec2(7, 7)], [0.5, 0.5, 0.0])
    assert outputs == [(0.0, zero, zero), (2.0, vec2(2, -2), vec2(2, 0)), (0.0, zero, zero)]


@node
def followers(x: float, seconds: float, dt: float):
    return smooth(x, seconds, dt), spring(x, seconds, dt), spring(x, seconds, dt, damping=0.2), tween(x, seconds, dt)


def test_followers_start_at_their_target(play):
    assert play(followers, [3.0] * 2, [1.0] * 2, [0.1] * 2) == [(3.0,) * 4] * 2


def test_followers_with_no_time_to_take_jump(play):
    assert play(followers, [1.0, 5.0], [0.0, 0.0], [0.1, 0.0]) == [(1.0,) * 4, (5.0,) * 4]


def test_followers_stand_still_while_no_time_passes_and_settle_in_one_long_stall(play):
    outputs = play(followers, [1.0, 5.0, 5.0], [0.1] * 3, [0.1, 0.0, 1000.0])
    assert outputs[1:] == [(1.0,) * 4, (5.0,) * 4]


def each_half_second(dts):
    """The target moves at 0, 0.5 and 1 s, before any follower has settled."""
    targets = [0.0] + [target for target in (1.0, -2.0, 4.0) for _ in dts]
    outputs = followers.run(targets, [0.8] * len(targets), [0.0] + dts * 3, engine="python")
    return np.array(outputs)[:, :: len(dts)]


@pytest.mark.parametrize("dts", [[1 / 30] * 15, [1 / 144] * 72, [0.3, 0.01, 0.0, 0.19]], ids=["30", "144", "uneven"])
def test_followers_take_the_same_path_at_any_frame_rate(dts):
    assert each_half_second(dts) == pytest.approx(each_half_second([0.5]), abs=1e-12)


@node
def from_zero(damping: float, dt: float):
    return (
        smooth(1, 0.5, dt, initial=0),
        spring(1, 0.5, dt, damping, initial=0),
        tween(1, 0.5, dt, ease=ease_linear, initial=0),
    )


def test_with_an_initial_value_the_first_tick_already_moves(play):
    [(smoothed, sprung, tweened)] = play(from_zero, [0.0], [0.25])
    assert (smoothed, sprung, tweened) == pytest.approx((1 - math.exp(-0.5), 2.0, 0.5))


@pytest.mark.parametrize("damping", [0.0, 0.3, 0.99995, 1.0, 1.001, 4.0])
def test_spring_solves_its_differential_equation(damping):
    frequency, x, velocity, h, expected = math.tau / 0.5, 0.0, 0.0, 2e-5, []
    for step in range(1, 25_001):
        velocity += (frequency**2 * (1 - x) - 2 * damping * frequency * velocity) * h
        x += velocity * h
        if step % 2500 == 0:
            expected.append(x)
    assert from_zero.run([damping] * 10, [0.05] * 10, engine="python")[1] == pytest.approx(expected, abs=1e-3)


@node
def linear_tween(x: float):
    return tween(x, 1.0, 0.25, ease=lambda t: t)


def test_tween_sets_off_from_where_it_is_and_arrives_exactly(play):
    assert play(linear_tween, [0, 8, 8, 0, 0, 0, 0, 0]) == [0, 2, 4, 3, 2, 1, 0, 0]


def follow_all(kind):
    @node
    def follow(x: kind):
        return smooth(x, 1.0, 0.1), spring(x, 1.0, 0.1, initial=0), tween(x, 1.0, 0.1), integral(x, 0.1)

    return follow


@pytest.mark.parametrize("kind", [vec2, vec3, vec4, ivec2])
def test_vectors_move_by_component(play, kind):
    targets = [kind(*parts[: len(kind())]) for parts in [(1, 2, 3, 4), (8, 7, 6, 5), (8, 7, 6, 5)]]
    moved = np.array(play(follow_all(kind), targets))
    for axis in range(len(kind())):
        assert moved[..., axis] == pytest.approx(np.array(play(follow_all(float), [at[axis] for at in targets])))

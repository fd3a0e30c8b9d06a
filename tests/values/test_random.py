import itertools

import numpy as np
import pytest

from pysync import (
    Fill,
    Frame,
    Pixel,
    fractal_noise,
    gradient_noise,
    ivec2,
    node,
    rand,
    render,
    shader,
    uint,
    value_noise,
    vec2,
    vec3,
    vec4,
)


def hash_of(*words):
    """`lowbias32`, chained over 32-bit words, in nothing but Python's own ints."""
    x = 0
    for word in words:
        x = ((x ^ word) + 0x9E3779B9) % 2**32
        for shift, factor in (16, 0x7FEB352D), (15, 0x846CA68B), (16, 1):
            x = (x ^ x >> shift) * factor % 2**32
    return (x >> 8) / 2**24


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ((0,), [0]),
        ((7, -1), [7, 2**32 - 1]),
        ((2**40 + 5, True, uint(9)), [5, 1, 9]),
        ((3.0, -0.0, 0.5), [3, 0, 0x3F000000]),
        ((1, 2**24 + 1, 0.5, vec2(2, -1.5), ivec2(4, 5)), [1, 2**24 + 1, 0x3F000000, 2, 0xBFC00000, 4, 5]),
        ((float("inf"), 1e30), [0x7F800000, 0x7149F2CA]),
    ],
    ids=repr,
)
def test_rand_is_a_fixed_function_of_its_arguments(call, args, words):
    assert call(rand, *args) == hash_of(*words)


def test_numpy_numbers_count_as_pythons():
    assert rand(np.int64(3), np.float32(0.5)) == rand(3, 0.5)


@node
def field(x: int, y: int) -> float:
    return rand(0, x, y)


def test_rand_is_uniform_and_neighbouring_keys_are_unrelated():
    xs, ys = np.mgrid[:256, :256]
    numbers = field.run(xs.ravel(), ys.ravel()).reshape(256, 256)
    assert numbers[3, 200] == hash_of(0, 3, 200)
    assert numbers.min() >= 0 and numbers.max() < 1
    for others in numbers.T, np.roll(numbers, 1, 0), np.roll(numbers, 1, 1):
        apart = xs < ys
        counts = np.histogram2d(numbers[apart], others[apart], bins=16, range=[(0, 1)] * 2)[0]
        assert 170 < ((counts - counts.mean()) ** 2 / counts.mean()).sum() < 350  # chi-squared, 255 degrees


@shader
def speckle(px: Pixel) -> vec4:
    p = px.xy * 0.375 - 2
    return vec4(rand(-5, p, int(px.xy.x)), value_noise(p), gradient_noise(vec3(p, 0.25), seed=2), fractal_noise(p.x))


def test_the_gpu_gives_the_same_numbers():
    found = render(Frame(Fill(speckle)), size=(16, 8), dtype="float32")[::-1]
    expected = np.array([[speckle(Pixel(xy=vec2(x, y) + 0.5)) for x in range(16)] for y in range(8)])
    assert (found[..., 0] == expected[..., 0]).all()
    assert found == pytest.approx(expected, abs=1e-3)


def spots(shape, count):
    size = 1 if shape is float else len(shape())
    return [shape(*parts) for parts in np.random.default_rng(4).uniform(-40, 40, (count, size)).tolist()]


def noises(points):
    return [vec3(value_noise(p), gradient_noise(p), fractal_noise(p, octaves=3)) for p in points]


@pytest.mark.parametrize("shape", [float, vec2, vec3])
def test_noise_fills_its_range_and_is_the_same_compiled(call, shape):
    points = spots(shape, 60)
    found = call(noises, points)
    assert found[:5] == noises(points[:5])
    low, high = np.array(list(found)).min(axis=0), np.array(list(found)).max(axis=0)
    assert (low >= [0, -1, -1]).all() and (low < [0.3, -0.3, -0.15]).all()
    assert (high <= 1).all() and (high > [0.7, 0.3, 0.15]).all()


@pytest.mark.parametrize("whole", [-3.0, vec2(0, -2), vec3(4, 0, -1)], ids=repr)
def test_noise_is_pinned_at_whole_points_and_continuous_across_them(whole):
    assert (value_noise(whole, seed=5), gradient_noise(whole, seed=5)) == (rand(5, whole), 0)
    shape = type(whole)
    for step in itertools.product((-1e-7, 1e-7, 0.4), repeat=np.size(whole)):
        before, after = noises([whole + shape(*step), whole + abs(shape(*step))])
        assert list(before) == pytest.approx(list(after), abs=1e-5)


def test_value_noise_halfway_is_the_mean_of_the_corners():
    assert value_noise(vec3(0.5)) == pytest.approx(np.mean([rand(0, *at) for at in np.ndindex(2, 2, 2)]))


def test_seeds_give_other_noise():
    found = {noise(vec2(0.3), seed=n) for noise in (value_noise, gradient_noise, fractal_noise) for n in (0, 1)}
    assert len(found) == 6

import math
from itertools import combinations, groupby

import numpy as np
import pytest

from pysync import Button, Key, KeyDown, KeyUp, Player, distance, length, normalize, vec2
from tests.samples.support import SAMPLES, click, sample, taps, wait

boids, ball, mandelbrot, particles, terrain = map(sample, ["boids", "ball", "mandelbrot", "particles", "terrain"])


@pytest.mark.parametrize("name", ["boids", "mandelbrot", "terrain"])
def test_it_is_under_a_hundred_lines(name):
    assert len((SAMPLES / f"{name}.py").read_text(encoding="utf-8").splitlines()) < 100


@pytest.mark.parametrize(
    ("offset", "velocity", "turn"),
    [
        (vec2(0, 8), vec2(100, 0), -1),
        (vec2(30, 0), vec2(0, 100), 1),
        (vec2(0, 50), vec2(0, -100), 1),
        (vec2(0, 70), vec2(0), 0),
    ],
    ids=["separation", "alignment", "cohesion", "out of sight"],
)
def test_each_rule_turns_a_boid(offset, velocity, turn):
    boid = boids.Boid(vec2(300, 300), vec2(100, 0))
    flown = boids.fly(boid, [boid, boids.Boid(boid.at + offset, velocity)], vec2(960, 600), 0.01)
    assert np.sign(flown.velocity.y) == turn


def agreement(flock):
    """The mean cosine between the headings of birds that are close."""
    at, heading = np.array([bird.at for bird in flock]), np.array([normalize(bird.velocity) for bird in flock])
    apart = np.linalg.norm(at[:, None] - at, axis=-1)
    return (heading @ heading.T)[(apart > 0) & (apart < 30)].mean()


def test_boids_flock_stay_in_sight_and_a_click_adds_more():
    with Player(boids.app) as player:
        outputs = wait(player, 4)
        (first, _), (flock, size) = outputs[0], outputs[-1]
        assert agreement(first) < 0.2 < 0.7 < agreement(flock)
        assert all(-60 < bird.at.x < size.x + 60 and -60 < bird.at.y < size.y + 60 for bird in flock)
        flock, _ = player.tick(*click(480, 300))
        assert len(flock) == boids.BIRDS + boids.PER_CLICK
        assert distance(flock[-1].at, vec2(480, 300)) == pytest.approx(boids.APART)
        image = player.image()[::-1]
        assert image[int(flock[-1].at.y), int(flock[-1].at.x), :3].max() > 128


def test_the_escape_time_is_zero_in_the_set_and_smooth_outside():
    assert [mandelbrot.escape_time(c) for c in (0j, -1 + 0j, -2 + 0j, 1j, 0.25 + 0j)] == [0] * 5
    times = [mandelbrot.escape_time(complex(x, 0)) for x in np.linspace(0.4, 2, 400)]
    assert min(times) > 0 and all(-0.2 < change < 0 for change in np.diff(times))


def test_the_node_and_the_shader_draw_the_same_mandelbrot_set():
    with Player(mandelbrot.app, size=(160, 160)) as player:
        lens, times, _ = player.tick()
        assert (np.array(times) == 0).mean() * lens.height**2 == pytest.approx(1.507, abs=0.03)  # its area
        assert player.tick(*click(80, 112))[0] == mandelbrot.Lens(vec2(-0.7, 0.5), 2.5 / 4)
        by_node = player.image()[:-32].astype(int)
        assert player.tick(*taps(Key.SPACE))[1] is None
        assert (abs(player.image()[:-32] - by_node).max(axis=-1) <= 2).mean() > 0.97
        assert by_node[..., :3].std() > 40
        assert player.tick(*click(80, 80, Button.RIGHT))[0].height == 2.5


def test_clicks_add_and_remove_particles_and_the_statistics_follow():
    with Player(particles.app, engine="python") as player:
        before, _ = player.tick(dt=1)
        cloud, _ = player.tick(*click(400, 300), *click(100, 100), dt=0)
        assert [size for _, size in cloud.dots[len(before.dots) :]] == [0] * 2 * particles.PER_CLICK
        after, _ = player.tick(*click(400, 300, Button.RIGHT), dt=0)
        assert after.dots == [dot for dot in cloud.dots if distance(dot[0], vec2(400, 300)) > particles.ERASER]
        assert after.removed == len(cloud.dots) - len(after.dots) > particles.PER_CLICK
        places = [at for at, _ in after.dots]
        assert list(after.centre) == pytest.approx(np.mean(places, axis=0))
        assert len(after.links) == sum(distance(a, b) <= particles.LINK for a, b in combinations(places, 2))
        later, io = wait(player, 10, dt=1)[-1]
        assert later.mean_speed == pytest.approx(after.mean_speed)
        assert all(0 <= at.x <= io.size.x and 0 <= at.y <= io.size.y for at, _ in later.dots)
        assert player.image()[..., 2].max() > 200


@pytest.mark.parametrize("dt", [1 / 30, 1 / 240])
def test_the_ball_bounces_lower_each_time_and_comes_to_rest(dt):
    heights = ball.bounce.run([False] * round(8 / dt), [dt] * round(8 / dt), engine="python")
    peaks = [max(flight) for airborne, flight in groupby(heights, lambda height: height > 0) if airborne]
    assert peaks[:4] == pytest.approx([2.2 * ball.BOUNCINESS ** (2 * n) for n in range(4)], abs=0.01)
    assert len(peaks) > 8 and heights.min() == 0 and not heights[-round(2 / dt) :].any()


def test_a_kick_lifts_the_resting_ball_and_wasd_moves_the_camera():
    with Player(ball.app, engine="python", size=(160, 120)) as player:
        height, eye, _ = wait(player, 8, dt=0.1)[-1]
        red, green, *_ = player.image()[72, 80].astype(int)
        assert height == 0 and red > green + 60
        player.tick(*taps(Key.SPACE), KeyDown(Key.D))
        outputs = wait(player, 1)
        assert max(height for height, *_ in outputs) == pytest.approx(ball.KICK**2 / 2 / ball.GRAVITY, abs=0.01)
        turned = outputs[-1][1]
        assert length(turned) == pytest.approx(length(eye))
        assert math.atan2(turned.x, turned.z) > math.atan2(eye.x, eye.z) + 1
        player.tick(KeyUp(Key.D), KeyDown(Key.W))
        assert length(wait(player, 0.5)[-1][1]) < length(eye) - 1


def test_the_terrain_is_fractal_and_seamless_and_the_flight_stays_above_it():
    with Player(terrain.app, size=(160, 100)) as player:
        heights, start, *_ = player.tick(KeyDown(Key.DOWN))
        land = np.array(heights).reshape(terrain.SIZE, terrain.SIZE)
        near, far = (abs(land - np.roll(land, step, axis=0)).mean() for step in (1, 16))
        assert 5 < far / near < 16
        assert max(abs(land[0] - land[-1]).mean(), abs(land[:, 0] - land[:, -1]).mean()) < 2 * near
        for _, eye, *_ in wait(player, 16, dt=0.1):
            assert eye.y > max(land[int(eye.z) % terrain.SIZE, int(eye.x) % terrain.SIZE], 0) + 2
        assert eye.z == pytest.approx(start.z - 16 * 16) and eye.x == 0
        image = player.image()[..., :3]
        assert image[30].mean() > image[-1].mean() + 40
        player.tick(KeyDown(Key.RIGHT))
        same, eye, *_ = wait(player, 1, dt=0.1)[-1]
        assert eye.x > 1 and same == heights != player.tick(*taps(Key.SPACE))[0]

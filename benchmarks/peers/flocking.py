"""The rules that every flock follows. A flock is an array with a row of x, y, vx and vy for each bird."""

import numpy as np

SEPARATION, ALIGNMENT, COHESION = 22.0**2, 66.0**2, 176.0**2  # squared radii
PUSH, MATCH, PULL = 2.0, 1.5, 0.4
FASTEST, DT = 150.0, 1 / 60


def scattered(count):
    """The same flock every time."""
    return np.random.default_rng(1).uniform((0, 0, -90, -90), (1280, 720, 90, 90), (count, 4))

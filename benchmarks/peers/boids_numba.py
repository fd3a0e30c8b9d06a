"""Boids in numba: plain, with `prange`, and with the loops turned inside out by hand."""

import math

import numba
import numpy as np

from benchmarks.peers.flocking import ALIGNMENT, COHESION, DT, FASTEST, MATCH, PULL, PUSH, SEPARATION

BLOCK = 64


@numba.njit(inline="always")
def _steer(old, new, i, push_x, push_y, heading_x, heading_y, aligned, centre_x, centre_y, gathered):
    x, y, vx, vy = old[i, 0], old[i, 1], old[i, 2], old[i, 3]
    vx += (PUSH * push_x + MATCH * (heading_x / aligned - vx) + PULL * centre_x / gathered) * DT
    vy += (PUSH * push_y + MATCH * (heading_y / aligned - vy) + PULL * centre_y / gathered) * DT
    slowing = min(1.0, FASTEST / math.sqrt(vx * vx + vy * vy))
    new[i, 0], new[i, 1], new[i, 2], new[i, 3] = (
        x + vx * slowing * DT,
        y + vy * slowing * DT,
        vx * slowing,
        vy * slowing,
    )


def _each_bird(old, new):
    for i in numba.prange(len(old)):
        px = py = hx = hy = aligned = cx = cy = gathered = 0.0
        x, y = old[i, 0], old[i, 1]
        for j in range(len(old)):
            dx, dy = old[j, 0] - x, old[j, 1] - y
            squared = dx * dx + dy * dy
            if squared < SEPARATION:
                px, py = px - dx, py - dy
            if squared < ALIGNMENT:
                hx, hy, aligned = hx + old[j, 2], hy + old[j, 3], aligned + 1
            if squared < COHESION:
                cx, cy, gathered = cx + dx, cy + dy, gathered + 1
        _steer(old, new, i, px, py, hx, hy, aligned, cx, cy, gathered)


@numba.njit(parallel=True, error_model="numpy")
def in_lanes(old, new):
    """The innermost loop goes over a block of birds, with no branch, so LLVM vectorises it."""
    count = len(old)
    for block in numba.prange((count + BLOCK - 1) // BLOCK):
        first, s = block * BLOCK, np.zeros(10 * BLOCK)
        size = min(BLOCK, count - first)
        for k in range(size):
            s[8 * BLOCK + k], s[9 * BLOCK + k] = old[first + k, 0], old[first + k, 1]
        for j in range(count):
            x, y, vx, vy = old[j, 0], old[j, 1], old[j, 2], old[j, 3]
            for k in range(BLOCK):
                dx, dy = x - s[8 * BLOCK + k], y - s[9 * BLOCK + k]
                squared = dx * dx + dy * dy
                s[k] -= dx if squared < SEPARATION else 0.0
                s[BLOCK + k] -= dy if squared < SEPARATION else 0.0
                s[2 * BLOCK + k] += vx if squared < ALIGNMENT else 0.0
                s[3 * BLOCK + k] += vy if squared < ALIGNMENT else 0.0
                s[4 * BLOCK + k] += 1.0 if squared < ALIGNMENT else 0.0
                s[5 * BLOCK + k] += dx if squared < COHESION else 0.0
                s[6 * BLOCK + k] += dy if squared < COHESION else 0.0
                s[7 * BLOCK + k] += 1.0 if squared < COHESION else 0.0
        for k in range(size):
            sums = s[k::BLOCK]
            _steer(old, new, first + k, sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], sums[6], sums[7])


plain = numba.njit(error_model="numpy")(_each_bird)
with_prange = numba.njit(parallel=True, error_model="numpy")(_each_bird)


class Flock:
    def __init__(self, birds, kernel):
        self.old, self.new, self.kernel = birds.copy(), np.empty_like(birds), kernel

    def step(self):
        self.kernel(self.old, self.new)
        self.old, self.new = self.new, self.old

    def birds(self):
        return self.old

"""Boids in Warp, whose CPU device has one thread."""

import numpy as np
import warp as wp

from benchmarks.peers import flocking

wp.config.quiet = True
wp.set_module_options({"enable_backward": False})

SEPARATION, ALIGNMENT, COHESION, PUSH, MATCH, PULL, FASTEST, DT = (
    wp.constant(wp.float64(getattr(flocking, name)))
    for name in ("SEPARATION", "ALIGNMENT", "COHESION", "PUSH", "MATCH", "PULL", "FASTEST", "DT")
)
Vectors = wp.array(dtype=wp.vec2d)


@wp.kernel
def fly(at: Vectors, velocity: Vectors, new_at: Vectors, new_velocity: Vectors):
    i = wp.tid()
    here, one = at[i], wp.float64(1.0)
    push, heading, centre = wp.vec2d(), wp.vec2d(), wp.vec2d()
    aligned, gathered = wp.float64(0.0), wp.float64(0.0)
    for j in range(at.shape[0]):
        offset = at[j] - here
        squared = wp.length_sq(offset)
        if squared < SEPARATION:
            push -= offset
        if squared < ALIGNMENT:
            heading += velocity[j]
            aligned += one
        if squared < COHESION:
            centre += offset
            gathered += one
    steered = velocity[i] + (PUSH * push + MATCH * (heading / aligned - velocity[i]) + PULL * centre / gathered) * DT
    steered = steered * wp.min(one, FASTEST / wp.length(steered))
    new_at[i] = here + steered * DT
    new_velocity[i] = steered


class Flock:
    def __init__(self, birds):
        halves = birds[:, :2], birds[:, 2:]
        self.old, self.new = ([wp.array(half, dtype=wp.vec2d, device="cpu") for half in halves] for _ in range(2))

    def step(self):
        wp.launch(fly, dim=len(self.old[0]), inputs=self.old, outputs=self.new, device="cpu")
        self.old, self.new = self.new, self.old

    def birds(self):
        return np.hstack([half.numpy() for half in self.old])

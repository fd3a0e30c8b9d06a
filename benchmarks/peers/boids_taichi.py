"""Boids in Taichi on the CPU: fields, and an outermost loop that it runs on all cores. Its fast-math stays on."""

import numpy as np
import taichi as ti

from benchmarks.peers.flocking import ALIGNMENT, COHESION, DT, FASTEST, MATCH, PULL, PUSH, SEPARATION

ti.init(arch=ti.cpu, default_fp=ti.f64, log_level=ti.WARN)


@ti.data_oriented
class Flock:
    def __init__(self, birds):
        self.count = len(birds)
        self.at, self.velocity, self.steered = (ti.Vector.field(2, ti.f64, len(birds)) for _ in range(3))
        self.at.from_numpy(birds[:, :2].copy())
        self.velocity.from_numpy(birds[:, 2:].copy())

    @ti.kernel
    def fly(self):
        for i in self.at:
            at, velocity = self.at[i], self.velocity[i]
            push, heading, centre = ti.Vector([0.0, 0.0]), ti.Vector([0.0, 0.0]), ti.Vector([0.0, 0.0])
            aligned, gathered = 0.0, 0.0
            for j in range(self.count):
                offset = self.at[j] - at
                squared = offset.norm_sqr()
                if squared < SEPARATION:
                    push -= offset
                if squared < ALIGNMENT:
                    heading += self.velocity[j]
                    aligned += 1
                if squared < COHESION:
                    centre += offset
                    gathered += 1
            velocity += (PUSH * push + MATCH * (heading / aligned - velocity) + PULL * centre / gathered) * DT
            self.steered[i] = velocity * ti.min(1.0, FASTEST / velocity.norm())
        for i in self.at:
            self.velocity[i] = self.steered[i]
            self.at[i] += self.steered[i] * DT

    def step(self):
        self.fly()
        ti.sync()

    def birds(self):
        return np.hstack([self.at.to_numpy(), self.velocity.to_numpy()])

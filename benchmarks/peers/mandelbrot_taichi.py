"""Mandelbrot in Taichi on the CPU, after the Julia set of its tutorial. Its fast-math stays on."""

import taichi as ti

ti.init(arch=ti.cpu, default_fp=ti.f64, log_level=ti.WARN)


def renderer(width, height, iterations, left, bottom, pixel):
    """A function that computes the picture, and one that reads it."""
    counts = ti.field(ti.i32, shape=(height, width))

    @ti.kernel
    def paint():
        for y, x in counts:
            c = ti.math.vec2(left + x * pixel, bottom + y * pixel)
            z, steps = ti.math.vec2(0, 0), 0
            while steps < iterations and z.norm_sqr() <= 4:
                z = ti.math.cmul(z, z) + c
                steps += 1
            counts[y, x] = steps

    def render():
        paint()
        ti.sync()

    return render, counts.to_numpy

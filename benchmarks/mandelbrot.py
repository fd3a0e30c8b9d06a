"""The Mandelbrot set in double precision, as a plain comprehension, against Taichi."""

import numpy as np

from benchmarks.harness import Report, assert_agree, best_times, peer
from pysync import node
from pysync.optimise import Options

WIDTH, HEIGHT, ITERATIONS = 1024, 768, 1000
LEFT, BOTTOM, PIXEL = -2.2, -1.2, 2.4 / HEIGHT


def escape_time(c: complex) -> int:
    z, steps = 0j, 0
    while steps < ITERATIONS and z.real**2 + z.imag**2 <= 4:
        z = z * z + c
        steps += 1
    return steps


@node
def picture() -> list[int]:
    return [escape_time(complex(LEFT + i % WIDTH * PIXEL, BOTTOM + i // WIDTH * PIXEL)) for i in range(WIDTH * HEIGHT)]


def main() -> None:
    rivals = {
        "pysync": picture.instance().step,
        "pysync, lanes off": picture.instance(options=Options(lanes=False)).step,
    }
    checksums = {name: np.sum(np.asarray(render())) for name, render in rivals.items()}
    if taichi := peer("benchmarks.peers.mandelbrot_taichi"):
        render, read = taichi.renderer(WIDTH, HEIGHT, ITERATIONS, LEFT, BOTTOM, PIXEL)
        render()
        rivals["Taichi"], checksums["Taichi"] = render, np.sum(read())
    assert_agree(checksums, tolerance=1e-4)  # fast-math moves a few points on the edge of the set
    with Report(f"Mandelbrot, {WIDTH}x{HEIGHT}, {ITERATIONS:,} iterations") as report:
        seconds = best_times(rivals, rounds=6)
        report.times(seconds)
        if taichi:
            report.ratio("Taichi / pysync", seconds["Taichi"] / seconds["pysync"], at_least=2)

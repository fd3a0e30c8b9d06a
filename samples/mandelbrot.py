"""The Mandelbrot set, from one function that runs in a node and in a shader. Click to zoom; Space changes sides.

The node computes in double precision, and only when the view has changed. Zoom far in to see the GPU run out of digits.
"""

import math
from dataclasses import dataclass

import pysync as ps
from pysync import Pixel, Texture, initially, ivec2, last, mix, node, shader, vec2, vec3

ITERATIONS = 1000
BAILOUT = 256.0  # far past 2, so that the count can be smoothed


@dataclass(frozen=True)
class Lens:
    centre: vec2
    height: float

    def point(self, xy: vec2, size: vec2) -> complex:
        at = self.centre + (xy - size / 2) * (self.height / size.y)
        return complex(at.x, at.y)


def escape_time(c: complex) -> float:
    """How many steps of z² + c it takes to leave, with a fraction. It is 0 for a point of the set."""
    z, steps = c, 1
    while steps < ITERATIONS and z.real**2 + z.imag**2 < BAILOUT**2:
        z = z * z + c
        steps += 1
    return 0.0 if steps == ITERATIONS else steps + 4 - math.log2(math.log2(abs(z)))


def picture(lens: Lens, size: ivec2) -> list[float]:
    return [escape_time(lens.point(vec2(i % size.x, i // size.x) + 0.5, vec2(size))) for i in range(size.x * size.y)]


def zoomed(lens: Lens, event: ps.Event, size: vec2) -> Lens:
    if not isinstance(event, ps.MouseDown):
        return lens
    c = lens.point(event.at, size)
    return Lens(vec2(c.real, c.imag), lens.height * (0.25 if event.button is ps.Button.LEFT else 4))


@node
def main(io: ps.Input) -> tuple[Lens, list[float] | None, ivec2]:
    lens = ps.fold(lambda lens, event: zoomed(lens, event, io.size), Lens(vec2(-0.7, 0), 2.5), io.events)
    on_gpu = initially(False)
    on_gpu = last(on_gpu) != io.pressed(ps.Key.SPACE)
    if on_gpu:
        times = None
    else:
        times = ps.on_change(picture, lens, ivec2(io.size))
    return lens, times, ivec2(io.size)


def colour(time: float) -> vec3:
    if time <= 0:
        return vec3(0.0, 0.0, 0.02)
    bands = 0.5 + 0.5 * ps.cos(1.9 * math.log(time) + vec3(-0.3, 0.2, 0.9))
    return mix(vec3(0.01, 0.02, 0.08), bands, ps.smoothstep(3, 16, time))


@shader
def from_node(px: Pixel, times: Texture) -> vec3:
    return colour(times[ivec2(px.uv * times.size)].r)


@shader
def from_scratch(px: Pixel, lens: Lens) -> vec3:
    return colour(escape_time(lens.point(px.xy, px.size)))


def view(state: tuple[Lens, list[float] | None, ivec2]) -> ps.Frame:
    lens, times, size = state
    where = "a shader" if times is None else "a node"
    return ps.Frame(
        ps.Fill(from_scratch.bind(lens=lens) if times is None else from_node.bind(times=Texture(times, size))),
        ps.Rect(vec2(0), (size.x, 32), "#000000a0", anchor="bottom left"),
        ps.Text(f"Computed by {where} (Space). Click to zoom in, right-click to zoom out.", at=vec2(12, 6)),
        samples=1,
    )


app = ps.App(main, view, title="Mandelbrot", size=(800, 600))

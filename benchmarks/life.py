"""Life as a node in every pixel, against hand-written GLSL that swaps two one-byte textures."""

from __future__ import annotations

from benchmarks.by_hand import ByHand, ByPysync, Picture
from benchmarks.harness import Report, best_times
from pysync import Pixel, initially, last, nearby, node, rand, shader, vec3
from runtime.gl.context import current, headless_context

SIZE = (1024, 1024)


@node
def life(seed: bool) -> bool:
    alive = initially(seed)
    neighbours = sum(nearby(alive, dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1) if dx or dy)
    alive = neighbours == 3 or (last(alive) and neighbours == 2)
    return alive


@shader
def cells(px: Pixel) -> vec3:
    return vec3(life(rand(px.xy) < 0.35))


# Two ways to wrap at the edges. Which is faster depends on the driver, and the faster is the rival.
_STEP = """#version 330 core
uniform sampler2D before;
out float after;
float at(int dx, int dy) { return %s.r; }
void main() {
    float n = at(-1, -1) + at(0, -1) + at(1, -1) + at(-1, 0) + at(1, 0) + at(-1, 1) + at(0, 1) + at(1, 1);
    after = float(n == 3.0 || (n == 2.0 && at(0, 0) == 1.0));
}
"""
STEPS = {
    "texture": _STEP % "texture(before, (gl_FragCoord.xy + vec2(dx, dy)) / 1024.0)",
    "texelFetch": _STEP % "texelFetch(before, (ivec2(gl_FragCoord.xy) + ivec2(dx, dy)) & 1023, 0)",
}
SHOW = """#version 330 core
uniform sampler2D cells;
out vec4 colour;
void main() { colour = vec4(texelFetch(cells, ivec2(gl_FragCoord.xy), 0).rrr, 1.0); }
"""


class PingPong(Picture):
    def __init__(self, start: Picture, step: str) -> None:
        context = start.target.ctx
        super().__init__(context, SIZE)
        self._step, self._show = ByHand(context, step), ByHand(context, SHOW)
        self._before, self._after = Picture(context, SIZE, 1), Picture(context, SIZE, 1)
        self._before.texture.write(start.texture.read()[::4])

    def frame(self) -> None:
        self._before.texture.use(0)
        self._step.draw(self._after)
        self._after.texture.use(0)
        self._show.draw(self)
        self._before, self._after = self._after, self._before
        self.target.ctx.finish()


def main() -> None:
    with current(headless_context()) as context:
        ours = ByPysync(context, SIZE, cells)
        ours.frame()
        rivals = {f"hand-written, {name}": PingPong(ours, step) for name, step in STEPS.items()}
        times = best_times({"pysync": ours.frame} | {name: rival.frame for name, rival in rivals.items()}, rounds=300)
        if any(ours.difference(rival) for rival in rivals.values()):
            raise SystemExit("the boards differ")
    with Report("Life, 1024x1024, a frame") as report:
        report.times(times)
        report.ratio("pysync / the faster", times["pysync"] / min(times[name] for name in rivals), at_most=1.2)

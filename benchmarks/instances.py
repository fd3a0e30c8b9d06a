"""100,000 instances from a node's list: how much Python that takes, and the frame beside hand-written moderngl."""

import cProfile
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import moderngl
import numpy as np

from benchmarks.drawing import SIZE, drawer
from benchmarks.harness import Report, best_times
from pysync import Draw, Frame, Mesh, node, per_instance, rand, shader, vec2, vec3, vec4
from runtime.gl.context import current, headless_context

FEW, MANY = 1000, 100_000
CORNERS = np.array([(-1, -1), (1, -1), (0, 1)], np.float32) / 200
TRIANGLE = Mesh(CORNERS)

VERTEX_SOURCE = """#version 330 core
in vec2 corner, at;
in vec3 colour;
out vec3 tint;
void main() { gl_Position = vec4(at + corner, 0, 1); tint = colour; }
"""
FRAGMENT_SOURCE = """#version 330 core
in vec3 tint;
out vec4 colour;
void main() { colour = vec4(tint, 1); }
"""


@dataclass(frozen=True)
class Spark:
    at: vec2
    colour: vec3


@dataclass(frozen=True)
class Tinted:
    position: vec4
    colour: vec3


@node
def sparks(count: int, moment: int) -> list[Spark]:
    return [Spark(vec2(rand(moment, i), rand(i, 9)) * 2 - 1, vec3(1, i / count, 0)) for i in range(count)]


@shader.vertex
def place(corner: vec2, spark: Spark) -> Tinted:
    return Tinted(vec4(spark.at + corner, 0, 1), spark.colour)


@shader
def tint(point: Tinted) -> vec3:
    return point.colour


def view(items: Sequence[Spark]) -> Frame:
    return Frame(Draw(TRIANGLE, place.bind(spark=per_instance(items)), tint, depth=False), samples=1)


def with_pysync(moments: Sequence[Sequence[Spark]]) -> Callable[[], None]:
    draw, turns = drawer(), itertools.cycle(moments)
    return lambda: draw(view(next(turns)))


def by_hand(moments: Sequence[Sequence[Spark]]) -> Callable[[], None]:
    """Instanced attributes, from arrays that are in the GPU's format already."""
    tables = [np.asarray(moment) for moment in moments]
    turns = itertools.cycle([np.hstack([table["at"], table["colour"]], dtype=np.float32) for table in tables])
    with current(headless_context()) as context:
        program = context.program(vertex_shader=VERTEX_SOURCE, fragment_shader=FRAGMENT_SOURCE)
        rows, target = context.buffer(next(turns), dynamic=True), context.framebuffer(context.texture(SIZE, 4))
        content = [(context.buffer(CORNERS), "2f", "corner"), (rows, "2f 3f/i", "at", "colour")]
        vertex_array = context.vertex_array(program, content)

    def draw() -> None:
        with current(context):
            target.use()
            target.clear(alpha=1)
            rows.write(next(turns))
            vertex_array.render(moderngl.TRIANGLES, instances=len(tables[0]))
            context.finish()

    return draw


def python_calls(work: Callable[[], None]) -> int:
    """How many functions one frame calls, built-in ones included."""
    for _ in range(5):
        work()
    with cProfile.Profile() as profile:
        work()
    return sum(entry.callcount for entry in profile.getstats())


def main() -> None:
    source = sparks.instance()
    few, many = ([source.step(count, moment) for moment in range(2)] for count in (FEW, MANY))
    calls = [python_calls(with_pysync(moments)) for moments in (few, many)]
    times = best_times({"pysync": with_pysync(many), "hand-written moderngl": by_hand(many)})
    with Report(f"{MANY:,} triangles from a node's list at {SIZE[0]}x{SIZE[1]}, one frame") as report:
        report.note(f"Python calls for {FEW:,} and for {MANY:,}", f"{calls[0]} and {calls[1]}")
        report.ratio("their ratio", calls[1] / calls[0], at_most=1.05)
        report.times(times)
        report.ratio("pysync / hand-written", times["pysync"] / times["hand-written moderngl"])

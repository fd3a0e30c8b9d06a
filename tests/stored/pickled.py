"""One of each kind of object that a user can pickle. The stored files name these definitions, so keep them."""

from typing import NamedTuple

import numpy as np

import pysync as ps


class Point(NamedTuple):
    at: ps.vec2
    tag: int | None


@ps.node
def total(x: int):
    sum = ps.initially(0)
    sum = ps.last(sum) + x
    return sum, [Point(ps.vec2(i, x), i or None) for i in range(2)]


@ps.process
def child():
    while True:
        yield 1


@ps.process
def root():
    handle = ps.spawn(child())
    while True:
        yield handle


@ps.node
def system(x: int):
    return ps.processes(root(), x)


@ps.node
def spark(index: int):
    return ps.vec2(index, 0.0)


@ps.node
def broken():
    return undefined


@ps.shader
def tint(px: ps.Pixel, color: ps.vec3):
    return color


@ps.shader.vertex
def flat(v: ps.Vertex):
    return ps.vec4(v.position, 1.0)


@ps.node
def main(io: ps.Input):
    return io.time


def view(_):
    return ps.Frame()


def stepped(node, engine="python"):
    instance = node.instance(engine)
    instance.step(2)
    instance.step(3)
    return instance


def raised(work):
    try:
        work()
    except Exception as error:
        return error


def frame():
    texture = ps.Texture(np.arange(48, dtype=np.uint8).reshape(4, 4, 3) * 5)
    red = tint.bind(color=ps.vec3(1, 0, 0))
    made = ps.Frame(
        ps.Draw(ps.Mesh.cube(), flat, red),
        ps.Rect((8, 8), (6, 6), "blue"),
        ps.Circle((20, 20), 5, "green"),
        ps.Line((0, 30), (30, 0), "white"),
        ps.Sprite(texture, (24, 8), (8, 8)),
        ps.Sprite(ps.Pass(ps.Fill(red), size=(2, 2)), (8, 24), (8, 8)),
        ps.Text("ab", (16, 16)),
    )
    ps.render(made, (32, 32))  # which may fill caches in the items
    return made


MAKERS = {
    "public names": lambda: {name: getattr(ps, name) for name in ps.__all__ if name not in ("Event", "shader")},
    "instance": lambda: stepped(total),
    "reference instance": lambda: stepped(total, "reference"),
    "instance with processes": lambda: stepped(system),
    "snapshot": lambda: stepped(total).snapshot(),
    "memory with processes": lambda: stepped(system).memory(),
    "output": lambda: stepped(total).step(1),
    "output with a handle": lambda: stepped(system).step(1),
    "run": lambda: total.run([1, 2], engine="python"),
    "trace": lambda: total.trace([1, 2]),
    "values": lambda: [ps.vec3(1, 2, 3), ps.mat2(2), ps.uint(3), ps.KeyDown(ps.Key.A), ps.Button.LEFT],
    "frame": frame,
    "particles": lambda: ps.Particles(spark, 4),
    "app": lambda: ps.App(main, view),
    "compile error": lambda: raised(lambda: broken.instance("python")),
    "wrong input": lambda: raised(lambda: stepped(total).step("a")),
    "unknown memory": lambda: raised(lambda: stepped(total)["nothing"]),
    "bad argument": lambda: raised(lambda: ps.Circle((0, 0), "wide")),
}

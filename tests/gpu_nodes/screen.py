"""Steps shaders on the real GPU and reads their exact values back."""

import contextlib

import numpy as np

from pysync import Fill, Frame
from pysync.language.source import provide_source
from runtime.gl.context import current, headless_context
from runtime.gl.info import FrameInfo
from runtime.gl.renderer import Renderer
from runtime.gl.targets import Format, Target


class Screen:
    """A renderer and a float target, with `density` pixels to a window unit."""

    def __init__(self, context, size, density):
        self.renderer, self.size, self.frames = Renderer(context), size, 0
        self.target = Target(context, Format((size[0] * density, size[1] * density), "f4"))

    def draw(self, *items, advance=True):
        """The picture, bottom row first."""
        framebuffer = self.target.framebuffer
        info = FrameInfo(self.size, framebuffer.size, self.frames / 60, self.frames)
        self.renderer.draw(Frame(*items), framebuffer, info, advance)
        self.frames += advance
        return np.frombuffer(framebuffer.read(components=4, dtype="f4"), "f4").reshape(*framebuffer.size[::-1], 4)

    def fill(self, shader, advance=True, **uniforms):
        return self.draw(Fill(shader.bind(**uniforms)), advance=advance)

    def memory(self, owner, key=None):
        return self.renderer.memory.read(owner, key)


@contextlib.contextmanager
def screen_of(width, height=1, density=1):
    with current(headless_context()) as context:
        screen = Screen(context, (width, height), density)
        try:
            yield screen
        finally:
            screen.renderer.release()
            screen.target.release()


_PROBE = """from pysync import Pixel, shader, vec3
@shader
def probe(px: Pixel, inputs):
    column, row = int(px.xy.x), int(px.xy.y)
    _, {names} = inputs[column]
    {outputs} = subject({names})
    return vec3([{shown}][row], 0, 0)
"""


def traces_on_gpu(node, runs, outputs):
    """The trace of each run, which lists a node's arguments for each tick. Each run has a column of pixels.

    The node gives a number if `outputs` is None, and else a tuple of so many. All come back as floats.
    """
    results = [f"y{index}" for index in range(outputs or 1)]
    text = _PROBE.format(
        names="".join(f"x{index}, " for index in range(len(runs[0][0]))),
        outputs=", ".join(results) + "," * bool(outputs),
        shown=", ".join(f"float({result})" for result in results),
    )
    names = {"__name__": "probe", "subject": node}
    provide_source(names, "probe.py", text)
    exec(compile(text, "probe.py", "exec"), names)
    with screen_of(len(runs), len(results)) as screen:
        pictures = [screen.fill(names["probe"], inputs=[(0, *row) for row in tick])[..., 0] for tick in zip(*runs)]
    return np.transpose(pictures, (2, 0, 1))


def assert_traces_as_on_cpu(node, runs, tolerance=0):
    """Each pixel's trace is that of an instance of the reference engine."""
    instance, expected = node.instance(engine="reference"), []
    for run in runs:
        instance.reset()
        expected.append([instance.step(*row) for row in run])
    first = expected[0][0]
    got = traces_on_gpu(node, runs, len(first) if isinstance(first, tuple) else None)
    np.testing.assert_allclose(got, np.reshape(np.array(expected, float), got.shape), rtol=tolerance, atol=tolerance)
    return got

"""What the GLSL benchmarks share: a hand-written full-screen program, and pysync's renderer beside it."""

from __future__ import annotations

import moderngl
import numpy as np

from pysync import Fill, Frame
from pysync.scene.shaders import AnyShader
from runtime.gl.info import FrameInfo
from runtime.gl.renderer import Renderer

_FULL_SCREEN = """#version 330 core
void main() { gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0); }
"""


class Picture:
    """A target of its own, for one rival."""

    def __init__(self, context: moderngl.Context, size: tuple[int, int], components: int = 4) -> None:
        self.texture = context.texture(size, components)
        self.texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
        self.target = context.framebuffer(self.texture)

    def difference(self, other: Picture) -> float:
        """The share of channels that differ by more than rounding."""
        mine, theirs = (np.frombuffer(each.texture.read(), np.uint8).astype(int) for each in (self, other))
        return float((abs(mine - theirs) > 2).mean())


class ByHand:
    """A fragment shader, drawn with the fewest calls that moderngl allows."""

    def __init__(self, context: moderngl.Context, source: str, **uniforms: object) -> None:
        program = context.program(vertex_shader=_FULL_SCREEN, fragment_shader=source)
        for name, value in uniforms.items():
            program[name] = value
        self._triangle = context.vertex_array(program, [])

    def draw(self, picture: Picture) -> None:
        """Fills the picture, with no clearing and no blending."""
        picture.target.use()
        picture.target.ctx.enable_only(0)
        self._triangle.render(moderngl.TRIANGLES, 3)


class ByPysync(Picture):
    """All that a frame costs an app: `Frame(Fill(shader))` is built, planned and drawn."""

    def __init__(self, context: moderngl.Context, size: tuple[int, int], shader: AnyShader, time: float = 0) -> None:
        super().__init__(context, size)
        self._renderer, self._shader, self._info = Renderer(context), shader, FrameInfo(size, size, time)

    def frame(self) -> None:
        """Draws, and waits for the GPU."""
        self._renderer.draw(Frame(Fill(self._shader)), self.target, self._info)
        self.target.ctx.finish()

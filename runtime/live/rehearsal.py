"""Makes the driver compile what most frames need, while another thread has Python to itself.

A driver compiles a program when it first draws with it, which takes a software one some 50 ms for each. moderngl
holds the GIL through its calls, so the slow ones are made through ctypes, which lets go of it.
"""

from __future__ import annotations

import contextlib
import ctypes
from typing import TYPE_CHECKING

import moderngl

from pysync.errors import PysyncError
from runtime.gl.blending import begin_drawing
from runtime.gl.context import address_of
from runtime.gl.quads import Quads
from runtime.gl.targets import Format, Target

if TYPE_CHECKING:
    from runtime.gl.programs import Programs
    from shaderc import Program

_PICTURE, _GLYPHS = (5, 3), (4, 4)  # Mesa compiles apart for sides that are powers of two, as those of the atlas are
_READ_FRAMEBUFFER, _COLOR_BUFFER_BIT, _UNSIGNED_INT = 0x8CA8, 0x4000, 0x1405
_GL_FUNCTION = getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)


class Rehearsal:
    """Each step is done in the state that a frame will do it in. Nothing of it is shown."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._target, self._glyphs = Target(context, Format(_PICTURE, "f1")), context.texture(_GLYPHS, 1)
        self._glyphs.repeat_x = self._glyphs.repeat_y = False

    def copy_to_window(self) -> None:
        """Copies a picture, as every frame ends by doing."""
        self._context.screen.use()
        _call("glBindFramebuffer", _READ_FRAMEBUFFER, self._target.framebuffer.glo)
        _call("glBlitFramebuffer", *(0, 0, *_PICTURE) * 2, _COLOR_BUFFER_BIT, moderngl.NEAREST)

    def draw(self, quads: Quads) -> None:
        """Draws a triangle of a quad."""
        self._glyphs.use(0)
        self._begin(quads.vertex_array, "premultiplied")
        _call("glDrawElements", moderngl.TRIANGLES, 3, _UNSIGNED_INT, None)

    def fill(self, programs: Programs, program: Program, role: object) -> None:
        """Links a shader and draws with it. The frame that needs it will say so if the driver refuses it."""
        with contextlib.suppress(PysyncError):
            self._begin(programs.linked(program, role).covering, "none" if program.is_opaque else "alpha")
            # No pixel may run: with its uniforms unset, a loop in it might never end.
            self._target.framebuffer.viewport = (*_PICTURE, 1, 1)
            _call("glDrawArrays", moderngl.TRIANGLES, 0, 3)

    def close(self) -> None:
        """Frees its GL objects."""
        begin_drawing(self._context.screen, "none")
        self._target.release()
        self._glyphs.release()

    def _begin(self, vertex_array: moderngl.VertexArray, blend: str) -> None:
        begin_drawing(self._target.framebuffer, blend)
        _call("glUseProgram", vertex_array.program.glo)
        _call("glBindVertexArray", vertex_array.glo)


def _call(name: str, *args: int | None) -> None:
    types = [ctypes.c_void_p if arg is None else ctypes.c_uint for arg in args]
    _GL_FUNCTION(None, *types)(address_of(name))(*args)

"""Makes the driver compile what most frames need, while another thread has Python to itself.

A driver compiles a program when it first draws with it, which takes a software one some 50 ms for each. moderngl
holds the GIL through its calls, so the slow ones are made through ctypes, which lets go of it.
"""

from __future__ import annotations

import contextlib
import ctypes
from collections.abc import Callable

import moderngl

from runtime.gl.context import address_of
from runtime.gl.quads import Kind, QuadsByKind
from runtime.gl.targets import Format, Target

_COMMONEST_FIRST: tuple[Kind, ...] = "box", "letter", "card"
_PICTURE, _GLYPHS = (5, 3), (4, 4)  # Mesa compiles apart for sides that are powers of two, as those of the atlas are
_READ_FRAMEBUFFER, _COLOR_BUFFER_BIT, _UNSIGNED_INT = 0x8CA8, 0x4000, 0x1405
_GL_FUNCTION = getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)


def rehearse(quads: QuadsByKind, has_time: Callable[[], bool]) -> None:
    """Copies a picture to the window, and draws each kind of quad, as a frame will. Nothing of it is shown."""
    context = quads.context
    with contextlib.ExitStack() as made:
        target, glyphs = Target(context, Format(_PICTURE, "f1")), context.texture(_GLYPHS, 1)
        for undo in (target.release, glyphs.release, context.screen.use):
            made.callback(undo)
        context.screen.use()
        _call("glBindFramebuffer", _READ_FRAMEBUFFER, target.framebuffer.glo)
        _call("glBlitFramebuffer", *(0, 0, *_PICTURE) * 2, _COLOR_BUFFER_BIT, moderngl.NEAREST)
        target.framebuffer.use()
        context.enable_only(moderngl.BLEND)
        context.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
        made.callback(context.enable_only, moderngl.NOTHING)
        glyphs.use(0)
        for kind in _COMMONEST_FIRST:
            if has_time():
                _call("glUseProgram", quads[kind].vertex_array.program.glo)
                _call("glBindVertexArray", quads[kind].vertex_array.glo)
                _call("glDrawElements", moderngl.TRIANGLES, 3, _UNSIGNED_INT, None)


def _call(name: str, *args: int | None) -> None:
    types = [ctypes.c_void_p if arg is None else ctypes.c_uint for arg in args]
    _GL_FUNCTION(None, *types)(address_of(name))(*args)

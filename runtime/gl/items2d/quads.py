"""Draws a batch of 2D items in one call, as one quad for each row."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Any

import moderngl
import numpy as np

from pysync.language.definitions import ShaderDefinition
from pysync.limits import with_large_stack_chunk
from runtime.gl.items2d import shaders
from runtime.interrupts import uninterrupted
from shaderc import compile_program
from shaderc.program import ShaderProgram

# The vertex and the fragment shader for each kind of batch.
PROGRAMS: dict[str, tuple[ShaderDefinition, ShaderDefinition]] = {
    "shape": (shaders.place_shape, shaders.shade_shape),
    "seamless_shape": (shaders.place_seamless_shape, shaders.shade_seamless_shape),
    "sprite": (shaders.place_sprite, shaders.shade_sprite),
    "glyph": (shaders.place_glyph, shaders.shade_glyph),
}

_CORNERS = np.array([-1, -1, 1, -1, 1, 1, -1, 1], np.float32)
_TRIANGLES = np.array([0, 1, 2, 0, 2, 3], np.uint32)
_MAX_QUADS = 4096  # in one draw call


class Quads:
    """One of `PROGRAMS`, linked, with the buffers that feed it.

    Each row is repeated for its four corners, which a software driver draws faster than an instance for each row.
    """

    def __init__(self, context: moderngl.Context, kind: str) -> None:
        compiled = _compiled(kind)
        with uninterrupted():  # moderngl calls back into Python here, and crashes if that raises
            self._program: Any = context.program(compiled.vertex.source, compiled.fragment.source)
        corner, *columns = compiled.attributes
        self._row_words = sum(column.count for column in columns)
        self._corners = context.buffer(np.tile(_CORNERS, _MAX_QUADS))
        self._indices = context.buffer(4 * np.arange(_MAX_QUADS, dtype=np.uint32)[:, None] + _TRIANGLES)
        self._rows = context.buffer(bytes(16 * self._row_words), dynamic=True)
        row = self._rows, " ".join(f"{column.count}f4" for column in columns), *(column.name for column in columns)
        self._vertex_array = context.vertex_array(
            self._program, [(self._corners, "2f4", corner.name), row], index_buffer=self._indices
        )
        self._uniforms: dict[str, object] = {}

    def draw(self, rows: Any, uniforms: Mapping[str, object], picture: moderngl.Texture | None = None) -> None:
        """Draws `rows`, a buffer of floats. `uniforms` are by GLSL name, and any that the shaders lack are ignored."""
        for name, value in uniforms.items():
            if self._uniforms.get(name) != value and (uniform := self._program.get(name, None)) is not None:
                uniform.value = self._uniforms[name] = value
        if picture:
            picture.use(0)
        table = np.frombuffer(rows, np.float32).reshape(-1, self._row_words)
        for start in range(0, len(table), _MAX_QUADS):
            corners = table[start : start + _MAX_QUADS].repeat(4, axis=0)
            self._rows.orphan(corners.nbytes)
            self._rows.write(corners)
            self._vertex_array.render(moderngl.TRIANGLES, len(corners) // 4 * len(_TRIANGLES))

    def release(self) -> None:
        """Frees its GL objects."""
        for resource in (self._vertex_array, self._corners, self._indices, self._rows, self._program):
            resource.release()


class QuadsByKind(dict[str, Quads]):
    """The `Quads` of one renderer. Each kind is linked when it is first looked up."""

    def __init__(self, context: moderngl.Context) -> None:
        self.context = context

    def __missing__(self, kind: str) -> Quads:
        self[kind] = Quads(self.context, kind)
        return self[kind]

    def release(self) -> None:
        """Frees their GL objects."""
        while self:
            self.popitem()[1].release()


@functools.cache
def _compiled(kind: str) -> ShaderProgram:
    return with_large_stack_chunk(lambda: compile_program(*PROGRAMS[kind]))

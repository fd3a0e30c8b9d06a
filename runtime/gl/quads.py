"""Draws many flat items in one call, each as a quad made from its row."""

from __future__ import annotations

import functools
from typing import Any

import moderngl
import numpy as np

from pysync.scene import Shader
from pysync.scene.shaders import BoundShader
from pysync.values import vec2
from runtime.gl.flat_shaders import Canvas
from runtime.gl.info import FrameInfo
from runtime.gl.programs import Linked, compiled
from runtime.gl.uploads import vertex_content

_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]], np.float32)
_TRIANGLES = np.array([0, 1, 2, 0, 2, 3], np.uint32)
_MOST_AT_ONCE = 4096

Pair = tuple[float, float]


class Quads:
    """One pair of built-in shaders, with the buffers that feed it.

    Each row is repeated for its four corners: a software driver draws that faster than an instance for each.
    """

    def __init__(self, context: moderngl.Context, vertex: Shader[..., Any], fragment: Shader[..., Any]) -> None:
        program = self._program = compiled(BoundShader(vertex, {}, {}), BoundShader(fragment, {}, {}))
        self._linked = Linked(context, program)
        self._row_words = sum(attribute.count for attribute in program.attributes) - 2
        self._corners = context.buffer(np.tile(_CORNERS, (_MOST_AT_ONCE, 1)))
        self._indices = context.buffer(np.arange(0, 4 * _MOST_AT_ONCE, 4, dtype=np.uint32)[:, None] + _TRIANGLES)
        self._rows = context.buffer(reserve=16 * self._row_words, dynamic=True)
        content = vertex_content(program, self._linked, self._corners, range(2))
        content += vertex_content(program, self._linked, self._rows, range(2, 2 + self._row_words))
        self._vertex_array = context.vertex_array(self._linked.gl, content, index_buffer=self._indices)
        self._uniforms = functools.lru_cache(maxsize=256)(self._packed)

    def draw(self, rows: Any, info: FrameInfo, picture: moderngl.Texture | None = None, **values: Pair) -> None:
        """`rows` is a buffer of floats. `values` are for the vertex shader's uniforms after the canvas."""
        uniforms = self._uniforms(info.size, info.density, **values)
        self._linked.send(uniforms, dict.fromkeys(self._program.samplers, picture) if picture else {})
        table = np.frombuffer(rows, np.float32).reshape(-1, self._row_words)
        for start in range(0, len(table), _MOST_AT_ONCE):
            corners = table[start : start + _MOST_AT_ONCE].repeat(4, axis=0)
            self._rows.orphan(corners.nbytes)
            self._rows.write(corners)
            self._vertex_array.render(moderngl.TRIANGLES, len(corners) // 4 * 6)

    def _packed(self, size: Pair, density: float, **pairs: Pair) -> list[Any]:
        values = {"canvas": Canvas(vec2(*size), 1 / density)} | {name: vec2(*pair) for name, pair in pairs.items()}
        return [part for name, uniform in self._program.vertex.uniforms.items() for part in uniform.pack(values[name])]

    def release(self) -> None:
        """Frees its GL objects."""
        for thing in (self._vertex_array, self._corners, self._indices, self._rows, self._linked):
            thing.release()

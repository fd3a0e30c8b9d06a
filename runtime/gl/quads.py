"""Draws many flat items in one call, each as a quad made from its row.

The GLSL in `flat/` is what `flat_shaders` compiles to. Being ready made, it links before the compiler is imported.
"""

from __future__ import annotations

import functools
import os
import re
from array import array
from collections.abc import Mapping
from typing import Any, Literal

import moderngl

from runtime.interrupts import uninterrupted

Kind = Literal["box", "letter", "card", "fitted_box"]

FOLDER = os.path.join(os.path.dirname(__file__), "flat")
_INPUT = re.compile(r"^in (?:float|vec(\d)) (\w+);", re.MULTILINE)
_CORNERS = array("f", [-1, -1, 1, -1, 1, 1, -1, 1])
_TRIANGLES = 0, 1, 2, 0, 2, 3
_MOST_AT_ONCE = 4096


class Quads:
    """One pair of built-in shaders, with the buffers that feed it.

    Each row is repeated for its four corners: a software driver draws that faster than an instance for each.
    """

    def __init__(self, context: moderngl.Context, kind: Kind) -> None:
        vertex, fragment = _source(f"{kind}.vert"), _source(f"{kind}.frag")
        with uninterrupted():  # moderngl calls back into Python here, and crashes if that raises
            self._program: Any = context.program(vertex_shader=vertex, fragment_shader=fragment)
        (_, corner), *inputs = ((int(count or 1), name) for count, name in _INPUT.findall(vertex))
        self._row_words = sum(count for count, _ in inputs)
        self._corners, self._indices = context.buffer(_CORNERS * _MOST_AT_ONCE), context.buffer(_indices())
        self._rows = context.buffer(bytes(16 * self._row_words), dynamic=True)
        row = self._rows, " ".join(f"{count}f4" for count, _ in inputs), *(name for _, name in inputs)
        self.vertex_array = context.vertex_array(
            self._program, [(self._corners, "2f4", corner), row], index_buffer=self._indices
        )
        self._uniforms: dict[str, object] = {}

    def draw(self, rows: Any, uniforms: Mapping[str, object], picture: moderngl.Texture | None = None) -> None:
        """`rows` is a buffer of floats. Those of the `uniforms` that the shaders lack are passed over."""
        import numpy as np  # not at the top, since the window opens without it

        for name, value in uniforms.items():
            if self._uniforms.get(name) != value and (uniform := self._program.get(name, None)) is not None:
                uniform.value = self._uniforms[name] = value
        if picture:
            picture.use(0)
        table = np.frombuffer(rows, np.float32).reshape(-1, self._row_words)
        for start in range(0, len(table), _MOST_AT_ONCE):
            corners = table[start : start + _MOST_AT_ONCE].repeat(4, axis=0)
            self._rows.orphan(corners.nbytes)
            self._rows.write(corners)
            self.vertex_array.render(moderngl.TRIANGLES, len(corners) // 4 * len(_TRIANGLES))

    def release(self) -> None:
        """Frees its GL objects."""
        for thing in (self.vertex_array, self._corners, self._indices, self._rows, self._program):
            thing.release()


class QuadsByKind(dict[Kind, Quads]):
    """Each kind is linked when it is first asked for. They hold no state, so renderers may share them."""

    def __init__(self, context: moderngl.Context) -> None:
        self.context = context

    def __missing__(self, kind: Kind) -> Quads:
        self[kind] = Quads(self.context, kind)
        return self[kind]

    def release(self) -> None:
        """Frees their GL objects."""
        while self:
            self.popitem()[1].release()


def _source(name: str) -> str:
    with open(os.path.join(FOLDER, name), encoding="utf-8") as file:
        return file.read()


@functools.cache
def _indices() -> array[int]:
    return array("I", [first + corner for first in range(0, 4 * _MOST_AT_ONCE, 4) for corner in _TRIANGLES])

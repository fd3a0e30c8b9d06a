"""The textures that hold one copy of a memory."""

from __future__ import annotations

import math

import moderngl
import numpy as np

from pysync.errors import PysyncError
from runtime.gl.state.host_copy import HostCopy
from shaderc.state.layout import PARTICLE_ROW, PLANES_PER_PASS, MemoryLayout


def plane_size(shape: tuple[int, ...]) -> tuple[int, int]:
    """The width and height of the textures for a grid, or for a number of particles."""
    if len(shape) == 2:
        return shape[1], shape[0]
    count = max(1, shape[0])
    return min(count, PARTICLE_ROW), -(-count // PARTICLE_ROW)


def integer_texture(ctx: moderngl.Context, size: tuple[int, int], components: int, word_bytes: int) -> moderngl.Texture:
    """A texture of unsigned words that repeats at its edges."""
    if max(size) > (most := ctx.info["GL_MAX_TEXTURE_SIZE"]):
        raise PysyncError(f"this memory needs a texture of {size[0]}x{size[1]}, and the GPU's largest is {most}x{most}")
    texture = ctx.texture(size, components, dtype=f"u{word_bytes}")
    texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
    return texture


class PlaneTextures:
    """A texture for each plane, and a framebuffer for each pass that draws them."""

    def __init__(self, ctx: moderngl.Context, layout: MemoryLayout, shape: tuple[int, ...]) -> None:
        self._shape, self.size = shape, plane_size(shape)
        self.textures = [integer_texture(ctx, self.size, count, layout.word_bytes) for count in layout.planes]
        starts = range(0, len(self.textures), PLANES_PER_PASS)
        self.targets = [ctx.framebuffer(self.textures[start : start + PLANES_PER_PASS]) for start in starts]

    def write(self, contents: HostCopy) -> None:
        """Uploads a memory of the same layout and shape."""
        rows = np.zeros((math.prod(self.size), contents.words.shape[-1]), contents.words.dtype)
        rows[: math.prod(self._shape)] = contents.words.reshape(-1, rows.shape[1])
        first = 0
        for texture in self.textures:
            texture.write(np.ascontiguousarray(rows[:, first : first + texture.components]))
            first += texture.components

    def read(self, layout: MemoryLayout, has_outputs: bool) -> HostCopy:
        """Downloads the memory."""
        planes = [np.frombuffer(each.read(), each.dtype).reshape(-1, each.components) for each in self.textures]
        rows = np.concatenate(planes, axis=1)[: math.prod(self._shape)]
        return HostCopy(layout, rows.reshape(*self._shape, rows.shape[1]), has_outputs)

    def release(self) -> None:
        """Frees the GL objects."""
        for target in self.targets:
            target.release()
        for texture in self.textures:
            texture.release()

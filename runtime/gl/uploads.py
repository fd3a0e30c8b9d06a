"""Uploads images, lists and meshes to the GPU. Each is cached by its content, so only what has changed is sent."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from pysync.data.layout import leaves
from pysync.data.packed import pack
from pysync.errors import PysyncError
from pysync.ir.types import Type
from pysync.scene import Mesh, Texture
from pysync.scene.assets.blob import Blob
from pysync.scene.assets.geometry import Geometry
from pysync.scene.assets.images import texels_in_file
from pysync.scene.assets.mesh_files import geometry_in_file
from runtime.gl.assets import AssetFiles
from runtime.gl.cache import Cache
from runtime.gl.items2d.edge_opacity import EdgeOpacity
from runtime.gl.programs import LinkedProgram
from shaderc.packing import ROW, ListData, data_texture_size, narrow, texels_per_item
from shaderc.program import ShaderProgram

_MAX_IDLE_FRAMES = 120
_FILTERS = {"linear": moderngl.LINEAR, "nearest": moderngl.NEAREST}
_MIPMAP_FILTERS = {"linear": moderngl.LINEAR_MIPMAP_LINEAR, "nearest": moderngl.NEAREST_MIPMAP_LINEAR}


class Uploads:
    """The textures and buffers of one renderer. For `role`, see `Cache`."""

    def __init__(self, context: moderngl.Context) -> None:
        self.assets = AssetFiles()
        self.textures: Cache[moderngl.Texture] = Cache(_MAX_IDLE_FRAMES)
        self.buffers: Cache[moderngl.Buffer] = Cache(_MAX_IDLE_FRAMES)
        self.vertex_arrays: Cache[moderngl.VertexArray] = Cache(0)
        self._context = context
        self._longest_side: int = context.info["GL_MAX_TEXTURE_SIZE"]

    def image(self, texture: Texture, role: Hashable, *, for_sprites: bool = False) -> moderngl.Texture:
        """The GL texture for an image.

        With `for_sprites` its colours are multiplied by alpha, so that filtering leaves no dark fringe. Unless the
        image is opaque, the texture's `extra` then holds its `EdgeOpacity`.
        """
        source = texture._source
        try:
            texels = self.assets.read(source, texels_in_file) if isinstance(source, str) else source
            key, role = (texels, texture._sampling, for_sprites), source if isinstance(source, str) else role
            return self.textures.get(key, role, lambda: self._new_image(*key), texels.serial)
        except PysyncError as error:
            raise texture._place.blame(error) from None

    def data(self, listed: ListData, role: Hashable) -> moderngl.Texture:
        """The data texture for a list."""
        packed = pack(listed.items, listed.element)
        if data_texture_size(len(packed), listed.element)[1] > self._longest_side:
            most = self._longest_side * ROW // texels_per_item(listed.element)
            raise PysyncError(f"this driver takes at most {most:,} such items, not {len(packed):,}")
        key = Blob(packed.words), leaves(listed.element)
        return self.textures.get(key, role, lambda: self._new_data(ListData(packed, listed.element).texels()))

    def mesh(
        self, mesh: Mesh, program: ShaderProgram, linked: LinkedProgram, role: Hashable
    ) -> tuple[moderngl.VertexArray, int] | None:
        """The vertex array that feeds the mesh to this program, and the number of vertices. None for an empty mesh."""
        source = mesh._source
        try:
            geometry = self.assets.read(source, geometry_in_file) if isinstance(source, str) else source
        except PysyncError as error:
            raise mesh._place.blame(error) from None
        count = len((geometry.indices or geometry.rows).array)
        if not count:
            return None
        role = source if isinstance(source, str) else role
        vertex_type = program.vertex_type
        assert vertex_type is not None
        vertices, indices = self._vertices(geometry, vertex_type, role), self._indices(geometry.indices, role)

        def connect() -> moderngl.VertexArray:
            content = _vertex_content(program, linked, vertices, len(leaves(vertex_type)))
            return self._context.vertex_array(linked.gl, content, index_buffer=indices)

        return self.vertex_arrays.get((linked, vertices, indices), None, connect), count

    def _vertices(self, geometry: Geometry, wanted: Type, role: Hashable) -> moderngl.Buffer:
        key = geometry.rows, geometry.element and leaves(geometry.element), leaves(wanted)
        return self.buffers.get(
            key, role, lambda: self._context.buffer(narrow(geometry.vertices_as(wanted), wanted)), geometry.rows.serial
        )

    def _indices(self, indices: Blob | None, role: Hashable) -> moderngl.Buffer | None:
        if indices is None:
            return None
        return self.buffers.get(indices, role, lambda: self._context.buffer(indices.array), indices.serial)

    def _new_image(self, blob: Blob, sampling: tuple[str, str, bool], for_sprites: bool) -> moderngl.Texture:
        texels, edges = blob.array, None
        height, width, channels = texels.shape
        opaque = 255 if texels.itemsize == 1 else 1
        if for_sprites and channels == 4 and (texels[..., 3] != opaque).any():
            texels, edges = _premultiplied(texels), EdgeOpacity(texels[..., 3], opaque)
        if max(width, height) > self._longest_side:
            raise PysyncError(
                f"this driver takes images up to {self._longest_side} pixels a side, not {width}x{height}"
            )
        texture = self._context.texture((width, height), channels, texels, dtype=f"f{texels.itemsize}")
        if channels == 1:
            texture.swizzle = "RRR1"
        set_sampling(texture, *sampling)
        texture.extra = edges
        return texture

    def _new_data(self, texels: NDArray[np.uint32]) -> moderngl.Texture:
        texture = self._context.texture((texels.shape[1], texels.shape[0]), 4, texels, dtype="u4")
        texture.filter = moderngl.NEAREST, moderngl.NEAREST
        return texture


def set_sampling(texture: moderngl.Texture, filter: str, wrap: str, mipmaps: bool) -> None:
    """Sets a texture's filter and wrap mode, and with `mipmaps` builds those from its present content."""
    if mipmaps:
        texture.build_mipmaps()
    texture.filter = (_MIPMAP_FILTERS if mipmaps else _FILTERS)[filter], _FILTERS[filter]
    texture.repeat_x = texture.repeat_y = wrap == "repeat"


def _vertex_content(
    program: ShaderProgram, linked: LinkedProgram, buffer: moderngl.Buffer, words: int
) -> list[tuple[Any, ...]]:
    """Describes a vertex buffer to moderngl. A row has `words` words, and dropped attributes become padding."""
    formats, names, at = [], [], 0
    for attribute in sorted(program.attributes, key=lambda attribute: attribute.first):
        if linked.gl.get(attribute.name, None) is not None:
            formats += [f"{attribute.first - at}x4"] * (attribute.first > at) + [f"{attribute.count}{attribute.kind}4"]
            names.append(attribute.name)
            at = attribute.first + attribute.count
    formats += [f"{words - at}x4"] * (words > at)
    return [(buffer, " ".join(formats), *names)] if names else []


def _premultiplied(texels: NDArray[Any]) -> NDArray[Any]:
    result = texels.copy()
    if texels.itemsize == 1:
        result[..., :3] = (texels[..., :3] * texels[..., 3:].astype(np.uint16) + 127) // 255
    else:
        result[..., :3] *= texels[..., 3:]
    return result

"""Converts Python values for the GPU: bytes for uniforms, and 32-bit words for lists and vertices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Sized
from struct import pack as packed
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysync.data.layout import leaves
from pysync.data.packed import pack
from pysync.ir.types import FLOAT, STR, TEXTURE, EnumType, ListType, MatrixType, Type, UnionType, VectorType, element_of
from pysync.ir.values import ValueMismatch, conform, member_for, parts_of, string_id
from pysync.structs import struct
from pysync.values.marks import Sampler
from pysync.values.scalars import UINT_MASK, float_bits

# A list is sent as a *data texture*, in the format RGBA32UI. Each item takes a whole number of texels, and each row of
# the texture is ROW texels long.
ROW_BITS = 11
ROW = 1 << ROW_BITS

FRAME_SIZE, FRAME_SCALE, FRAME_TIME = "frame_size", "frame_scale", "frame_time"
FRAME_NUMBER, FRAME_MOUSE = "frame_number", "frame_mouse"
# Pixels per unit of `point_size`. It exceeds 1 on a high-density screen.
POINT_SCALE = "frame_point_scale"
# A shader with memory runs on a grid of cells. These are a cell's size as a fraction of the grid, its size in window
# units, and cells per unit. Each is sent ready to multiply by, since a software driver would repeat a division for
# every pixel.
CELL_SHARE, CELL_SIZE, CELL_DENSITY = "frame_cell_share", "frame_cell_size", "frame_cell_density"
BUILT_IN_UNIFORMS = {
    FRAME_TIME: "float",
    POINT_SCALE: "float",
    FRAME_NUMBER: "int",
    **dict.fromkeys((FRAME_SIZE, FRAME_SCALE, FRAME_MOUSE, CELL_SHARE, CELL_SIZE, CELL_DENSITY), "vec2"),
}


@struct(frozen=True, slots=True)
class ListData:
    """A list to send as a data texture. `items` is the user's own object, not a copy."""

    items: Any
    element: Type

    def texels(self) -> NDArray[np.uint32]:
        """The texture, as a `(height, width, 4)` array that is never empty."""
        words = narrow(self.items, self.element)
        count, stride = len(words), 4 * texels_per_item(self.element)
        width, height = data_texture_size(count, self.element)
        texels = np.zeros((height, width, 4), np.uint32)
        texels.reshape(-1)[: count * stride].reshape(count, stride)[:, : words.shape[1]] = words
        return texels


@struct(frozen=True, slots=True)
class Uniform:
    """The GLSL uniforms that hold a shader's parameter, or one part of it.

    `name` is the uniform for a number, a vector, a matrix, a union's tag or a list's length. `sampler` is the one for a
    texture or a list's items. `inner` describes each part of a record or tuple, or each member of a union.
    """

    type: Type
    name: str | None = None
    sampler: str | None = None
    inner: tuple[Uniform, ...] = ()

    def pack(self, value: Any) -> Iterator[tuple[str, bytes | ListData | Sampler]]:
        """Yields each GLSL name with its bytes or its texture. Raises ValueMismatch for a value of another type."""
        type_ = self.type
        if isinstance(type_, ListType):
            if not isinstance(value, Sized) or isinstance(value, str) or getattr(value, "ndim", 1) == 0:
                conform(value, type_)
            if self.name:
                yield self.name, packed("i", len(value))
            if self.sampler:
                yield self.sampler, ListData(value, type_.element)
        elif type_ is TEXTURE:
            assert self.sampler
            yield self.sampler, conform(value, type_)
        elif isinstance(type_, UnionType):
            assert self.name
            tag = type_.members.index(member_for(value, type_))
            yield self.name, packed("i", tag)
            yield from self.inner[tag].pack(value)
        elif self.name:
            yield self.name, _bytes_of(conform(value, type_), type_)
        else:
            for uniform, part in zip(self.inner, _checked_parts(value, type_)):
                yield from uniform.pack(part)


def _checked_parts(value: Any, type_: Type) -> Sequence[Any]:
    if not type_.holds_list:
        return parts_of(conform(value, type_), type_)
    # `conform` would copy each list, item by item.
    cls = getattr(type_, "cls", None) or tuple
    if not isinstance(value, cls) or len(parts := parts_of(value, type_)) != len(type_.parts):
        raise ValueMismatch(f"expected `{type_}`, but got a `{type(value).__name__}`")
    return parts


def _bytes_of(value: Any, type_: Type) -> bytes:
    if isinstance(type_, MatrixType):
        return _floats([number for column in value for number in column])
    if isinstance(type_, EnumType):
        return packed("i", type_.members.index(value))
    if type_ is STR:
        return packed("i", string_id(value))
    numbers = parts_of(value, type_) or (value,)
    if element_of(type_) is FLOAT or (type_.parts and not isinstance(type_, VectorType)):
        return _floats(numbers)
    return packed(f"{len(numbers)}I", *(int(number) & UINT_MASK for number in numbers))


def _floats(numbers: Sequence[float]) -> bytes:
    try:
        return packed(f"<{len(numbers)}f", *numbers)
    except OverflowError:
        return packed(f"{len(numbers)}I", *map(float_bits, numbers))


def frame_uniforms(
    size: Sequence[float], pixels: Sequence[int], time: float, frame: int, mouse: Sequence[float]
) -> dict[str, bytes]:
    """The uniforms that make up a `Pixel`. `size` and `mouse` are in window units; `pixels` is the target's size."""
    return {
        FRAME_SIZE: _floats(tuple(size)),
        FRAME_SCALE: _floats([units / max(count, 1) for units, count in zip(size, pixels)]),
        FRAME_TIME: _floats([time]),
        FRAME_NUMBER: packed("I", frame & UINT_MASK),
        FRAME_MOUSE: _floats(tuple(mouse)),
    }


def point_uniforms(scale: float) -> dict[str, bytes]:
    """The uniform that a vertex shader's `point_size` is multiplied by."""
    return {POINT_SCALE: _floats([scale])}


def grid_uniforms(size: Sequence[float], cells: Sequence[int]) -> dict[str, bytes]:
    """The uniforms that place the cells of a memory on a picture of this size."""
    return {
        CELL_SHARE: _floats([1 / count for count in cells]),
        CELL_SIZE: _floats([units / count for units, count in zip(size, cells)]),
        CELL_DENSITY: _floats([count / units for units, count in zip(size, cells)]),
    }


def narrow(items: Any, element: Type) -> NDArray[np.uint32]:
    """Converts items to rows of 32-bit words, one word for each scalar. Floats are rounded and ints wrap round."""
    wide = pack(items, element).words
    is_float = np.array([leaf.type is FLOAT for leaf in leaves(element)], bool)
    with np.errstate(all="ignore"):
        floats = wide.view(np.float64).astype(np.float32).view(np.uint32)
    return floats if is_float.all() else np.where(is_float, floats, wide.astype(np.uint32))


def texels_per_item(element: Type) -> int:
    """How many texels of a data texture one item takes."""
    return -(-len(leaves(element)) // 4)


def data_texture_size(count: int, element: Type) -> tuple[int, int]:
    """The width and height of the data texture for `count` items."""
    texels = max(1, count * texels_per_item(element))
    return min(texels, ROW), -(-texels // ROW)

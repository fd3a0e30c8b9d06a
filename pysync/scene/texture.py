"""`Texture`, an image that shaders and sprites read."""

from __future__ import annotations

import math
import os
from typing import Any, Literal, get_args

from numpy.typing import NDArray

from pysync.errors import PysyncError
from pysync.scene.arguments import bad_argument, choice, image_size
from pysync.scene.assets.blob import Blob
from pysync.scene.assets.files import content_of
from pysync.scene.assets.images import texels_in_file, texels_of
from pysync.scene.places import here
from pysync.values import ivec2, mix, vec2, vec4
from pysync.values.marks import Sampler

Filter = Literal["linear", "nearest"]
Wrap = Literal["repeat", "clamp"]


class Texture(Sampler):
    """An image, to draw with `Sprite` or to bind to a shader. Its pixels are called texels.

    Args:
        source: A path, a PIL image, an array or a list. A relative path starts from the folder of the calling file, and
            the image is read again when its file is saved. An array is `(height, width)` or `(height, width, channels)`
            with its top row first, and is copied. `uint8` and `uint16` read as 0 to 1, and other numbers as they are.
        size: `(width, height)`, for a flat list of numbers or vectors. Such a list runs in rows from the bottom left.
        filter: "linear" blends neighbouring texels. "nearest" keeps them sharp, for pixel art.
        wrap: Beyond the edge, "repeat" tiles the image and "clamp" extends its border.
        mipmaps: Whether to keep smaller copies, so that the image does not shimmer when it is drawn small.
    """

    __slots__ = ("_place", "_sampling", "_source")

    _source: str | Blob  # a string is the path of a file, which is read when it is needed

    def __init__(
        self,
        source: Any,
        size: tuple[int, int] | ivec2 | None = None,
        *,
        filter: Filter = "linear",
        wrap: Wrap = "repeat",
        mipmaps: bool = False,
    ) -> None:
        self._set_sampling(filter, wrap, mipmaps)
        is_path = isinstance(source, str | os.PathLike)
        if size is not None and (is_path or hasattr(source, "getbands")):
            raise bad_argument(
                "size", "left out for an image, which has its own", size, "a Sprite takes a size to draw at"
            )
        if is_path:
            self._source = self._place.resolve(source)
            return
        try:
            self._source = texels_of(source, None if size is None else image_size(size))
        except PysyncError as error:
            raise self._place.blame(error) from None

    @property
    def size(self) -> ivec2:
        """The width and the height, in texels."""
        height, width, _ = self._texels().shape
        return ivec2(width, height)

    def sample(self, uv: vec2, level: float = 0.0) -> vec4:
        """The filtered colour at `uv`, which runs from (0, 0) at the bottom left to (1, 1) at the top right.

        `level` picks a mipmap, where 0 is full size. Plain Python always reads the full size.
        """
        texels, (filter, wrap, _) = self._texels(), self._sampling
        x, y = uv * vec2(texels.shape[1], texels.shape[0])
        if filter == "nearest":
            return _texel(texels, math.floor(x), math.floor(y), wrap)
        (left, across), (below, up) = divmod(x - 0.5, 1), divmod(y - 0.5, 1)
        a, b, c, d = (_texel(texels, int(left) + dx, int(below) + dy, wrap) for dy in (0, 1) for dx in (0, 1))
        return mix(mix(a, b, across), mix(c, d, across), up)

    def __getitem__(self, at: ivec2) -> vec4:
        """One texel, counted from the bottom left. Outside the picture, the nearest one."""
        x, y = at
        return _texel(self._texels(), x, y, "clamp")

    # With `__getitem__` alone, Python would iterate over a texture for ever.
    __iter__ = None

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and (other._source, other._sampling) == (self._source, self._sampling)

    def __hash__(self) -> int:
        return hash(self._source)

    def __repr__(self) -> str:
        return f"Texture({self._source!r})" if isinstance(self._source, str) else "<Texture {}x{}>".format(*self.size)

    def _set_sampling(self, filter: Filter, wrap: Wrap, mipmaps: bool) -> None:
        self._place = here()
        if mipmaps not in (True, False):
            raise bad_argument("mipmaps", "True or False", mipmaps)
        filters, wraps = get_args(Filter), get_args(Wrap)
        self._sampling = choice("filter", filter, filters), choice("wrap", wrap, wraps), bool(mipmaps)

    def _texels(self) -> NDArray[Any]:
        try:
            return (content_of(self._source, texels_in_file) if isinstance(self._source, str) else self._source).array
        except PysyncError as error:
            raise self._place.blame(error) from None


def _texel(texels: NDArray[Any], x: int, y: int, wrap: str) -> vec4:
    height, width, _ = texels.shape
    x, y = (x % width, y % height) if wrap == "repeat" else (min(max(x, 0), width - 1), min(max(y, 0), height - 1))
    channels = (texels[y, x] / (255 if texels.itemsize == 1 else 1)).tolist()
    if len(channels) == 1:
        channels *= 3
    return vec4(*channels, *(0.0, 0.0, 0.0, 1.0)[len(channels) :])


Sampler._public_class = Texture

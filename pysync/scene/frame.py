"""Whole pictures: the one on the screen, and those drawn off it."""

from __future__ import annotations

import reprlib
from collections.abc import Hashable, Iterable
from typing import Any, ClassVar, Literal, NoReturn, TypeAlias, get_args

from pysync.scene.arguments import choice, dtype_name, hashable_key, image_size, number, wrong
from pysync.scene.colors import Color, rgba
from pysync.scene.item import Item
from pysync.scene.mesh import Mesh
from pysync.scene.notebook import Pictured
from pysync.scene.pace import checked_pace
from pysync.scene.places import here
from pysync.scene.shaders import BoundShader, Shader
from pysync.scene.texture import Filter, Texture, Wrap
from pysync.values import ivec2

Items: TypeAlias = "Item | Iterable[Items] | Literal[False] | None"
Cursor = Literal["normal", "hidden", "captured"]
Dtype = Literal["uint8", "float16", "float32"]

_DEEPEST = 64
_MOST_SHOWN = 20


class Frame(Pictured):
    """A picture: items drawn in order over the colour `clear`. Lists are opened, and `None` is left out.

    `samples` smooths the edges of meshes: 4 a pixel, or 1 for speed. `cursor` hides the mouse pointer or
    captures it, for a camera that follows `io.mouse_delta`. With `clear=None` the target keeps what it holds.
    """

    __slots__ = ("clear", "cursor", "items", "samples")

    def __init__(
        self, *items: Items, clear: Color | None = "black", samples: int = 4, cursor: Cursor = "normal"
    ) -> None:
        self.items = tuple(_flattened(items, []))
        self.clear = None if clear is None else rgba(clear, "clear")
        if samples not in (1, 2, 4, 8, 16):
            raise wrong("samples", "1, 2, 4, 8 or 16", samples)
        self.samples = int(samples)
        self.cursor = choice("cursor", cursor, get_args(Cursor))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Frame) and all(getattr(self, name) == getattr(other, name) for name in Frame.__slots__)

    def __hash__(self) -> int:
        return hash(self.items)

    def __repr__(self) -> str:
        shown = [repr(item) for item in self.items[:_MOST_SHOWN]]
        if len(self.items) > _MOST_SHOWN:
            shown.append("...")
        return f"Frame({', '.join(shown)})"


class _Drawn(Texture):
    """A texture that exists only on the GPU. Two that hold equal items are still drawn twice."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return other is self

    def __hash__(self) -> int:
        return id(self)

    def _texels(self) -> NoReturn:
        hint = "bind it to a shader or draw it with Sprite; `render` gives the pixels of a Frame"
        raise here().refuse("a Pass is drawn on the GPU, so plain Python cannot read it", hint)


class _Previous(_Drawn):
    __slots__ = ()

    def __init__(self) -> None:
        pass

    def __reduce__(self) -> str:
        return "Pass.previous"

    def __repr__(self) -> str:
        return "Pass.previous"


class Pass(_Drawn):
    """A texture that is drawn off screen, once in each frame that uses it.

    With `size`, its items are placed in its own texels. Without, they are placed as in the window, and it has
    `scale` texels to a window unit. `"float16"` keeps colours brighter than white; `"float32"` keeps a shader's
    values exactly, with no alpha blending and no multisampling.

    Its items can read what it held a frame ago as `Pass.previous`, and `clear=None` draws on top of that.
    `key` names that memory, for when several such passes come and go. `rate` and `steps` say how often it steps, as
    for a `Fill`.
    """

    __slots__ = ("_frame", "_pace", "_size", "dtype", "key", "scale")

    previous: ClassVar[Texture] = _Previous()

    def __init__(
        self,
        *items: Items,
        size: tuple[int, int] | Iterable[float] | None = None,
        scale: float = 1,
        clear: Color | None = "transparent",
        dtype: Dtype = "uint8",
        samples: int = 4,
        filter: Filter = "linear",
        wrap: Wrap = "clamp",
        mipmaps: bool = False,
        key: Hashable = None,
        rate: float | None = None,
        steps: int = 1,
    ) -> None:
        self._set_sampling(filter, wrap, mipmaps)
        self._frame = Frame(*items, clear=clear, samples=samples)
        self._size = None if size is None else image_size(size)
        self.scale = number("scale", scale)
        if not 0 < self.scale <= 4 or (size is not None and self.scale != 1):
            raise wrong("scale", "above 0 and at most 4" if size is None else "left out when there is a `size`", scale)
        self.dtype = dtype_name(dtype, get_args(Dtype))
        self.key = hashable_key(key)
        self._pace = checked_pace(rate, steps)

    @property
    def items(self) -> tuple[Item, ...]:
        """What it draws, in order."""
        return self._frame.items

    @property
    def size(self) -> ivec2:
        """The width and the height, in texels."""
        if self._size is None:
            raise here().refuse("this Pass follows the size of the window, which only a shader or `io.size` knows")
        return ivec2(*self._size)

    def __repr__(self) -> str:
        return "Pass" + repr(self._frame).removeprefix("Frame")


def _flattened(items: Iterable[Any], flat: list[Item], depth: int = 0) -> list[Item]:
    for item in items:
        if isinstance(item, Item):
            flat.append(item)
        elif item is not None and item is not False:
            if not _is_group(item) or depth > _DEEPEST:
                raise here().refuse(f"{reprlib.repr(item)} is not something to draw", _hint(item))
            _flattened(item, flat, depth + 1)
    return flat


def _is_group(item: object) -> bool:
    return (
        isinstance(item, Iterable)
        and not isinstance(item, str | bytes | dict)
        and not hasattr(item, "ndim")
        and not hasattr(item, "xy")
    )


def _hint(item: object) -> str:
    if isinstance(item, Shader | BoundShader):
        return "wrap it, as in `Fill(shader)`"
    if isinstance(item, Texture):
        return "draw it with `Sprite(texture, at)`, or bind it to a shader"
    if isinstance(item, Mesh):
        return "draw it with `Draw(mesh, vertex, fragment)`"
    if isinstance(item, Frame):
        return "take its `.items`"
    if isinstance(item, str):
        return "write `Text(text, at)`, or `clear=` for a background colour"
    return "a Frame holds Fill, Draw, Rect, Circle, Line, Sprite, Text, and lists of these"

"""`Frame`, the picture on the screen, and `Pass`, a picture that is drawn off screen and used as a texture."""

from __future__ import annotations

import reprlib
from collections.abc import Hashable, Iterable
from typing import Any, ClassVar, Literal, NoReturn, TypeAlias, get_args

from pysync.scene.arguments import bad_argument, choice, dtype_name, hashable_key, image_size, number
from pysync.scene.colors import Color, rgba
from pysync.scene.item import Item
from pysync.scene.mesh import Mesh
from pysync.scene.notebook import NotebookImage
from pysync.scene.pace import checked_pace, restore_state
from pysync.scene.places import here
from pysync.scene.shaders import BoundShader, Shader
from pysync.scene.texture import Filter, Texture, Wrap
from pysync.values import ivec2

Items: TypeAlias = "Item | Iterable[Items] | Literal[False] | None"
Cursor = Literal["normal", "hidden", "captured"]
Dtype = Literal["uint8", "float16", "float32"]

_MAX_NESTING = 64
_MAX_ITEMS_IN_REPR = 20


class Frame(NotebookImage):
    """One picture, as an app's `view` returns it. Positions are in window units from the bottom left, with y up.

    Args:
        items: The items to draw, the later on top. Lists and generators are flattened; None and False are skipped.
        clear: The background colour. None draws over the previous frame.
        samples: Samples per pixel for smoothing the edges of meshes: 1 (the fastest), 2, 4, 8 or 16.
        cursor: "normal", "hidden", or "captured" to lock the pointer for a camera that follows `io.mouse_delta`.
    """

    __slots__ = ("clear", "cursor", "items", "samples")

    def __init__(
        self, *items: Items, clear: Color | None = "black", samples: int = 4, cursor: Cursor = "normal"
    ) -> None:
        self.items = tuple(_flattened(items, []))
        self.clear = None if clear is None else rgba(clear, "clear")
        if samples not in (1, 2, 4, 8, 16):
            raise bad_argument("samples", "1, 2, 4, 8 or 16", samples)
        self.samples = int(samples)
        self.cursor = choice("cursor", cursor, get_args(Cursor))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Frame) and all(getattr(self, name) == getattr(other, name) for name in Frame.__slots__)

    def __hash__(self) -> int:
        return hash(self.items)

    def __repr__(self) -> str:
        shown = [repr(item) for item in self.items[:_MAX_ITEMS_IN_REPR]]
        if len(self.items) > _MAX_ITEMS_IN_REPR:
            shown.append("...")
        return f"Frame({', '.join(shown)})"


class _GpuTexture(Texture):
    """A texture that exists only on the GPU. It compares by identity, so two equal passes are both drawn."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return other is self

    def __hash__(self) -> int:
        return id(self)

    def _texels(self) -> NoReturn:
        hint = "bind it to a shader or draw it with Sprite; `render` gives the pixels of a Frame"
        raise here().refuse("a Pass is drawn on the GPU, so plain Python cannot read it", hint)


class _Previous(_GpuTexture):
    """The class of `Pass.previous`, which stands for what the enclosing pass held a frame ago."""

    __slots__ = ()

    def __init__(self) -> None:
        pass

    def __reduce__(self) -> str:
        return "Pass.previous"

    def __repr__(self) -> str:
        return "Pass.previous"


class Pass(_GpuTexture):
    """A texture that is drawn off screen, once in each frame that uses it in a shader or a `Sprite`.

    A pass has memory if an item reads its previous frame, `Pass.previous`, or if `clear=None` draws over that frame.

    Args:
        items, clear, samples: As for `Frame`.
        size: The width and height in texels, in which the items are then placed. With None, the pass covers the window.
        scale: Texels per window unit when there is no `size`: above 0, and at most 4.
        dtype: "uint8"; "float16" to keep colours brighter than white; or "float32" to keep a shader's values exactly,
            with no alpha blending and no multisampling.
        filter, wrap, mipmaps: As for `Texture`.
        key: A hashable name for the memory, for when several passes with memory come and go.
        rate, steps: How often the memory steps, as for `Fill`.
    """

    __slots__ = ("_frame", "_pace", "_size", "dtype", "key", "scale")
    __setstate__ = restore_state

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
            raise bad_argument(
                "scale", "above 0 and at most 4" if size is None else "left out when there is a `size`", scale
            )
        self.dtype = dtype_name(dtype, get_args(Dtype))
        self.key = hashable_key(key)
        self._pace = checked_pace(rate, steps)

    @property
    def items(self) -> tuple[Item, ...]:
        """The items that the pass draws, in order."""
        return self._frame.items

    @property
    def size(self) -> ivec2:
        """The width and the height, in texels. Reading it raises an error if the pass was given no `size`."""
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
            if not _is_group(item) or depth > _MAX_NESTING:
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

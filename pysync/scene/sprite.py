"""`Sprite`, the item that draws a texture or a part of one."""

from __future__ import annotations

import operator
import struct
from collections.abc import Iterable

from pysync.scene.arguments import Anchor, Point, anchor_fractions, bad_argument, extent, numbers_in, point
from pysync.scene.colors import Color, rgba
from pysync.scene.item import Item
from pysync.scene.shapes import cos_and_sin
from pysync.scene.texture import Texture

# A sprite's row: position, size, anchor, the cosine and sine of the angle, region, colour, whether the size is given,
# and whether the region is in texels. The last two are needed as the texture's size is known only when it is drawn.
_pack = struct.Struct("2f 2f 2f 2f 4f 4f f f").pack
_ONE_CELL, _WHOLE = (1, 1), (0.0, 0.0, 1.0, 1.0)


class Sprite(Item):
    """An image, or a part of a sprite sheet. Positions and sizes are in window units, from the bottom left with y up.

    Args:
        texture: The `Texture` or `Pass` to draw.
        at: The centre, unless `anchor` names another point of the sprite, such as "bottom left".
        size: The width and height, or one number for both. A negative one mirrors. With None, a texel is one unit.
        angle: The rotation about `at`, in radians and anticlockwise.
        color: A tint, by which the texture's colour and alpha are multiplied.
        region: Draws only the part `(x, y, width, height)`, in texels from the texture's bottom left.
        grid, cell: Cuts the texture into `(columns, rows)` and draws one cell, counted row by row from 0 at top left.
    """

    __slots__ = ()
    texture: Texture
    at: Point
    size: Point | float | None
    angle: float

    def __init__(
        self,
        texture: Texture,
        at: Point,
        size: Point | float | None = None,
        angle: float = 0,
        *,
        anchor: Anchor = "center",
        color: Color = "white",
        region: Iterable[float] | None = None,
        grid: tuple[int, int] = _ONE_CELL,
        cell: int = 0,
    ) -> None:
        if not isinstance(texture, Texture):
            raise bad_argument("texture", "a Texture or a Pass", texture, "wrap it, as in `Texture(...)`")
        part = _WHOLE if grid is _ONE_CELL and type(cell) is int and not cell else _cell(grid, cell)
        if region is not None:
            if tuple(grid) != (1, 1):
                raise bad_argument("region", "left out when there is a `grid`", region)
            part = numbers_in(region)
            if len(part) != 4 or not min(part[2:]) > 0:
                raise bad_argument("region", "(x, y, width, height) in texels, with an area", region)
        box = *point("at", at), *((0, 0) if size is None else extent("size", size)), *anchor_fractions(anchor)
        self._row = _pack(*box, *cos_and_sin(angle), *part, *rgba(color), size is not None, region is not None)
        self._given = texture, at, size, angle, anchor, color, region, grid, cell
        self._batch = texture


def _cell(grid: tuple[int, int], cell: int) -> tuple[float, ...]:
    """The cell's left, bottom, width and height, as fractions of the sheet."""
    try:
        columns, rows = map(operator.index, grid)
    except (TypeError, ValueError):
        columns = rows = 0
    if min(columns, rows) < 1:
        raise bad_argument("grid", "(columns, rows), whole numbers above 0", grid)
    if not hasattr(cell, "__index__") or not 0 <= cell < columns * rows:
        hint = f"to loop an animation, write `int(t) % {columns * rows}`" if columns * rows > 1 else "give a `grid`"
        raise bad_argument("cell", f"a whole number from 0 to {columns * rows - 1}", cell, hint)
    row, column = divmod(cell, columns)
    return column / columns, (rows - 1 - row) / rows, 1 / columns, 1 / rows

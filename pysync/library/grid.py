"""Finding the items near a point without looking at the rest."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pysync.values import dot, vec2, vec3

T = TypeVar("T")
Point = TypeVar("Point", vec2, vec3)

# Space is cut into cells of one radius. Cell (x, y, z) goes in bucket x + y * row + z * layer, modulo the count
# of buckets, so three cells along x are one run of items. These fractions of the count spread the rows evenly
# (they come from the plastic number), and with this many buckets no two runs around a point overlap.
_ROW = 0.7548776662466927
_LAYER = 0.5698402909980532
_FEWEST_BUCKETS = 128
_RUN = 3
_CELL = 1 + 1e-9  # radii: rounding must not put a neighbour two cells away
_FARTHEST = 1e15  # cells; infinities and NaN end up here


def _cell(coordinate: float, radius: float) -> int:
    return math.floor(max(-_FARTHEST, min(_FARTHEST, coordinate / (radius * _CELL))))


def _unwrapped_bucket(point: Any, radius: float, buckets: int) -> int:
    bucket = _cell(point.x, radius) + _cell(point.y, radius) * int(buckets * _ROW)
    if isinstance(point, vec3):
        bucket += _cell(point.z, radius) * int(buckets * _LAYER)
    return bucket


@dataclass(frozen=True)
class Grid(Generic[T, Point]):
    """Items sorted by where they are. `near` makes one."""

    _items: list[T]
    _positions: list[Point]
    _starts: list[int]  # where each bucket's items begin; the last few go round to the first buckets again
    _radius: float

    def around(self, point: Point) -> Iterator[T]:
        """Each item no farther than the radius from `point`, once, in an order that depends only on the items."""
        count, buckets, reach = len(self._items), len(self._starts) - _RUN, self._radius * self._radius
        centre = _unwrapped_bucket(point, self._radius, buckets)
        layers = 1 if isinstance(point, vec3) else 0
        for layer in range(-layers, layers + 1):
            for row in range(-1, 2):
                first = (centre - 1 + row * int(buckets * _ROW) + layer * int(buckets * _LAYER)) & (buckets - 1)
                for unwrapped in range(self._starts[first], self._starts[first + _RUN]):
                    slot = unwrapped - count if unwrapped >= count else unwrapped
                    offset = self._positions[slot] - point
                    if dot(offset, offset) <= reach:
                        yield self._items[slot]


def near(items: Sequence[T], position_of: Callable[[T], Point], radius: float) -> Grid[T, Point]:
    """A grid whose `.around(point)` yields the items within `radius` of a `vec2` or `vec3`.

    Building it takes time in proportion to the items, however far apart they are.
    """
    if not radius > 0:
        raise ValueError("the radius of `near` must be greater than 0")
    count, buckets = len(items), _FEWEST_BUCKETS
    while buckets < count:
        buckets *= 2
    positions = [position_of(item) * 1.0 for item in items]
    homes = [_unwrapped_bucket(position, radius, buckets) & (buckets - 1) for position in positions]

    # A counting sort. Each entry of `starts` begins as the end of its bucket, and falls as the bucket fills.
    starts = [0] * (buckets + _RUN)
    for home in homes:
        starts[home] += 1
    for bucket in range(1, buckets):
        starts[bucket] += starts[bucket - 1]
    order = [0] * count
    for index in range(count - 1, -1, -1):
        starts[homes[index]] -= 1
        order[starts[homes[index]]] = index
    for bucket in range(_RUN):
        starts[buckets + bucket] = count + starts[bucket]
    return Grid([items[index] for index in order], [positions[index] for index in order], starts, radius)

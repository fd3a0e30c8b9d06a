"""A spatial hash, which finds the items near a point without looking at the rest."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pysync.values import dot, floatBitsToUint, vec2, vec3

T = TypeVar("T")
Point = TypeVar("Point", vec2, vec3)

# Space is cut into cells one radius wide. Cell (x, y, z) goes in bucket x + y * row + z * layer, modulo the number of
# buckets, so the items of three cells along x are contiguous: a run. `row` and `layer` are these fractions of the
# number of buckets. They come from the plastic number, which spreads the rows evenly.
_ROW = 0.7548776662466927
_LAYER = 0.5698402909980532
_FEWEST_BUCKETS = 128  # with fewer, two of the runs around a point could overlap
_RUN = 3
_CELL = 1 + 1e-9  # a cell's width in radii: rounding must not put a neighbour two cells away
_FARTHEST = 1e15  # the highest cell number; infinities and NaN are clamped to it
_BATCH = 62  # candidates tested at once, one for each bit of a mask


def _cell(coordinate: float, radius: float) -> int:
    return math.floor(max(-_FARTHEST, min(_FARTHEST, coordinate / (radius * _CELL))))


def _unwrapped_bucket(point: Any, radius: float, buckets: int) -> int:
    bucket = _cell(point.x, radius) + _cell(point.y, radius) * int(buckets * _ROW)
    if isinstance(point, vec3):
        bucket += _cell(point.z, radius) * int(buckets * _LAYER)
    return bucket


def _exponent(power_of_two: int) -> int:
    return int(floatBitsToUint(power_of_two) >> 23) - 127


@dataclass(frozen=True)
class Grid(Generic[T, Point]):
    """Items indexed by position, so that `around` finds those near a point quickly. Make one with `near`."""

    items: list[T]
    """All the items, sorted by cell. Finding their neighbours is fastest in this order, which suits the CPU's cache."""
    _position_of: Callable[[T], Point]
    _starts: list[int]  # the index of each bucket's first item; the last `_RUN` wrap around to the first buckets
    _radius: float

    def around(self, point: Point) -> Iterator[T]:
        """Yields each item within the grid's radius of `point` once, even one at `point`, in a reproducible order."""
        point, buckets = point * 1.0, len(self._starts) - _RUN
        centre = _unwrapped_bucket(point, self._radius, buckets)
        layers = 1 if isinstance(point, vec3) else 0
        for layer in range(-layers, layers + 1):
            for row in range(-1, 2):
                first = (centre - 1 + row * int(buckets * _ROW) + layer * int(buckets * _LAYER)) & (buckets - 1)
                end = self._starts[first + _RUN]
                for start in range(self._starts[first], end, _BATCH):
                    hits = self._hits(point, start, min(end, start + _BATCH))
                    while hits:
                        lowest = hits & -hits
                        hits ^= lowest
                        yield self._item(start + _exponent(lowest))

    def _hits(self, point: Point, start: int, end: int) -> int:
        """A mask with a bit set for each of these items within the radius. A branch would often be mispredicted."""
        hits, position_of = 0, self._position_of
        for slot in range(start, end):
            offset = position_of(self._item(slot)) - point
            hits |= int(dot(offset, offset) <= self._radius * self._radius) << (slot - start)
        return hits

    def _item(self, slot: int) -> T:
        return self.items[slot - len(self.items) if slot >= len(self.items) else slot]


def near(items: Sequence[T], position_of: Callable[[T], Point], radius: float) -> Grid[T, Point]:
    """Builds a `Grid`, whose `.around(point)` yields the `items` within `radius` of a point. On the CPU only.

    Building takes time in proportion to the number of items, however far apart they are. `position_of(item)` gives a
    `vec2` or `vec3`. Each search calls it again, so it should be as cheap as reading a field.
    """
    if not radius > 0:
        raise ValueError("the radius of `near` must be greater than 0")
    count, buckets = len(items), _FEWEST_BUCKETS
    while buckets < count:
        buckets *= 2
    homes = [_unwrapped_bucket(position_of(item) * 1.0, radius, buckets) & (buckets - 1) for item in items]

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
    return Grid([items[index] for index in order], position_of, starts, radius)

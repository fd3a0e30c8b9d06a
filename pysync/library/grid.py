"""Finding the items near a point without looking at the rest."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pysync.values import dot, floatBitsToUint, vec2, vec3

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
_BATCH = 62  # candidates, one for each bit of a mask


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
    """Items sorted by where they are. `near` makes one."""

    items: list[T]
    """All the items, cell by cell. Asking for their neighbours in this order suits the processor's cache."""
    _position_of: Callable[[T], Point]
    _starts: list[int]  # where each bucket's items begin; the last few go round to the first buckets again
    _radius: float

    def around(self, point: Point) -> Iterator[T]:
        """Each item no farther than the radius from `point`, once, in an order that depends only on the items."""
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
        """A bit for each of these items that is within reach. A branch for each would often be mispredicted."""
        hits, position_of = 0, self._position_of
        for slot in range(start, end):
            offset = position_of(self._item(slot)) - point
            hits |= int(dot(offset, offset) <= self._radius * self._radius) << (slot - start)
        return hits

    def _item(self, slot: int) -> T:
        return self.items[slot - len(self.items) if slot >= len(self.items) else slot]


def near(items: Sequence[T], position_of: Callable[[T], Point], radius: float) -> Grid[T, Point]:
    """A grid whose `.around(point)` yields the items within `radius` of a `vec2` or `vec3`.

    Building it takes time in proportion to the items, however far apart they are. `position_of` is called again
    for each candidate, so it should be as cheap as reading a field.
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

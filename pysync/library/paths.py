"""Curves through or near a sequence of numbers or vectors."""

from collections.abc import Sequence

from pysync.values import clamp
from pysync.values.elementary import Real


def bezier(points: Sequence[Real], t: float) -> Real:
    """The point at `t`, from 0 to 1, on the Bézier curve with the control `points` (numbers or vectors; any count)."""
    degree, progress = len(points) - 1, clamp(t, 0.0, 1.0)
    # Horner's rule on the Bernstein form, which needs no list of its own and so runs on the GPU too.
    point, weight = points[0] * 1.0, 1.0
    for index in range(1, degree + 1):
        weight *= progress * (degree - index + 1) / index
        point = point * (1 - progress) + points[index] * weight
    return point


def _knot(points: Sequence[Real], index: int, closed: bool) -> Real:
    return points[index % len(points) if closed else clamp(index, 0, len(points) - 1)]


def spline(points: Sequence[Real], t: float, closed: bool = False) -> Real:
    """The point at `t`, from 0 to 1, on a smooth (Catmull-Rom) curve through `points` at equal steps of `t`.

    The points are numbers or vectors. A `closed` curve returns to its first point, and goes round again as `t` grows.
    """
    along = t % 1.0 * len(points) if closed else clamp(t, 0.0, 1.0) * (len(points) - 1)
    index = int(along)
    before, start = _knot(points, index - 1, closed), _knot(points, index, closed)
    end, beyond = _knot(points, index + 1, closed), _knot(points, index + 2, closed)
    return bezier((start * 1.0, start + (end - before) / 6, end - (beyond - start) / 6, end * 1.0), along - index)

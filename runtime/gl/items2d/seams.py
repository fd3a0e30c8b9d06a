"""Finds where axis-aligned boxes touch inside a pixel, so that no background shows in the seam between them.

Two boxes that each cover half a pixel would leave a quarter of the background, since blending assumes that their halves
overlap at random. So a side is *joined* wherever a box that is drawn later touches it. There the earlier box also
covers the later one's share of the pixel, and the later one is blended over it as usual. A side that touches nothing is
left alone. A *crisp* box, which is a sprite with the filter "nearest", has its sides moved to whole pixels instead.

All lengths are in pixels. The four sides of a box are always in the order left, bottom, right, top.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Opacity = Floats  # for each side of each box, three opacities along it: the least, the typical and the most
_LEAST, _TYPICAL, _MOST = range(3)

# Sides often lie exactly on pixel centres, where rounding errors would pick the pixel. So crisp boxes shift this much.
TIE_BREAK = 1 / 64
_TOUCHING = 1 / 128  # more than the error of a single-precision coordinate
_INVISIBLE = 1 / 1024  # a share of a pixel that changes no colour
_SPAN = 2**16  # more than any coordinate, so that `index * _SPAN + coordinate` sorts by index first


class Pieces(NamedTuple):
    """Boxes cut along whole pixels, so that each side of a piece is joined either all along or not at all.

    Each array has a row for each piece. `owner` is the box that it was cut from, `quad` the pixels that it covers,
    `box` the owner's exact sides, and `joins` the opacity of the neighbour joined to each side.
    """

    owner: Ints
    quad: Floats
    box: Floats
    joins: Floats


class _Joins(NamedTuple):
    """The joins along one side, such as the left, of all the boxes, run-length encoded.

    Each key is `box * _SPAN + coordinate`. From one key to the next, that box's side is joined to a neighbour of the
    matching `opacity`. `touching` lists the boxes that have a neighbour on this side, drawn earlier or later.
    """

    keys: Ints
    opacity: Floats
    touching: Ints


_NO_JOINS = _Joins(np.zeros(0, np.intp), np.zeros(0), np.zeros(0, np.intp))


def close_seams(boxes: Floats, is_crisp: Flags, opacity_of: Callable[[Ints], Opacity]) -> Pieces | None:
    """Cuts the boxes that are crisp or that touch into pieces. Returns None if there are no such boxes.

    `boxes` are in drawing order, and clipped to the target. `opacity_of` gives the `Opacity` of the boxes with the
    given indices, and is asked only about those that may touch another.
    """
    boxes, lines = boxes.copy(), np.empty(boxes.shape, np.intp)
    for axis in (0, 1):
        boxes[:, axis::2], lines[:, axis::2] = _aligned(boxes[:, axis::2])
    snapped, has_pieces, sides = np.ceil(boxes - 0.5 - TIE_BREAK), is_crisp.copy(), [_NO_JOINS] * 4
    on_a_line = np.flatnonzero(lines.max(axis=1) >= 0)
    if not is_crisp[on_a_line].all():
        opacity, whole = np.zeros((*boxes.shape, 3)), snapped.astype(np.intp)
        opacity[on_a_line] = opacity_of(on_a_line)
        sides = [_joins(side, lines, whole, opacity, is_crisp) for side in range(4)]
    for joins in sides:
        has_pieces[joins.touching] = True  # the later box too, so that the two measure their corners alike
    if not has_pieces.any():
        return None
    return _cut(np.where(is_crisp[:, None], snapped, boxes), np.flatnonzero(has_pieces), sides)


def _aligned(spans: Floats) -> tuple[Floats, Ints]:
    """Takes the starts and ends of the boxes along one axis, and makes equal those that differ only by rounding.

    A *line* is a position inside a pixel where one box ends and another starts. The second result has the number of the
    line that each start or end is on, or -1. Boxes that overlap within one pixel would show the background too, so
    their sides count as one line.
    """
    order = np.argsort(spans, axis=None)
    values, is_end = spans.ravel()[order], order & 1
    opens_group = np.diff(values, prepend=-1) > _TOUCHING
    group, firsts = np.cumsum(opens_group) - 1, values[opens_group]
    has_end, has_start = np.bincount(group, is_end) > 0, np.bincount(group, 1 - is_end) > 0
    starts, ends = spans.T
    is_thin = (np.floor(ends) <= starts) & (starts > 0)  # both sides lie in one pixel, and that is not from clipping
    has_thin = np.bincount(group, is_thin[order >> 1]) > 0
    overlaps = ~(has_end | has_thin)[:-1] & ~(has_start | has_thin)[1:] & (np.diff(np.floor(firsts)) == 0)
    overlaps_next, overlaps_previous = np.append(overlaps, False), np.append(False, overlaps)
    is_line = ((has_end & has_start) | overlaps_next | overlaps_previous) & (abs(firsts - firsts.round()) > _INVISIBLE)
    numbers = np.where(is_line, np.arange(len(firsts)) - overlaps_previous, -1)
    aligned, lines, first = np.empty(len(order)), np.empty(len(order), np.intp), firsts[group]
    is_near = values - first < 2 * _TOUCHING  # a crowd of sides would otherwise make one broad line
    aligned[order], lines[order] = np.where(is_near, first, values), np.where(is_near, numbers[group], -1)
    return aligned.reshape(spans.shape), lines.reshape(spans.shape)


def _joins(side: int, lines: Ints, snapped: Ints, opacity: Opacity, is_crisp: Flags) -> _Joins:
    """Finds the joins along one side of every box.

    Each line is cut into stretches wherever a side begins or ends, and each stretch records the last box that faces it.
    Unlike a list of all the pairs that touch, that stays small when boxes pile up.
    """
    facing, along = (side + 2) % 4, 1 - side % 2
    own, others = (np.flatnonzero((lines[:, each] >= 0) & (opacity[:, each, _MOST] > 0)) for each in (side, facing))
    if not len(own) or not len(others):
        return _NO_JOINS
    box = np.concatenate([own, others])
    line = np.concatenate([lines[own, side], lines[others, facing]]) * _SPAN
    start = snapped[box, along]
    ends = line + np.stack([start, np.maximum(snapped[box, along + 2], start + 1)])
    breaks, places = np.unique(ends, return_inverse=True)
    first, beyond = places.reshape(ends.shape)
    index, nth = _repeated(beyond - first)
    box, stretch, is_own = box[index], first[index] + nth, index < len(own)

    other, faced = box[~is_own], stretch[~is_own]
    box, stretch, is_first = box[is_own], stretch[is_own], nth[is_own] == 0
    # A crisp box is never joined itself. So the first box that faces it is joined instead, even if it is drawn later.
    first_own, first_crisp = np.full((2, len(breaks)), len(lines))
    np.minimum.at(first_own, stretch, box)
    np.minimum.at(first_crisp, faced[is_crisp[other]], other[is_crisp[other]])
    joins_earlier = (first_own[stretch] == box) & (first_crisp[stretch] < box)
    after = np.where(is_crisp[box], len(lines), np.where(joins_earlier, -1, box))
    # A neighbour's opacity may vary along its side. A translucent box assumes the least, or it would be blended twice.
    # A cut-out box, such as a rail, assumes the most, as the join shows only where the box itself is opaque.
    least, _, most = opacity[box, side].T
    measure, joined = np.where(most < 1, _LEAST, np.where(least < 1, _MOST, _TYPICAL)), np.zeros(len(box))
    for each in np.flatnonzero(np.bincount(measure)):
        found = _latest_opacity(opacity[:, facing, each], other, faced, stretch, after)
        joined = np.where(measure == each, found, joined)
    is_change = is_first | (joined != np.roll(joined, 1))
    keys = box * _SPAN + np.where(is_first, 0, breaks[stretch] % _SPAN)
    is_faced = np.bincount(faced, minlength=len(breaks)) > 0
    return _Joins(keys[is_change], joined[is_change], box[is_faced[stretch]])


def _latest_opacity(opacity: Floats, other: Ints, faced: Ints, stretch: Ints, after: Ints) -> Floats:
    """For each `stretch`, the opacity of the last box that faces it, or 0 unless that box is later than `after`.

    The box `other[i]` faces the stretch `faced[i]`. An opaque box wins over a translucent one drawn on top of it.
    """
    found, strength = np.zeros(len(stretch)), opacity[other]
    for kind in ((strength > 0) & (strength < 1), strength >= 1):
        latest = np.full(max(stretch.max(), faced.max()) + 1, -1)
        np.maximum.at(latest, faced[kind], other[kind])
        found = np.where(latest[stretch] > after, opacity[latest[stretch]], found)
    return found


def _cut(boxes: Floats, chosen: Ints, sides: list[_Joins]) -> Pieces:
    """Cuts each chosen box into a grid of pieces, with a new column or row wherever a join changes."""
    left, bottom, right, top = sides
    columns, rows = _cuts(chosen, bottom, top), _cuts(chosen, left, right)
    first_row, beyond = (np.searchsorted(rows, (columns // _SPAN + extra) * _SPAN) for extra in (0, 1))
    column, nth = _repeated(beyond - first_row)
    row, owner = first_row[column] + nth, columns[column] // _SPAN
    box, base = boxes[owner], owner[:, None] * _SPAN
    starts = np.stack([columns[column], rows[row]], axis=1) - base
    ends = np.stack([np.append(columns[1:], np.inf)[column], np.append(rows[1:], np.inf)[row]], axis=1) - base
    quad = np.hstack([np.maximum(starts, np.floor(box[:, :2])), np.minimum(ends, np.ceil(box[:, 2:]))])
    keys = rows[row], columns[column]
    joins = np.stack([_opacity_at(keys[side % 2], sides[side]) for side in range(4)], axis=1)
    return Pieces(owner, quad, box, joins)


def _cuts(chosen: Ints, one: _Joins, other: _Joins) -> Ints:
    """The keys at which the pieces of the chosen boxes begin, from the joins along two opposite sides."""
    keys = np.concatenate([one.keys, other.keys])
    keys = np.sort(np.concatenate([chosen * _SPAN, keys[keys % _SPAN > 0]]))
    return keys[np.diff(keys, prepend=-1) > 0]  # `np.unique` takes several times as long


def _opacity_at(keys: Ints, joins: _Joins) -> Floats:
    places = np.searchsorted(joins.keys, keys, side="right") - 1
    owners = np.append(joins.keys // _SPAN, -1)[places]
    return np.where(owners == keys // _SPAN, np.append(joins.opacity, 0)[places], 0)


def _repeated(counts: Ints) -> tuple[Ints, Ints]:
    """Repeats each index by its count, and numbers the repeats: `[2, 1]` gives `[0, 0, 1]` and `[0, 1, 0]`."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]

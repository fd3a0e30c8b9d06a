"""Measures how opaque an image is along the sides of a sprite's region. That tells a tile from a cut-out."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MAX_REGIONS = 4096
# The quantiles of a side's alpha that give the least, typical and most of `seams.Opacity`. With 0.75, a side that is
# half solid counts as typically opaque, and one that a ball just touches does not.
_QUANTILES = np.array([0, 0.75, 1])


class EdgeOpacity:
    """The alpha channel of one image, bottom row first. `opaque` is the value of full alpha: 255 or 1."""

    def __init__(self, alpha: NDArray[Any], opaque: float) -> None:
        self._sides_of = functools.lru_cache(_MAX_REGIONS)(functools.partial(_sides_of, alpha, opaque))

    def opacity_of(self, regions: NDArray[np.float64]) -> NDArray[np.float64]:
        """The `seams.Opacity` of each region, which is given as x, y, width and height in texels."""
        texels = regions.round().clip(0, 2**16 - 1).astype(np.uint16)
        distinct, places = np.unique(texels.view(np.uint64), return_inverse=True)
        sides = [self._sides_of(*region) for region in distinct.view(np.uint16).reshape(-1, 4).tolist()]
        return np.array(sides)[places.ravel()]


def _sides_of(alpha: NDArray[Any], opaque: float, x: int, y: int, width: int, height: int) -> NDArray[Any]:
    part = alpha[y : y + height, x : x + width]
    if not part.size:
        return np.ones((4, len(_QUANTILES)))
    sides = part[:, 0], part[0], part[:, -1], part[-1]
    return np.array([np.sort(side)[(_QUANTILES * (len(side) - 0.5)).astype(int)] / opaque for side in sides])

"""How opaque an image is along the sides of a sprite's region, which tells a tile from a figure."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MOST_REGIONS = 4096
# Where the three opacities of `seams.Opacity` lie among a side's texels. Half a wall counts as typically opaque,
# and the rim of a ball does not.
_QUANTILES = np.array([0, 0.75, 1])


class Edges:
    """`alpha` has the image's bottom row first, and is `opaque` where nothing shows through."""

    def __init__(self, alpha: NDArray[Any], opaque: float) -> None:
        self._sides_of = functools.lru_cache(_MOST_REGIONS)(functools.partial(_sides_of, alpha, opaque))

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

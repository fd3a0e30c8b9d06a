"""A recipe takes a long constant in a few steps, and still sees each change to it."""

from dataclasses import dataclass

import numpy as np
import pytest

from pysync import Key, vec2
from pysync.reuse.recipe import Recipe


@dataclass(frozen=True)
class Cell:
    height: float


@pytest.mark.parametrize(
    ("item", "other"),
    [
        *((1, 1.0), (1, True), (0.0, -0.0), (None, 0), ("a", "b"), (Key.A, Key.B), ((1, 2), (1, 3)), ([1], [1, 1])),
        *(([1], (1,)), (vec2(0), vec2(1)), (Cell(1.0), Cell(2.0)), (np.int32(1), np.int32(2))),
    ],
)
def test_one_item_among_many(item, other):
    def steps(place):
        return Recipe([other if index == place else item for index in range(5000)]).steps

    assert steps(7) == steps(7)
    assert steps(None) != steps(7) != steps(8)
    assert len(steps(7)) < 1000

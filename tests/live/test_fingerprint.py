"""A fingerprint describes a long constant in a few tokens, and still sees each change to it."""

from dataclasses import dataclass

import numpy as np
import pytest

from pysync import Key, vec2
from pysync.reuse.fingerprint import Fingerprint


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
    def tokens(place):
        return Fingerprint([other if index == place else item for index in range(5000)]).tokens

    assert tokens(7) == tokens(7)
    assert tokens(None) != tokens(7) != tokens(8)
    assert len(tokens(7)) < 1000

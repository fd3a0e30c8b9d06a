"""A sample with a slip in it runs or gets a diagnostic, never an error from inside pysync or the driver."""

from collections import Counter

import pytest

from tests.mutated_samples.judge import outcome_of


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_slips_are_met_with_diagnostics(first, tmp_path):
    outcomes = Counter(
        outcome_of(seed, tmp_path.resolve(), "python", patience=0.5) for seed in range(first, first + 50)
    )
    assert outcomes["refused"] and outcomes["ran"]

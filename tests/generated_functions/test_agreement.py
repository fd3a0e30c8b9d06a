import pytest
from hypothesis import HealthCheck, Phase, given, settings

from tests.generated_functions.compare import assert_agreement, batch
from tests.generated_functions.functions import PRELUDE, function_from_seed, functions


@settings(
    max_examples=30,
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.generate],  # shrinking would take minutes
    suppress_health_check=list(HealthCheck),
)
@given(source=functions())
def test_cpython_the_python_engine_and_the_gpu_agree(load, source):
    assert_agreement(load(source, prelude=PRELUDE).f, ("python", "gpu"))


@pytest.mark.parametrize("first", [0, 10])
def test_numba_agrees_too(load, first):
    sources = [function_from_seed(first + index, f"f{index}") for index in range(10)]
    assert_agreement(load(batch(sources), prelude=PRELUDE).everything)

"""The engines agree on generated nodes, tick for tick. For a long run, see `fuzz.py`."""

from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings, strategies

from pysync.front.api import check_node
from tests.generated_nodes.compare import SWITCHES, check_engines, check_program
from tests.generated_nodes.programs import Program, load_main, program_from_seed, programs
from tests.generated_nodes.reach import FEATURES, reached_by
from tests.generated_nodes.scope import BOOL, EVERYTHING, INT

pytestmark = pytest.mark.filterwarnings("ignore::pysync.CompileWarning", "ignore::SyntaxWarning")
SMALL = replace(EVERYTHING, size=7)
# Between them these reach every feature. Choose again when the generator changes.
SEEDS = [6, 24, 65, 71]


@settings(max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(programs(SMALL), strategies.integers(0, 999))
def test_optimised_or_not_shuffled_and_across_snapshots(program, seed):
    check_program(program, seed)


def test_programs_that_reach_every_feature():
    reached = set()
    for seed in SEEDS:
        program = program_from_seed(seed, SMALL)
        check_program(program, seed)
        reached |= reached_by(check_node(load_main(program.source())))
    assert reached == FEATURES


@pytest.mark.parametrize("switched_on", [SWITCHES, []], ids=["optimised", "plain"])
def test_numba_on_a_batch(switched_on):
    # One node calls them all. None may raise, since that would hide the outputs of the others.
    features = replace(SMALL, faults=False, input_types=(INT, BOOL))
    batch = {f"main{seed}": program_from_seed(seed, features) for seed in range(6)}
    calls = [f"{name}({', '.join(f'{type_}_in' for type_ in it.input_types)})" for name, it in batch.items()]
    main = load_main(
        f"@node\ndef main(int_in: int, bool_in: bool):\n    return {', '.join(calls)}",
        **{name: load_main(program.source()) for name, program in batch.items()},
    )
    outcomes = check_engines(main, Program([], [INT, BOOL], []).inputs(60), 0, "native", [switched_on])
    assert len(set(outcomes)) > 30

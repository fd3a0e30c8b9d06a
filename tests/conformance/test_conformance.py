"""Each expected trace was printed by Heptagon 1.05 or by zrun for the same program; `from` in nodes.json says which."""

import json
from pathlib import Path

import pytest

from tests.conformance import nodes

CASES = json.loads(Path(__file__).with_name("nodes.json").read_text())


def inputs_of(case):
    columns = [[nodes.Mode(x) if isinstance(x, str) else x for x in column] for column in case["inputs"]]
    return [tuple(column[tick] for column in columns) for tick in range(case["ticks"])]


def columns_of(outputs):
    return [list(column) for column in zip(*(row if isinstance(row, tuple) else (row,) for row in outputs))]


@pytest.mark.parametrize("engine", ["reference", "python", "native"])
@pytest.mark.parametrize("name", CASES)
def test_trace(name, engine):
    instance = getattr(nodes, name).instance(engine=engine)
    assert columns_of([instance.step(*row) for row in inputs_of(CASES[name])]) == CASES[name]["outputs"]


@pytest.mark.parametrize("name", CASES)
def test_trace_when_the_engines_take_turns(name):
    instances = [getattr(nodes, name).instance(engine=engine) for engine in ("reference", "python", "native")]
    outputs = []
    for tick, row in enumerate(inputs_of(CASES[name])):
        instances[tick % 3].restore(instances[(tick - 1) % 3].snapshot())
        outputs.append(instances[tick % 3].step(*row))
    assert columns_of(outputs) == CASES[name]["outputs"]

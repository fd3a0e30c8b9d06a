"""Compile time is linear because no generated function is long. Tiny parts put the cutting to work on all of the IR."""

import pytest

from pysync.cpu.generate import parts
from pysync.nodes import runtime_support
from pysync.optimise import Options
from tests.cpu import generated
from tests.cpu.test_functions import assert_agrees_with_the_reference
from tests.cpu.test_generated import TICKS, assert_same
from tests.front.plain_programs import PROGRAMS


@pytest.fixture
def tiny_parts(monkeypatch):
    monkeypatch.setattr(parts, "PART_SIZE", 8)


def test_functions_do_not_grow_with_the_node(load):
    m = load(generated.chain(1000)).main.instance("python")
    assert max(len(unit.text.splitlines()) for unit in runtime_support.compile_job(m).units) < 400
    assert m.step(1.0) == 1.0


def test_a_node_in_parts_runs_natively(load):
    main = load(generated.chain(200)).main
    assert len(runtime_support.compile_job(main.instance("python")).units) > 3
    assert_same([main.instance(engine) for engine in ("reference", "native")], [(5.0,), (-3.0,)])


@pytest.mark.parametrize("function", PROGRAMS)
def test_plain_functions(tiny_parts, function):
    assert_agrees_with_the_reference(function, "python", Options())


@pytest.mark.parametrize("seed", range(12))
def test_nodes_with_tasks(load, tiny_parts, eager_threads, seed):
    main = load(generated.heavy_parts(seed)).main
    assert_same([main.instance("reference"), main.instance("python" if seed else "native")], TICKS)

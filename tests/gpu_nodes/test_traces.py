"""A node gives the same trace in each pixel as on the CPU. Every pixel has other inputs."""

import json
import random
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, assume, given, settings

import pysync as ps
from pysync import merge, node, vec2, when
from tests.conformance import nodes
from tests.conformance.nodes import Mode
from tests.generated_nodes.programs import programs
from tests.generated_nodes.scope import FOR_THE_GPU
from tests.gpu_nodes import generated
from tests.gpu_nodes.screen import assert_traces_as_on_cpu

CASES = json.loads(Path(nodes.__file__).with_suffix(".json").read_text())
ABSENT = -999


@node
def sample_outside_vs_slow_clock(c: bool, x: int):
    p, q, r, s = nodes.sample_outside_vs_slow_clock(c, x)
    gap = when(ABSENT, c, False)
    return (
        merge(c, {True: p, False: gap}),
        merge(c, {True: q, False: gap}),
        merge(c, {True: r, False: gap}),
        merge(c, {True: s, False: gap}),
    )


@node
def merge_enum(m: Mode, x: int):
    y, up = nodes.merge_enum(m, x)
    return y, merge(m, {Mode.UP: up, Mode.DOWN: ABSENT, Mode.HOLD: ABSENT})


# A shader needs a value on every tick, so these fill the gaps in their slow outputs.
FILLED = {each.__name__: each for each in (sample_outside_vs_slow_clock, merge_enum)}


@pytest.mark.parametrize("name", CASES)
def test_conformance(name):
    case = CASES[name]
    columns = [[Mode(x) if isinstance(x, str) else x for x in column] for column in case["inputs"]]
    run = [tuple(column[tick] for column in columns) for tick in range(case["ticks"])]
    runs = [run, *(random.Random(seed).sample(run, len(run)) for seed in range(6))]
    traces = assert_traces_as_on_cpu(FILLED.get(name) or getattr(nodes, name), runs)
    assert traces[0].T.tolist() == [[ABSENT if y is None else y for y in column] for column in case["outputs"]]


@settings(
    max_examples=30,
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(program=programs(FOR_THE_GPU))
def test_generated_nodes(program):
    assume(generated.check(program))


@node
def edges_and_events(x: float, c: bool, dt: float):
    event = ps.sample(x, c)
    return (
        ps.rising(c),
        ps.falling(c),
        ps.changed(c),
        ps.hold(-1.0, ps.first_of(ps.keep(lambda e: e > 0, event), ps.sample(7.0, x < -1))),
        ps.fold(lambda total, e: total + e, 0.0, event),
        ps.dispatch(nodes.total, ps.sample(2, c), -1),
        ps.on_change(lambda b: b * 3, c),
        ps.random(5),
        ps.after(0.5, dt),
        ps.every(0.375, dt),
    )


@node
def motion(x: float, c: bool, dt: float):
    moved = ps.integral(vec2(x, c), dt)
    eased = ps.smooth(x, 0.2, dt), ps.spring(x, 0.5, dt, damping=0.3), ps.tween(float(c), 0.3, dt)
    return moved.x, moved.y, ps.derivative(x, dt), eased[0], eased[1], eased[2]


@pytest.mark.parametrize("subject", [edges_and_events, motion])
def test_the_signal_library(subject):
    rng = random.Random(1)
    runs = [
        [(rng.randint(-8, 8) / 4, rng.random() < 0.4, dt) for _ in range(30)] for dt in (1 / 16, 1 / 32, 1 / 8, 0.0)
    ]
    traces = assert_traces_as_on_cpu(subject, runs, tolerance=1e-4)
    assert (np.ptp(traces[0], axis=0) > 0).all()

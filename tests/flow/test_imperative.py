"""Calls of nodes from imperative code."""

import dataclasses

import pytest

from pysync import CompileError, Pixel, fby, initially, last, nearby, node, reset, shader, vec3, when
from pysync.cpu.compiled import CompiledEngine
from pysync.cpu.generate import generate
from pysync.flow import NearbyCell, thread_state
from pysync.front.api import check_shader
from pysync.ir.code import Call, Zero
from pysync.ir.walk import map_children, map_list
from pysync.optimise import optimise
from tests.flow.support import forms


def on_cpu(machine):
    def alone(tree):  # no neighbour has set its cell
        if isinstance(tree, Call):
            tree = dataclasses.replace(tree, function=without_neighbours(tree.function))
        return Zero(tree.type) if isinstance(tree, NearbyCell) else map_children(tree, alone)

    def without_neighbours(function):
        return dataclasses.replace(function, body=map_list(function.body, alone))

    step = optimise(without_neighbours(machine.step))
    return CompiledEngine(generate(dataclasses.replace(machine, step=step)), "python")


@node
def count():
    n = fby(0, n + 1)
    return n


def test_a_call_steps_each_time_that_it_is_reached():
    @shader
    def main(px: Pixel, c: bool) -> vec3:
        always = count()
        sometimes = count() if c else -1
        return vec3(always, sometimes, 0)

    engine = on_cpu(thread_state(check_shader(main)))
    assert [engine.step((Pixel(), c)) for c in (True, False, True)] == [vec3(0, 0, 0), vec3(1, -1, 0), vec3(2, 1, 0)]


def test_nearby_names_its_cell_and_priming_writes_the_last_value():
    @node
    def spread(start: float):
        heat = initially(start)
        heat = nearby(heat, 1, 0) + 1
        return heat

    @node
    def restarting(r: bool):
        with reset(r):
            cold = initially(0.0)
            cold = last(cold) + nearby(cold, 0, 1)
        return cold

    @shader
    def main(px: Pixel) -> vec3:
        a = spread(7.0)
        b = restarting(px.frame == 3)
        return vec3(a, b, 0)

    machine, priming = (thread_state(check_shader(main), priming=priming) for priming in (False, True))
    for step in (machine.step, priming.step):
        cells = {cell.path: cell.restarts for cell in forms(step, NearbyCell)}
        assert cells == {("a:spread", "heat"): False, ("b:restarting", "cold"): True}
    assert priming.state is machine.state
    engine = on_cpu(priming)
    engine.step((Pixel(),))
    assert engine.read()["a:spread.heat"] == 7.0


def test_a_slow_output_is_refused():
    @node
    def pick(c: bool):
        return when(1.0, c)

    @shader
    def main(px: Pixel) -> vec3:
        return vec3(pick(px.frame > 0))

    with pytest.raises(CompileError, match="only another node can call it"):
        thread_state(check_shader(main))

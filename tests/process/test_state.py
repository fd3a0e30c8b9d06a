"""Processes are memory like any other, and can call nodes."""

import itertools
import pickle

import pytest

from pysync import (
    CompileError,
    after,
    clone,
    fby,
    inbox,
    initially,
    integral,
    kill,
    last,
    me,
    node,
    process,
    processes,
    reset,
    send,
    spawn,
)
from pysync.nodes import runtime_support
from pysync.nodes.process_inspection import Breakpoints, process_tree
from pysync.optimise import Options
from tests.process.support import ALL, INTERPRETED, outputs, system


@node
def counter(step: int) -> int:
    return fby(0, counter_of(step))


@node
def counter_of(step: int) -> int:
    total = initially(0)
    total = last(total) + step
    return total


def test_a_node_advances_each_time_it_is_passed_and_a_clone_takes_a_copy():
    @process
    def root():
        for tick in range(3):
            passes = [counter_of(me()) for _ in range(2)]
            if tick == 0:
                clone()
            yield passes[-1], counter_of(100)

    assert outputs(root, 3) == [[(2, 100), (2, 100)], [(4, 200), (6, 200)], [(6, 300), (10, 300)]]


def test_the_nodes_of_a_sub_process_start_afresh_each_time():
    @process
    def wait(seconds):
        while not after(seconds, 0.5):
            yield

    @process
    def root():
        while True:
            yield from wait(1.5)
            yield integral(2.0, 0.5)

    assert outputs(root, 6) == [[], [], [1.0], [], [], [2.0]]


@process
def busy(scale):
    trail = [0]
    while True:
        try:
            trail.append(scale((yield trail[-1] + counter(1) + sum(inbox()))))
            send(me() + 1, len(trail))
            if len(trail) == 3 and clone():
                raise KeyError
        finally:
            yield len(trail)


@process
def keeper():
    factor = me() + 1
    try:
        yield from busy(lambda n: n * factor)
    except KeyError:
        yield -1


@node
def world(n: int, again: bool):
    with reset(again):
        values = processes(keeper(), n)
    return values


def ticks(instance, numbers):
    return [list(instance.step(n, False)) for n in numbers]


def test_a_snapshot_goes_on_alike_on_every_engine_and_under_any_options():
    plain = Options(fuse=False, inline=False, fold=False, share_delays=False, dead_code=False)
    expected = ticks(world.instance("reference"), range(9))
    assert expected[4] == [8, -1]
    for source, target in itertools.permutations(ALL, 2):
        first, second = world.instance(source), world.instance(target, options=plain if target == "python" else None)
        assert ticks(first, range(4)) == expected[:4]
        saved = pickle.dumps(first.snapshot())
        copy = pickle.loads(pickle.dumps(first))
        second.restore(pickle.loads(saved))
        assert ticks(first, range(4, 9)) == ticks(second, range(4, 9)) == ticks(copy, range(4, 9)) == expected[4:]


@pytest.mark.parametrize("engine", ALL)
def test_reset_and_rewind(engine):
    instance = world.instance(engine)
    expected = ticks(instance, range(3))
    checkpoint = runtime_support.checkpoint(instance)
    expected += ticks(instance, range(3, 7))
    assert runtime_support.load_checkpoint(instance, checkpoint) == []
    assert ticks(instance, range(3, 7)) == expected[3:]
    assert [list(instance.step(0, True)), *ticks(instance, range(1, 7))] == expected
    instance.reset()
    assert ticks(instance, range(7)) == expected


@process
def echo(start):
    while True:
        start += yield start


@node
def echoes(start: int, n: int):
    return processes(echo(start), n)


@pytest.mark.parametrize("engine", INTERPRETED)
def test_in_branches_comprehensions_loops_and_other_processes(engine):
    @process
    def outer():
        while True:
            yield sum(echoes(5, 1))

    @node
    def main(on: bool):
        paused = initially([0])
        if on:
            paused = processes(echo(1), 1)
        each = [processes(echo(start), 1)[0] for start in (10, 20)]
        doubled = initially([])
        doubled = processes(echo(1), sum(last(doubled)))
        return paused[0], sum(each), doubled[0], processes(outer(), None)[0]

    instance = main.instance(engine)
    assert [instance.step(on) for on in (True, False, True)] == [(1, 30, 1, 5), (1, 32, 2, 6), (2, 34, 4, 7)]


def test_a_table_with_dead_entries_passes_to_the_reference_engine():
    @process
    def root():
        pids = [spawn(echo(start)) for start in range(80)]
        for pid in pids:
            yield
            kill(pid)

    compiled, reference = map(system(root, limit=81).instance, INTERPRETED)
    for _ in range(30):
        reference.restore(compiled.snapshot())
        assert compiled.step(1) == reference.step(1)
        assert process_tree(compiled) == process_tree(reference)


def test_run_takes_whole_sequences():
    assert echoes.run([1, 0, 0], [0, 2, 3], engine="python") == [[1], [3], [6]]


def test_the_gpu_refuses_processes(load):
    program = load("""
        @process
        def root():
            yield 1.0

        @node
        def level() -> float:
            return processes(root(), None)[0]

        @shader
        def main(px: Pixel) -> vec3:
            return vec3(level())
    """)
    with pytest.raises(CompileError, match="a process cannot run on the GPU"):
        _ = program.main.glsl


@pytest.mark.parametrize("engine", INTERPRETED)
def test_breakpoint_and_the_tree(load, engine):
    program = load("""
        @process
        def fall(height):
            speed = 0
            while True:
                yield height
                speed += 1
                if speed == 2:
                    breakpoint()

        @process
        def rock(name):
            if name == "big":
                spawn(rock("small"))
            yield from fall(3.5)

        @process
        def root():
            spawn(rock("big"))
            other = spawn(rock("other"))
            yield
            freeze(other)
            while True:
                yield
    """)
    instance = system(program.root).instance(engine)
    watch, hits = Breakpoints(instance), []
    for _ in range(4):
        watch.arm()
        instance.step(0)
        hits.append(watch.hit())
    assert hits == [False, False, True, False]
    tree = process_tree(instance)
    assert [(view.id, view.depth, view.name, view.span.line, view.frozen) for view in tree] == [
        (1, 0, "root", 24, False),
        (2, 1, "rock", 6, False),
        (4, 2, "rock", 6, False),
        (3, 1, "rock", 6, True),
    ]
    assert tree[2].locals == {"name": "small", "fall.height": 3.5, "fall.speed": 3}
    assert str(tree[3]).startswith("  rock #3 (frozen) at ")
    assert len(process_tree(instance, most=2)) == 2
    assert process_tree(counter.instance(engine)) == []

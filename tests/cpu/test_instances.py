import copy
import itertools
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from pysync import PysyncError, vec2
from pysync.nodes import snapshot
from tests.cpu.nodes import Ball, Team, advance, counter, mixed, pair, sharing


def test_step_takes_arguments_as_a_function_does(engine):
    m = counter.instance(engine)
    assert [m.step(2), m.step(), m.step(step=10), m.step(np.int32(1)), m.step(True)] == [2, 3, 13, 14, 15]


def test_instances_have_their_own_memory_and_reset(engine):
    a, b = counter.instance(engine), counter.instance(engine)
    assert (a.step(5), b.step(1), a.step(5)) == (5, 1, 10)
    a.reset()
    assert (a.step(1), b.step(1)) == (1, 2)


def test_ints_wrap_on_the_way_in(engine):
    assert counter.instance(engine).step(2**64 + 3) == 3


def test_values_of_every_kind_come_back_as_their_own_classes(engine):
    m = mixed.instance(engine)
    assert repr(m.step(Ball(vec2(1, 2), 3), vec2(1, 0), 0.5, Team.BLUE, True)) == repr(
        (Ball(vec2(1.5, 2), 3), vec2(0.5, 0), 1.0, Team.BLUE, False)
    )
    assert repr(m.step(Ball(vec2(0), 0), vec2(1, 1), 2, None, False)) == repr(
        (Ball(vec2(2), 1), vec2(2), 4.0, None, True)
    )


@pytest.mark.parametrize(
    ("position", "value", "name"), [(0, 3, "ball"), (0, Ball(vec2(0), 0.5), "ball"), (2, "1", "speed"), (3, 1, "team")]
)
def test_a_wrong_input_is_named_and_runs_no_tick(engine, position, value, name):
    m, args = mixed.instance(engine), [Ball(vec2(0), 0), vec2(0), 1.0, None, True]
    args[position] = value
    with pytest.raises(PysyncError, match=f"the input `{name}` of `mixed`"):
        m.step(*args)
    assert m.memory() == {}


def test_wrong_calls_say_what_to_do(engine):
    with pytest.raises(TypeError, match=r"`pair` takes \(x\)"):
        pair.instance(engine).step(1, 2)
    with pytest.raises(TypeError, match=r"`pair` takes \(x\)"):
        pair.instance(engine).step()
    with pytest.raises(TypeError, match=r"pair\.instance\(\).*pair\.run"):
        pair(1)
    with pytest.raises(ValueError, match="did you mean"):
        pair.instance(engine[:-1])


def test_a_step_that_raises_names_its_line_and_leaves_the_state(engine):
    m = sharing.instance(engine)
    assert m.step(5) == ([100, 1], 20)
    before = m.memory()
    with pytest.raises(ZeroDivisionError, match=r"(?s)nodes\.py:\d+.*seen\[0\] // divisor"):
        m.step(0)
    assert m.memory() == before
    assert m.step(4) == ([100, 1, 2], 25)


def test_an_output_outlives_later_ticks(engine):
    m = sharing.instance(engine)
    first, _ = m.step(1)
    for _ in range(400):
        latest, _ = m.step(1)
    assert (first, latest) == ([100, 1], [100, *range(1, 402)])


def test_a_remembered_value_is_read_and_set_by_name(engine):
    m = counter.instance(engine)
    with pytest.raises(KeyError, match="no value yet"):
        m["n"]
    m["n"] = 10
    assert (m["n"], m.step(1), m["n"]) == (10, 11, 11)
    with pytest.raises(KeyError, match="remembers no `m`"):
        m["m"] = 1
    with pytest.raises(PysyncError, match="`n` of `counter`"):
        m["n"] = "ten"
    assert m["n"] == 11


def test_an_inner_name_needs_enough_of_its_path(engine):
    m = pair.instance(engine)
    m.step(1)
    first, second = m.memory()
    with pytest.raises(KeyError, match="more than one `n`"):
        m["n"]
    m[first] = m[second] = 50
    assert m.step(1) == (51, 52)


def test_delays_that_share_a_cell_can_be_set_apart(load, engine):
    source = """
    @node
    def twins(x: int) -> tuple[int, int]:
        a = fby(0, x)
        b = fby(0, x)
        return a, b
    """
    m = load(source).twins.instance(engine)
    m.step(1)
    m["a"] = 7
    assert [m.step(2), m.step(3)] == [(7, 1), (2, 2)]


@pytest.mark.parametrize("other", ["native", "python", "reference"])
def test_a_snapshot_fits_any_engine_any_number_of_times(engine, other):
    m, n = sharing.instance(engine), sharing.instance(other)
    m.step(1)
    saved = pickle.loads(pickle.dumps(m.snapshot()))
    m.step(1)
    for instance in (m, n, n):
        instance.restore(saved)
        assert instance.step(2) == ([100, 1, 2], 50)
    m.switch_engine(other)
    assert (m.engine, m.step(2)) == (other, ([100, 1, 2, 3], 50))


def test_a_snapshot_that_does_not_fit_changes_nothing(engine):
    m = counter.instance(engine)
    m.step(4)
    with pytest.raises(PysyncError, match="a snapshot of `pair`"):
        m.restore(pair.instance(engine).snapshot())
    with pytest.raises(TypeError, match="what `snapshot"):
        m.restore({"n": 1})
    assert m["n"] == 4


def test_a_snapshot_from_another_format_version_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(snapshot, "FORMAT_VERSION", 2)
        saved = pickle.dumps(counter.instance("python").snapshot())
    with pytest.raises(PysyncError, match="format version 2, and this pysync reads version 1"):
        pickle.loads(saved)


def test_a_copy_goes_its_own_way(engine):
    m = counter.instance(engine)
    m.step(1)
    twin = copy.deepcopy(m)
    assert (twin.step(1), twin.step(1), m.step(1), twin.engine) == (2, 3, 2, engine)


def test_instances_fan_out_over_spawned_processes():
    assert pickle.loads(pickle.dumps(counter)) is counter
    instances = [counter.instance(engine) for engine in ("native", "python", "reference")]
    for start, m in enumerate(instances):
        m.step(100 * start)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        results = list(pool.map(advance, instances, [1, 2, 3]))
    assert [(output, m.step(1)) for output, m in results] == [(1, 2), (102, 103), (203, 204)]


def test_run_gives_an_array_for_each_number_and_a_sequence_for_the_rest(engine):
    balls, pushes = [Ball(vec2(0), 1), Ball(vec2(1), 1)], np.array([[1, 0], [0, 1]])
    result = mixed.run(balls, pushes, np.array([1, 2]), [None, Team.RED], on=iter([True, False]), engine=engine)
    assert type(result) is tuple
    assert result[0] == [Ball(vec2(1, 0), 1), Ball(vec2(1, 3), 2)]
    assert result[1] == [vec2(1, 0), vec2(0, 2)]
    assert (result[2].dtype, result[2].tolist()) == (np.float64, [2.0, 4.0])
    assert result[3] == [None, Team.RED]
    assert (result[4].dtype, result[4].tolist()) == (np.bool_, [False, True])
    result[2][0] = 0  # it is the caller's own
    assert sharing.run([1, 2], engine=engine)[0] == [[100, 1], [100, 1, 2]]


def test_run_takes_a_count_of_ticks(engine):
    assert counter.run(ticks=3, engine=engine).tolist() == [1, 2, 3]
    assert counter.run(itertools.count(), ticks=4, engine=engine).tolist() == [0, 1, 3, 6]
    empty = counter.run([], engine=engine)
    assert (empty.shape, empty.dtype) == ((0,), np.int64)


@pytest.mark.parametrize("engine", ["native", "python"])
def test_a_long_run_goes_on_across_batches_and_collections(engine):
    xs = np.arange(20_000)
    assert np.array_equal(counter.run(xs, engine=engine), np.cumsum(xs))
    seen, _ = sharing.run([1] * 500, engine=engine)
    assert [items[-1] for items in seen] == list(range(1, 501))


@pytest.mark.parametrize(
    ("args", "named", "error", "message"),
    [
        ((), {}, TypeError, "say how long"),
        ((3,), {}, TypeError, "no input of `counter` is a sequence"),
        (([1, 2],), {"ticks": 3}, ValueError, "needs 3 values"),
        ((), {"ticks": -1}, ValueError, "whole number from 0"),
        (([1, 2.5],), {}, PysyncError, "the input `step` of `counter`"),
    ],
)
def test_a_wrong_run_is_explained(args, named, error, message):
    with pytest.raises(error, match=message):
        counter.run(*args, engine="python", **named)


def test_run_reads_any_array_and_leaves_it_writable(engine):
    steps = np.arange(6)
    assert counter.run(steps[::-2], engine=engine).tolist() == [5, 8, 9]
    assert counter.run(steps.astype(">i8"), engine=engine)[-1] == counter.run(steps, engine=engine)[-1] == 15
    assert steps.flags.writeable

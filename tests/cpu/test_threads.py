import _thread
import gc
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from pysync import PysyncError
from pysync.cpu.native import job
from pysync.nodes import runtime_support
from pysync.nodes.compilation import Compilation
from pysync.optimise import Options

SOURCE = """
def spin(x, rounds):
    k = 0
    while k != rounds:
        x, k = x * 0.999 + 1, k + 1
    return x

@node
def spinning(rounds: list[int], divisors: list[int]) -> list[float]:
    ticks = initially(0)
    ticks = last(ticks) + 1
    return [spin(ticks + 6 // divisors[i], n) for i, n in enumerate(rounds)]

@node
def nested(width: int, height: int) -> list[list[float]]:
    return [[spin(x + y, x) for x in range(width)] + [y] * y for y in range(height)]

@node
def tile(x: float, rounds: int) -> float:
    heat = initially(0.0)
    heat = spin(last(heat) + x, rounds)
    return heat

@node
def tiles(first: int, second: int) -> float:
    return tile(1.0, first) + tile(2.0, second)
"""


@pytest.fixture(scope="module")
def program(load):
    return load(SOURCE)


def choices_of(node):
    return [str(choice) for choice in Compilation.of(node).program(Options()).loop_reports]


def has_workers():
    return any(thread.name.startswith("pysync-") for thread in threading.enumerate())


@pytest.mark.parametrize("threads", ["1", "2", "3", "8"])
def test_nested_loops_that_allocate_give_the_same_bits_on_any_thread_count(
    program, eager_threads, monkeypatch, threads
):
    monkeypatch.setenv("PYSYNC_THREADS", threads)
    m, expected = program.nested.instance(), program.nested.instance("python")
    for size in [(0, 0), (40, 1), (40, 2), (1, 40), (20, 400)]:  # the last outgrows the heap
        assert m.step(*size) == expected.step(*size)
    assert threads == "1" or has_workers()


@pytest.mark.parametrize("threads", ["1", "4"])
def test_the_first_element_that_fails_is_the_one_reported(program, eager_threads, monkeypatch, threads):
    monkeypatch.setenv("PYSYNC_THREADS", threads)
    m = program.spinning.instance()
    m.step([1], [1])
    for zero in (0, 17, 150):
        with pytest.raises(ZeroDivisionError, match=r"(?s)\.py:12:.*6 // divisors"):
            m.step([500] * 300, [int(i != zero) for i in range(151)])
    with pytest.raises(IndexError, match="index 151 is out of range"):
        m.step([500] * 300, [1] * 151)
    assert m["ticks"] == 1


def test_a_failure_stops_later_elements_that_would_never_end(program, eager_threads):
    with pytest.raises(ZeroDivisionError):
        program.spinning.instance().step([100_000] * 32 + [-1] * 64, [1] * 31 + [0] + [1] * 64)


@pytest.mark.parametrize(
    ("name", "endless", "harmless"),
    [
        ("spinning", ([-1], [1]), ([5], [1])),
        ("spinning", ([-1] * 99, [1] * 99), ([5], [1])),
        ("spinning", ([200_000] * 16 + [-1] * 16, [1] * 32), ([5], [1])),  # while the main thread only waits
        ("tiles", (-1, -1), (5, 5)),
    ],
)
def test_ctrl_c_stops_a_loop_that_never_ends(program, eager_threads, name, endless, harmless):
    m, expected = (getattr(program, name).instance(engine) for engine in ("native", "python"))
    timer = threading.Timer(0.2, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        m.step(*endless)
    assert m.step(*harmless) == expected.step(*harmless)


def test_a_reload_during_a_step_disturbs_neither(program, load, eager_threads):
    m, args = program.spinning.instance(), ([2_000_000] * 64, [1] * 64)
    expected = program.spinning.instance().step(*args)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(m.step, *args)
        job._loaded.clear()
        reloaded = load(SOURCE).spinning.instance()
        gc.collect()
        assert reloaded.step([3] * 40, [1] * 40) == [program.spin(7, 3)] * 40
        assert running.result() == expected
    assert (runtime_support.load_checkpoint(reloaded, runtime_support.checkpoint(m)), reloaded["ticks"]) == ([], 1)


def test_python_threads_share_the_pool_and_even_an_instance(program, eager_threads):
    common, expected = program.nested.instance(), program.nested.instance("python").step(20, 30)

    def work(number):
        m = common if number % 2 else program.nested.instance()
        return all(m.step(20, 30) == expected for _ in range(10))

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(8)))


def test_threads_start_only_when_they_pay_and_live_beside_numba_and_a_fork(run_script):
    script = """
    import os, threading
    import numba, numpy as np
    from pysync import node

    @node
    def sums(count: int) -> list[int]:
        return [sum(i * j % 7 for j in range(count)) for i in range(count)]

    @node
    def doubled(count: int) -> list[int]:
        return [2 * i for i in range(count)]

    @numba.njit(parallel=True)
    def theirs(n):
        total = 0
        for i in numba.prange(n):
            total += i
        return total

    light, m = doubled.instance(), sums.instance()
    for _ in range(100):
        light.step(100)
    print(threading.active_count())
    expected = m.step(2000)
    print(threading.active_count(), flush=True)
    if hasattr(os, "fork"):
        if not (child := os.fork()):
            os._exit(m.step(2000) != expected)
        assert os.waitpid(child, 0)[1] == 0
    print(theirs(100), numba.threading_layer(), m.step(2000) == expected)
    """
    printed = run_script(script, NUMBA_THREADING_LAYER="workqueue", PYSYNC_THREADS="3")
    assert printed.split() == ["1", "3", "4950", "workqueue", "True"]


@pytest.mark.parametrize("order", ["draw(); compute()", "compute(); draw()"])
def test_our_llvm_and_the_drivers_load_in_either_order(run_script, order):
    script = f"""
    from pysync import Pixel, node, render, shader, vec3

    @node
    def main(x: int) -> int:
        return x + {order.index("draw")}_000_001

    @shader
    def red(px: Pixel) -> vec3:
        return vec3(1, 0, 0)

    def draw():
        assert render(red, size=(2, 2))[0, 0].tolist() == [255, 0, 0, 255]

    def compute():
        print(main.instance().step(1) % 10)

    {order}; {order}
    """.replace("+ 0_000_001", "+ 1")
    assert run_script(script).split() == ["2", "2"]


@pytest.mark.parametrize("text", ["0", "two", "-1"])
def test_a_wrong_thread_count_is_explained(program, monkeypatch, text):
    monkeypatch.setenv("PYSYNC_THREADS", text)
    with pytest.raises(PysyncError, match="PYSYNC_THREADS must be a whole number from 1"):
        program.nested.instance()


@pytest.mark.parametrize(
    ("element", "threads", "lanes"),
    [
        ("sum(x * y for y in xs)", "all cores", "vector lanes, since each element loops over a shared list"),
        ("spin(x, int(x))", "all cores", "vector lanes, since each element runs an escape-time loop"),
        ("2 * x", "all cores", "scalar, since an element has no long loop of its own"),
        ("len([y for y in xs if y > x])", "all cores", "scalar, since each element builds a list"),
        ("sum(math.sin(x * y) for y in xs)", "all cores", "scalar, since most of the work has no vector form"),
        ("sum(xs[j] for j in range(int(x), 9))", "all cores", "scalar, since each element loops over items of its own"),
        ("shown(x)", "one core, since it prints", "scalar"),
    ],
)
def test_each_comprehension_says_how_it_runs(load, element, threads, lanes):
    source = f"""{SOURCE}
def shown(x):
    print(x)
    return x

@node
def main(xs: list[float]):
    return [{element} for x in xs]
"""
    (choice,) = [choice for choice in choices_of(load(source).main) if ": comprehension:" in choice]
    assert ".py:34:" in choice and threads in choice and lanes in choice


def test_independent_instances_are_tasks_and_dependent_ones_are_not(program, load):
    (choice,) = choices_of(program.tiles)
    assert "2 independent parts of a step: side by side" in choice
    chained = load(SOURCE.replace("tile(1.0, first) + tile(2.0, second)", "tile(tile(1.0, first), second)"))
    assert choices_of(chained.tiles) == []

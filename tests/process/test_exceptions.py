"""Catching, and what is reported when nothing catches."""

import signal
import subprocess
import sys
from dataclasses import dataclass

import pytest

from pysync import clone, fby, ivec2, keyed, kill, node, process, spawn
from tests.process.support import ALL, INTERPRETED, outputs, run, system


class Hit(Exception):
    def __init__(self, power, by=7):
        super().__init__(f"hit for {power}")
        self.power, self.by = power, by


@dataclass
class Stunned(Exception):
    ticks: int


def share(total, parts):
    return [total // part for part in parts]


def test_every_kind_of_fault_is_caught_by_its_class():
    @process
    def root():
        xs = [1]
        while True:
            n = yield
            try:
                match n:
                    case 1:
                        print(share(6, [1, n - 1]))
                    case 2:
                        print(ivec2(1, 2) % ivec2(1, n - 2))
                    case 3:
                        xs[n] = 0
                    case 4:
                        print(int(n / 0.0))
                    case 5:
                        print(int(0.0 / (n - 5.0)))
                    case 6:
                        assert n < 0
                    case 7:
                        print(max(xs[n:]))
                    case 8:
                        print((1, 2)[n])
            except ZeroDivisionError:
                print("zero")
            except LookupError:
                print("index")
            except ArithmeticError:
                print("overflow")
            except (ValueError, AssertionError):
                print("value")
            else:
                print("fine")

    assert run(root, 10, ALL)[1] == ["zero", "zero", "index", "overflow", "value", "value", "value", "index", "fine"]


def test_a_handler_reads_what_was_raised_across_a_yield():
    @process
    def attack(n):
        try:
            if n == 0:
                raise Hit(2.5)
            if n == 1:
                raise Hit(by=1, power=4)
            if n == 2:
                raise Stunned(3)
            raise ValueError("bad", n)
        finally:
            yield

    @process
    def root():
        for n in range(4):
            try:
                yield from attack(n)
            except Hit as hit:
                yield hit.power + hit.by
            except Stunned as stunned:
                yield stunned.ticks
            except ValueError as error:
                yield error.args[1] * (error.args[0] == "bad")

    assert outputs(root, 8)[1::2] == [[9.5], [5.0], [3.0], [3.0]]


def test_a_node_that_raises_keeps_its_memory():
    @node
    def quotient(n: int) -> int:
        steps = fby(1, steps + 1)
        return steps + 0 // n + len([fby(0, k) for k in keyed([n, 3], lambda k: k)]) * 0

    @process
    def root():
        for n in (1, 0, 3, 1):
            try:
                yield quotient(n)
            except (ZeroDivisionError, ValueError):
                yield -1

    assert outputs(root, 4) == [[1], [-1], [-1], [2]]


@process
def divider(total):
    log = [0]
    while True:
        n = yield len(log)
        log.append(share(total, [n])[0])


@process
def relay():
    try:
        yield from divider(6)
    except KeyError:
        pass
    finally:
        print(end="")


@pytest.mark.parametrize("child", [divider, relay], ids=["plain", "through finally"])
@pytest.mark.parametrize("engine", ALL)
def test_an_uncaught_fault_names_the_process_and_line_and_changes_nothing(child, engine):
    instance = FAILING[child].instance(engine)
    assert [instance.step(1), instance.step(2)] == [[1], [2]]
    before = instance.memory()
    with pytest.raises(ZeroDivisionError) as caught:
        instance.step(0)
    assert "return [total // part for part in parts]" in str(caught.value)
    assert f"note: in the process `{child.__name__}`" in str(caught.value)
    assert f"note: in the process `{child.__name__}`" in str(caught.value.diagnostic)
    assert instance.memory() == before
    assert instance.step(3) == [3]


@process
def starts_divider():
    spawn(divider(6))
    yield


@process
def starts_relay():
    spawn(relay())
    yield


FAILING = {divider: system(starts_divider), relay: system(starts_relay)}


@pytest.mark.parametrize("engine", INTERPRETED)
def test_a_user_exception_keeps_its_class(engine):
    @process
    def root():
        try:
            raise Hit(3)
        except Hit as hit:
            yield 1
            raise hit

    instance = system(root).instance(engine)
    instance.step(0)
    with pytest.raises(Hit, match=r"raise Hit\(3\)\nnote: in the process `root`"):
        instance.step(0)


@pytest.mark.parametrize("engine", INTERPRETED)
def test_a_killed_process_cannot_yield(engine):
    @process
    def stubborn():
        try:
            yield 1
        finally:
            yield 2

    @process
    def root():
        pid = spawn(stubborn())
        yield
        kill(pid)

    instance = system(root).instance(engine)
    instance.step(0)
    with pytest.raises(RuntimeError, match=r"(?s)killed, so it cannot `yield`.*yield 2.*`stubborn`"):
        instance.step(0)


@process
def bomb():
    try:
        while True:
            clone()
    except Exception:
        yield 1


@process
def chain():
    spawn(chain())
    return
    yield


@pytest.mark.parametrize("root", [bomb, chain], ids=["clone", "spawn"])
def test_runaway_births_hit_the_limit(root):
    main = system(root, limit=50)
    for engine in INTERPRETED:
        with pytest.raises(RuntimeError, match=rf"(?s)too many processes.*limit=.*`{root.__name__}`"):
            main.instance(engine).step(0)


def test_the_limit_is_a_million_by_default(load):
    main = load("""
        @process
        def idler():
            yield 0

        @process
        def root(count):
            for _ in range(count):
                spawn(idler())
            yield

        @node
        def main(count: int):
            return len(processes(root(count), None))
    """).main
    assert main.instance().step(999_999) == 999_999
    with pytest.raises(RuntimeError, match="too many processes"):
        main.instance().step(1_000_000)


ENDLESS = """
from pysync import node, process, processes

@process
def root():
    while (yield 1):
        print("looping")
        count = 0
        while True:
            try:
                count = 1 // (count % 2)
            except BaseException:
                count = 2

@node
def main(hangs: bool):
    return processes(root(), hangs)

for engine in ("native", "python", "reference"):
    instance = main.instance(engine)
    instance.step(False)
    try:
        instance.step(True)
    except KeyboardInterrupt:
        print(engine, instance.step(False))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process alone")
def test_ctrl_c_stops_a_loop_that_never_yields(tmp_path):
    (tmp_path / "endless.py").write_text(ENDLESS)
    with subprocess.Popen(
        [sys.executable, "-u", tmp_path / "endless.py"],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as child:
        try:
            for engine in ALL:
                assert child.stdout.readline() == "looping\n"
                child.send_signal(signal.SIGINT)
                assert child.stdout.readline() == f"{engine} []\n"
        finally:
            child.kill()

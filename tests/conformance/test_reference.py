"""The reference engine against traces worked out from the language's rules, where the conformance cases are silent."""

import textwrap
from unittest import mock

import pytest

from pysync import flow
from pysync.front.api import check_node
from pysync.reference import ReferenceEngine

T, F = True, False
COUNT = """
@node
def count():
    n = fby(0, n + 1)
    return n
"""
CASES = {
    "feedback through one part of a tuple": (
        """
        @node
        def echo(x):
            return fby(1, x), x * 10
        @node
        def main():
            a, b = echo(a + 1)
            return b
        """,
        [()] * 3,
        [20, 30, 40],
    ),
    "feedback through a comprehension": (
        """
        @node
        def main(xs: list[int]):
            ys = [x + fby(0, sum(ys)) for x in xs]
            return ys
        """,
        [([1, 2],), ([1, 2, 3],), ([0],)],
        [[1, 2], [4, 5, 3], [12]],
    ),
    "feedback through a comprehension into a remembered list, in a branch": (
        """
        @node
        def main(c: bool):
            ys = initially([5])
            if c:
                ys = [y + fby(1, sum(ys)) for y in last(ys)]
            return ys
        """,
        [(T,), (F,), (T,)],
        [[6], [6], [12]],
    ),
    "feedback through one part of a tuple that is converted": (
        """
        @node
        def now_and_before(x):
            return x, fby(0, x)
        @node
        def main():
            pair: tuple[float, float] = now_and_before(int(pair[1]) + 1)
            return pair
        """,
        [()] * 2,
        [(1.0, 0.0), (2.0, 1.0)],
    ),
    "keyed memory follows its key, and is dropped with it": (
        """
        @node
        def main(ids: list[int]):
            return [count() for i in keyed(ids, lambda i: i)]
        """,
        [([7],), ([8, 7],), ([8],), ([7, 8],)],
        [[0], [0, 1], [1], [0, 2]],
    ),
    "a reset reaches the instances of a comprehension": (
        """
        @node
        def main(r: bool):
            with reset(r):
                ns = [count() + i for i in range(2)]
            return ns
        """,
        [(F,), (F,), (T,), (F,)],
        [[0, 1], [1, 2], [0, 1], [1, 2]],
    ),
    "one instance steps once for each event": (
        """
        @node
        def add(x):
            s = x + fby(0, s)
            return s
        @node
        def main(r: bool, xs: list[int]):
            with reset(r):
                s = dispatch(add, xs, -1)
            return s
        """,
        [(F, []), (F, [1, 2]), (F, []), (F, [4]), (T, []), (F, [5])],
        [-1, 3, 3, 7, -1, 5],
    ),
    "a later test runs only when it is reached": (
        """
        @node
        def main(c: bool):
            if c:
                y = -1
            elif count() == 1:
                y = 1
            else:
                y = 0
            return y
        """,
        [(T,), (F,), (T,), (F,), (F,)],
        [-1, 0, -1, 1, 0],
    ),
    "a state that restarts itself restarts its guard": (
        """
        @node
        def main():
            match automaton("a"):
                case "a":
                    y = count()
                    unless(count() == 2, "a")
            return y
        """,
        [()] * 7,
        [0, 1, 0, 1, 2, 0, 1],
    ),
    "a guard reads its own state's variable before the restart": (
        """
        @node
        def main():
            match automaton("a"):
                case "a":
                    k = initially(0)
                    k = last(k) + 1
                    y = k
                    unless(last(k) == 2, "a")
            return y
        """,
        [()] * 5,
        [1, 2, 1, 2, 1],
    ),
    "a clock is inferred from its use": (
        """
        @node
        def main(c: bool):
            n = count()
            return merge(c, {True: n, False: -1}), n
        """,
        [(T,), (F,), (T,)],
        [(0, 0), (-1, None), (1, 1)],
    ),
}


@pytest.mark.parametrize("engine", ["reference", "python"])
@pytest.mark.parametrize("name", CASES)
def test_trace(load, name, engine):
    source, inputs, outputs = CASES[name]
    instance = load(COUNT + textwrap.dedent(source)).main.instance(engine=engine)
    assert [instance.step(*row) for row in inputs] == outputs


@pytest.mark.parametrize("name", CASES)
def test_it_needs_no_lowering_pass_once_the_node_is_checked(load, name):
    source, inputs, outputs = CASES[name]
    checked = check_node(load(COUNT + textwrap.dedent(source)).main)
    flow.check(checked)
    with mock.patch.multiple("pysync.flow.pipeline", Normaliser=None, machine_of=None, optimise=None):
        engine = ReferenceEngine(checked)
        assert [engine.step(row) for row in inputs] == outputs


def test_a_step_that_raises_names_the_line_and_leaves_the_memory_alone(load):
    instance = load("""
        @node
        def main(x: int):
            n = fby(0, n + 1)
            unread = fby(0, 1 // x)
            return n
    """).main.instance(engine="reference")
    assert instance.step(1) == 0
    with pytest.raises(ZeroDivisionError, match=r"unread = fby\(0, 1 // x\)"):
        instance.step(0)
    assert instance.step(1) == 1


def test_a_chain_longer_than_the_stack(load):
    equations = "".join(f"    x{n} = {'-' * 100}x{n - 1}\n" for n in range(100, 0, -1))
    module = load(f"@node\ndef main(x0: int):\n{equations}    return x100")
    assert module.main.instance(engine="reference").step(5) == 5

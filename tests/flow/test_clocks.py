"""Sampling, and how clocks pass through calls, tuples and blocks."""

from enum import Enum

import pytest

from pysync import PysyncError, automaton, fby, initially, last, merge, node, reset, until, when
from pysync.flow import compile_machine
from pysync.front.api import check_node
from tests.flow.support import F, T, machine, trace


class Mode(Enum):
    UP = 1
    DOWN = 2


@node
def total(x):
    s = x + fby(0, s)
    return s


def test_clocks_nest_over_bools_and_enums():
    @node
    def main(c: bool, m: Mode):
        slow_m = when(m, c)
        ups = total(when(1, slow_m, Mode.UP))
        inner = merge(slow_m, {Mode.UP: ups, Mode.DOWN: -1})
        return ups, merge(c, {True: inner, False: 0})

    modes = [Mode.UP, Mode.UP, Mode.DOWN, Mode.UP]
    assert trace(main, [T, F, T, T], modes) == [(1, 1), (None, 0), (None, -1), (2, 2)]
    assert str(machine(main).step.result) == "tuple[int | None, int]"


def test_output_is_sampled_by_the_argument():
    @node
    def pick(x, wanted):
        return when(x, wanted)

    @node
    def main(x: int, c: bool):
        return merge(c, {True: total(pick(x, c)), False: 0})

    assert trace(main, [1, 2, 3], [T, F, T]) == [1, 0, 4]


def test_parameter_is_inferred_slow():
    @node
    def fill(c, slow):
        held = merge(c, {True: slow, False: when(fby(0, held), c, False)})
        return held

    @node
    def main(x: int, c: bool):
        return fill(c, total(when(x, c)))

    assert trace(main, [1, 2, 3], [T, F, T]) == [1, 1, 4]


@node
def positives(x):
    positive = x > 0
    return when(x, positive), positive


def test_carrier_that_is_an_output():
    @node
    def main(x: int):
        slow, present = positives(x)
        return merge(present, {True: total(slow), False: -1})

    assert trace(main, [2, -5, 3]) == [2, -1, 5]


def test_carrier_hidden_in_an_instance_or_an_argument():
    @node
    def only_positives(x):
        return positives(x)[0]

    @node
    def pick(x, wanted):
        return when(x, wanted)

    @node
    def main(x: int):
        return total(only_positives(x)), total(pick(x, x < 0))

    assert trace(main, [2, -5, 3]) == [(2, None), (None, -5), (5, None)]


def test_node_with_a_clock_signature_runs_slowly():
    @node
    def main(x: int, c: bool):
        slow, _ = positives(total(when(x, c)))
        return slow

    assert trace(main, [-1, 9, 3], [T, F, T]) == [None, None, 2]


def test_named_constants_and_copies_of_carriers_fit():
    @node
    def main(x: int, c: bool):
        k = 10
        d = c
        return x + k, when(x, c) + when(x, d) + k

    assert trace(main, [1, 2], [T, F]) == [(11, 12), (12, None)]


def test_closed_equations_take_the_clock_of_their_use():
    @node
    def main(c: bool):
        n = fby(0, n + 1)
        x = initially(0)
        x = last(x) + when(1, c)
        return n + x

    assert trace(main, [T, F, T]) == [1, None, 3]


def test_optional_stream_stays_optional_when_slow():
    @node
    def main(x: int | None, c: bool):
        return when((x, c), c)

    assert trace(main, [1, None, 3], [T, T, F]) == [(1, T), (None, T), (None, None)]


def test_parts_keep_their_clocks_when_a_tuple_is_converted():
    @node
    def main(x: int) -> tuple[float | None, bool]:
        return positives(x)

    assert trace(main, [1, -1]) == [(1.0, T), (None, F)]


def test_slow_branch_automaton_and_reset():
    @node
    def main(c: bool, d: bool):
        slow = when(d, c)
        if slow:
            a = total(1)
        else:
            a = 0
        match automaton("off"):
            case "off":
                b = 0
                until(slow, "on")
            case "on":
                b = total(10)
        with reset(slow):
            fast = total(1 + 0 * c)
        return a, b, fast

    expected = [(None, None, 1), (1, 0, 1), (None, None, 2), (0, 10, 3), (2, 20, 1)]
    assert trace(main, [F, T, F, T, T], [T, T, T, F, T]) == expected


def test_stream_and_its_carrier_leave_a_branch_together():
    @node
    def main(x: int, d: bool):
        if d:
            c = x > 0
            y = when(x, c)
        else:
            c = x < 0
            y = when(-x, c)
        return merge(c, {True: y, False: 0})

    assert trace(main, [3, -4, 5], [T, F, F]) == [3, 4, 0]


def test_watched_variables_are_optional_and_a_wrong_name_gets_a_suggestion():
    @node
    def main(x: int, c: bool):
        slow = when(x, c)
        if c:
            inner = 0.5
        return x

    checked = check_node(main)
    watched = compile_machine(checked, watch=["slow", "inner"])
    assert str(watched.step.result) == "tuple[int, tuple[int | None, float | None]]"
    with pytest.raises(PysyncError, match="did you mean `slow`"):
        compile_machine(checked, watch=["slwo"])

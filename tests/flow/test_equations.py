"""Delays, instances, branches and feedback."""

from dataclasses import dataclass

import pytest

from pysync import CompileError, fby, initially, keyed, last, node, reset
from tests.flow.support import F, T, trace


@node
def total(x):
    s = x + fby(0, s)
    return s


@node
def delayed(x):
    return fby(0, x)


def test_counter():
    @node
    def counter():
        n = fby(0, n + 1)
        return n

    assert trace(counter, ticks=4) == [0, 1, 2, 3]


def test_fibonacci():
    @node
    def fibonacci():
        a = fby(0, b)
        b = fby(1, a + b)
        return a

    assert trace(fibonacci, ticks=7) == [0, 1, 1, 2, 3, 5, 8]


def test_rising_edge():
    @node
    def edge(c: bool):
        return c and not fby(False, c)

    assert trace(edge, [F, F, T, T, F, T]) == [F, F, T, F, F, T]


def test_cycle_is_refused_and_shown():
    @node
    def loop():
        x = y
        y = x
        return x

    with pytest.raises(CompileError, match=r"(?s)`x` depends on itself.*x = y.*needs `y`.*y = x.*needs `x`"):
        loop.instance("python")


def test_first_value_is_evaluated_only_once():
    @node
    def main(x: int):
        kept = initially(12 // x)
        return kept, fby(6 // x, 1)

    assert trace(main, [2, 0, 0]) == [(6, 3), (6, 1), (6, 1)]


def test_feedback_through_a_delay_two_calls_deep():
    @node
    def wrapped(x: int):
        return delayed(x) * 2

    @node
    def main(x: int):
        y: int = wrapped(y) + x
        return y

    assert trace(main, [1, 1, 1, 1]) == [1, 3, 7, 15]


def test_feedback_between_parts_of_one_call():
    @node
    def both(a: int, b: int) -> tuple[int, int]:
        return a + 1, b * 10

    @node
    def main(x: int):
        first, second = both(x, first)  # noqa: RUF059
        return second

    assert trace(main, [1, 2]) == [20, 30]


def test_branches_order_two_variables_differently():
    @node
    def main(c: bool, x: int):
        if c:
            a = x
            b = a + 1
        else:
            b = x * 10
            a = b + 1
        return a, b

    assert trace(main, [T, F], [1, 2]) == [(1, 2), (21, 20)]


def test_dependencies_go_out_of_a_branch_and_back_in():
    @node
    def main(c: bool, x: int):
        if c:
            a = x
            b = outside + 1
        else:
            a = 0
            b = outside
        outside = a * 2
        return b

    assert trace(main, [T, F], [5, 5]) == [11, 0]


def test_memory_in_an_elif_test_runs_only_when_reached():
    @node
    def main(c: bool):
        if c:
            y = 0
        elif total(1) == 2:
            y = 1
        else:
            y = 2
        return y

    assert trace(main, [F, T, T, F, F]) == [2, 0, 0, 1, 2]


def test_reset_may_depend_on_stateless_equations_inside_it():
    @node
    def main(x: int):
        with reset(big):
            big = x > 5
            s = total(x)
        return s

    assert trace(main, [1, 2, 9, 1]) == [1, 3, 9, 10]


def test_reset_reaches_an_instance_that_is_on_a_cycle():
    @node
    def main(r: bool):
        with reset(r):
            y: int = delayed(y) + 1
        return y

    assert trace(main, [F, F, T, F]) == [1, 2, 1, 2]


def test_prints_keep_source_order_and_an_assert_precedes_what_it_guards(capsys):
    @node
    def main(c: bool, x: int):
        if c:
            print("one")
        print("two", late)
        if c:
            print("three")
        assert x != 0
        late = x + 1
        return 1 // x

    with pytest.raises(AssertionError):
        main.instance("python").step(True, 0)
    assert capsys.readouterr().out == "one\ntwo 1\nthree\n"


def test_instances_by_index_are_dropped_with_their_index():
    @node
    def main(xs: list[int], r: bool):
        with reset(r):
            sums = [total(x) for x in xs]
        return sums

    lists = [[1, 2], [1], [1, 2], [], [5], [5], [5]]
    assert trace(main, lists, [F] * 6 + [T]) == [[1, 2], [2], [3, 2], [], [5], [10], [5]]


def test_feedback_through_a_delay_in_a_comprehension():
    @node
    def main(xs: list[int]):
        sums: list[int] = [total(x) + delayed(whole + x) for x in keyed(xs, lambda x: x)]
        whole = sum(sums)
        rows: list[list[int]] = [[fby(0, len(rows) + x) for x in xs] for _ in xs]
        return sums, rows

    outputs = trace(main, [[1, 2], [2, 1], [5]])
    assert outputs == [([1, 2], [[0, 0], [0, 0]]), ([9, 6], [[3, 4], [3, 4]]), ([5], [[4]])]


@dataclass(frozen=True)
class Seat:
    row: int | None
    place: float


def test_instances_follow_their_keys():
    @node
    def main(seats: list[Seat]):
        return [total(1) for seat in keyed(seats, lambda seat: seat)]

    a, b, c = Seat(1, 0.0), Seat(None, 0.0), Seat(1, 2.5)
    assert trace(main, [[a, b], [c, b, Seat(1, -0.0)], [c], [a, c]]) == [[1, 1], [1, 2, 2], [2], [1, 3]]


def test_many_keys_and_a_repeated_one():
    @node
    def main(ids: list[int]):
        return [total(i) for i in keyed(ids, lambda i: i)]

    ids = [i << shift for i in range(1, 100, 2) for shift in (0, 32, 50)]
    m = main.instance("python")
    m.step(ids)
    with pytest.raises(ValueError, match="same key"):
        m.step([7, 3, 7])
    assert m.step(ids[::-1]) == [2 * i for i in ids[::-1]]


def test_last_is_shared_by_branches():
    @node
    def main(c: bool):
        x = initially(0)
        if c:
            x = last(x) + 1
        return x, last(x)

    assert trace(main, [T, F, T]) == [(1, 0), (1, 1), (2, 1)]


def test_of_two_watched_variables_with_one_name_the_one_computed_last_is_shown():
    @node
    def main(a: bool, b: bool):
        if a:
            local = 1
            x = local
        else:
            x = 0
        if b:
            local = 2
            y = local
        else:
            y = 0
        return x + y

    assert main.trace([T, T, F, F], [T, F, T, F], watch="local")["local"] == [2, 1, 2, None]


def test_of_two_watched_variables_with_one_name_the_earlier_is_shown_if_it_needs_the_later():
    @node
    def main(a: bool, b: bool):
        if a:
            local = y + 1
            x = local
        else:
            x = 0
        if b:
            local = 20
            y = local
        else:
            y = 0
        return x + y

    assert main.trace([T, T, F, F], [T, F, T, F], watch="local")["local"] == [21, 1, 20, None]

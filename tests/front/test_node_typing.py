"""How a node's names get their types and their memory, whatever the order of its equations."""

from dataclasses import dataclass
from enum import Enum

import pytest

from pysync import CompileWarning, automaton, fby, initially, keyed, last, node, unless, until, vec2


@pytest.fixture(params=["reference", "python"])
def trace(request):
    def outputs(some_node, *columns, ticks=0):
        instance = some_node.instance(engine=request.param)
        return [instance.step(*row) for row in (zip(*columns) if columns else [()] * ticks)]

    return outputs


@dataclass(frozen=True)
class Move:
    by: int


@dataclass(frozen=True)
class Quit:
    pass


class Rest(Enum):
    ASLEEP = 0


@node
def total(x):
    s = x + fby(0, s)
    return s


@node
def delay(x, first=0):
    return fby(first, x)


def test_an_int_widens_through_delays(trace):
    @node
    def main():
        a = fby(0, b)
        b = fby(1, c)
        c = a + 0.5
        return a

    assert list(map(repr, trace(main, ticks=4))) == ["0.0", "1.0", "0.5", "1.5"]


def test_empty_and_none_take_their_types_from_other_equations(trace):
    @node
    def main(x: int):
        seen = initially([])
        best = initially(None)
        seen = [y + 0.5 for y in last(seen)] + [x]
        if last(best) is None or x > last(best).by:
            best = Move(x)
        return seen, best

    assert trace(main, [2, 1, 3]) == [([2], Move(2)), ([2.5, 1], Move(2)), ([3, 1.5, 3], Move(3))]


def test_a_generic_node_is_typed_through_its_own_feedback(trace):
    @node
    def main():
        v = delay(v + vec2(1, n), vec2(0))
        n = delay(n + 1)
        return v

    assert trace(main, ticks=3) == [vec2(0, 0), vec2(1, 0), vec2(2, 1)]


def test_names_that_stay_in_their_branch_need_not_agree(trace):
    @node
    def main(c: bool):
        if c:
            t = vec2(1, 2)
            y = t.y
        else:
            t = Move(5)
            y = t.by
        return y

    assert trace(main, [True, False]) == [2, 5]


def test_a_capture_can_define_a_remembered_name_or_hide_an_input(trace):
    @node
    def main(event: Move | Quit, n: int):
        by = initially(-1)
        match event:
            case Move(by):
                pass
            case Quit():
                pass
        match event:
            case Move(n):
                inner = n
            case _:
                inner = n
        return by, inner, n

    assert trace(main, [Quit(), Move(4), Quit()], [7, 8, 9]) == [(-1, 7, 7), (4, 4, 8), (4, 9, 9)]


def test_functions_lambdas_and_nodes_are_arguments(trace):
    @node
    def twice(f, x):
        return f(f(x))

    @node
    def main(x: int):
        def plus_x(y):
            return y + x

        n = initially(0)
        n = twice(lambda y: y + last(n), 1)
        return twice(total, x), twice(plus_x, 0), n

    assert trace(main, [1, 1, 1]) == [(1, 2, 1), (3, 2, 3), (6, 2, 7)]


def test_instances_in_comprehensions(trace):
    @node
    def main(xs: list[int]):
        by_index = [total(x) for x in xs if x > 0]
        by_key = [total(1) for x in keyed(xs, abs)]
        return by_index, by_key, sum(total(x * k) for x in xs for k in (1, 10)), [[total(1) for _ in xs] for _ in xs]

    first, second, third = trace(main, [[1, 2], [-2, 3], [5]])
    assert first == ([1, 2], [1, 1], 33, [[1, 1], [1, 1]])
    assert second == ([5], [2, 1], 44, [[2, 2], [2, 2]])
    assert third == ([6], [1], 44, [[3]])


def test_kinds_of_state_mix_and_the_mode_is_a_value(trace):
    @node
    def main():
        match mode := automaton("start"):
            case "start":
                until(True, Move(2))
            case Move(by):
                unless(by == 0, Rest.ASLEEP)
                until(True, Move(by - 1))
            case Rest.ASLEEP:
                pass
        match mode:
            case "start" | Rest.ASLEEP:
                left = -1
            case Move(left):
                pass
        return mode, left

    assert trace(main, ticks=4) == [("start", -1), (Move(2), 2), (Move(1), 1), (Rest.ASLEEP, -1)]


def test_unless_reads_what_its_own_state_remembers(trace):
    @node
    def main():
        match automaton("count"):
            case "count":
                k = initially(0)
                k = last(k) + 1
                unless(last(k) == 2, "count")
        return k

    assert trace(main, ticks=5) == [1, 2, 1, 2, 1]


def test_an_unreachable_state_is_a_warning():
    @node
    def main():
        match automaton("a"):
            case "a":
                y = 1
            case "island":
                y = 2
                until(True, "a")
        return y

    with pytest.warns(CompileWarning, match="the state `island` is never reached"):
        assert main.instance(engine="python").step() == 1


def test_a_fault_in_the_operand_of_an_untaken_side_points_to_the_if_statement(trace):
    @node
    def main(x: int):
        return total(10 // x) if x else 0

    with pytest.raises(ZeroDivisionError, match="use an `if` statement"):
        trace(main, [0])

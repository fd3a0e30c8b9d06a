"""What the conformance traces leave out: parameters, guards with memory, and automata among other forms."""

from dataclasses import dataclass
from enum import Enum

import pytest

from pysync import CompileWarning, automaton, fby, initially, last, merge, node, reset, unless, until, when
from tests.flow.support import F, T, trace


@node
def count():
    n = fby(0, n + 1)
    return n


@dataclass(frozen=True)
class Falling:
    height: int


class Ground(Enum):
    RESTING = 1


def test_parameters_and_mixed_kinds_of_state():
    @node
    def main(go: bool):
        match mode := automaton("held"):
            case "held":
                y = 9
                unless(go, Falling(2))
            case Falling(height):
                y = height - count()
                until(y == 0 and height > 1, Falling(height - 1))
                until(y == 0, Ground.RESTING)
            case Ground.RESTING:
                y = -1
        return y, mode

    ys, modes = zip(*trace(main, [F, T, F, F, F, F, F]))
    assert ys == (9, 2, 1, 0, 1, 0, -1)
    assert modes == ("held", *[Falling(2)] * 3, *[Falling(1)] * 2, Ground.RESTING)


def test_entering_a_state_from_itself_restarts_it():
    @node
    def main(now: bool, later: bool):
        match automaton("only"):
            case "only":
                y = count()
                unless(now, "only")
                until(later, "only")
        return y

    assert trace(main, [F, F, T, F, F, F], [F, F, F, T, F, F]) == [0, 1, 0, 1, 0, 1]


def test_memory_in_guards_restarts_with_its_state():
    @node
    def main():
        match automaton("a"):
            case "a":
                y = "a"
                unless(count() == 2, "b")
            case "b":
                y = "b"
                until(count() == 1, "a")
        return y

    assert "".join(trace(main, ticks=9)) == "aabbaabba"


def test_unless_reads_the_last_of_its_own_state():
    @node
    def main():
        match automaton("up"):
            case "up":
                k = initially(0)
                k = last(k) + 1
                y = k
                unless(fby(False, last(k) >= 1), "up")
        return y

    assert trace(main, ticks=6) == [1, 2, 1, 2, 1, 2]


def test_target_is_evaluated_only_when_its_guard_fires():
    @node
    def main(x: int):
        match automaton(Falling(0)):
            case Falling(height):
                y = height
                until(x != 0, Falling(10 // x))
        return y

    assert trace(main, [0, 2, 0, 0]) == [0, 0, 5, 5]


def test_tuples_clocks_and_resets_inside_states():
    @node
    def main(c: bool, r: bool, go: bool):
        match automaton("a"):
            case "a":
                with reset(r):
                    x, y = count(), merge(c, {True: when(0, c) + count(), False: -1})
                until(go, "b")
            case "b":
                x, y = 100, 100
                until(True, "a", resume=True)
        return x, y

    outputs = trace(main, [T, F, T, T, T, T], [F, F, F, T, F, T], [F, F, T, F, F, F])
    assert outputs == [(0, 0), (1, -1), (2, 1), (100, 100), (3, 2), (0, 0)]


def test_reset_restarts_an_automaton_in_a_branch_that_is_not_running():
    @node
    def main(c: bool, r: bool):
        y = initially(-1)
        with reset(r):
            if c:
                match automaton("a"):
                    case "a":
                        y = 0
                        until(True, "b")
                    case "b":
                        y = 1
        return y

    assert trace(main, [T, T, F, T], [F, F, T, F]) == [0, 1, 1, 0]


def test_unreachable_state_is_a_warning():
    @node
    def main():
        match automaton("a"):
            case "a":
                y = 0
            case "lost":
                y = 1
        return y

    with pytest.warns(CompileWarning, match="lost"):
        assert main.instance("python").step() == 0

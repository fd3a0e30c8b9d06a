"""Control flow, scopes and compound values on the real GPU."""

from dataclasses import dataclass, replace
from enum import Enum

import pytest

from pysync import CompileError, mat2, vec2
from pysync.front.api import check_function
from pysync.ir.types import INT
from tests.front.plain_programs import PROGRAMS, arithmetic
from tests.shaderc.gpu import agrees, assert_as_python, on_gpu

PAIRS = [(0, 1), (3, 2), (-4, 5), (6, -1)]


class Suit(Enum):
    HEARTS = 1
    SPADES = 2


@dataclass(frozen=True)
class Move:
    by: vec2


@dataclass(frozen=True)
class Quit:
    pass


@dataclass(frozen=True)
class Hand:
    suit: Suit
    bet: int | None
    nothing: Quit

    def raised(self, by):
        return replace(self, bet=by if self.bet is None else self.bet + by)


def test_the_right_side_of_and_runs_only_if_needed():
    def guarded(a, b):
        items, reads = [1, -2, 3], 0
        found = 0 <= a < len(items) and (reads := reads + 1) > 0 and sum(k for k in items if k > items[a]) > 0
        other = b > 1 or (reads := reads + 10) > 0
        return found, other, reads

    assert_as_python(guarded, PAIRS)


def test_tuple_assignment_is_simultaneous():
    def fibonacci(a, b):
        for _ in range(5):
            a, b = b, a + b
        items = [a, b, 0]
        items[0], items[2] = items[2], items[0]
        return a, b, items

    assert_as_python(fibonacci, PAIRS)


def test_a_loop_variable_keeps_its_last_value_and_range_is_read_once():
    def loops(a, b):
        i, rounds = -9, 0
        for i in range(a):  # noqa: B007
            a, rounds = a + 1, rounds + 1
        for k in range(b, -3, -2):
            k *= 2
            rounds += k
        return i, rounds

    assert_as_python(loops, PAIRS)


def test_a_variable_lives_across_rounds_and_branches():
    def scoped(a, b):
        while True:
            if a > b:
                gap = a - b
            else:
                gap = b - a
            if gap < 2:
                break
            a += 1 if a < b else -1
        return gap, a

    assert_as_python(scoped, PAIRS)


def test_work_that_leaves_a_loop_means_the_same_after_it():
    def mixed(n):
        return n * n - 3

    def one_way_out(a, b):
        for i in range(5, b, -1):
            for j in range(a):
                if i - j == 2:
                    return mixed(10 * i + j)
        return -1

    def several(a, b):
        found = 0
        for i in range(a + 2):
            a -= 1
            if i == b:
                found = mixed(i + a)
                break
            elif i > 3:
                return mixed(i) * 100
            elif b < 0:
                break
        else:
            found = 7
        while b < 4:
            b += 1
            if b == a:
                return mixed(b + found)
        return found

    rows = [(a, b) for a in (-4, 0, 2, 6) for b in (-1, 0, 1, 3, 5)]
    assert_as_python(lambda a, b: (one_way_out(a, b), several(a, b)), rows)


def test_constants_of_every_kind_are_indexed_at_run_time():
    grid, options, hands = (
        [[1, 2], [3, 4]],
        [1, None, 3],
        [Hand(Suit.HEARTS, 1, Quit()), Hand(Suit.SPADES, None, Quit())],
    )
    weights = {3: 2.5, 6: 4.5}

    def look_up(a, b):
        return grid[a % 2][b % 2], options[a % 3], hands[b % 2].suit.value, weights.get(a, 0.0), mat2(a)[b % 2][-1]

    assert_as_python(look_up, PAIRS)


def test_a_name_that_may_be_unset_is_refused():
    def careless(a):
        if a:
            b = 1
        return b

    with pytest.raises(CompileError, match="`b`"):
        on_gpu(careless, [(1,)])


def test_records_unions_and_enums():
    def play(a, b):
        hand = Hand(Suit.HEARTS if a > 0 else Suit.SPADES, b if b > 1 else None, Quit()).raised(a)
        event = Move(vec2(a, b)) if a else Quit()
        match event, hand:
            case Move(by), Hand(Suit.HEARTS, bet) if bet is not None:
                score = by.x * bet
            case Quit(), _:
                score = -1
            case _:
                score = 0
        return hand.suit, hand.bet, score, event == Quit(), ("up" if a else "down") == "up"

    assert_as_python(play, PAIRS)


def test_lists_of_lists_and_lists_of_nothing():
    def nested(a, b):
        grid = [[row * a + column for column in range(3)] for row in range(2)]
        nothings, empty = [Quit(), Quit()], [0] * 0
        return grid, grid[a % 2][-1], (grid[0] + grid[1])[1:4], len(nothings) + sum(empty), nothings[b % 2] == Quit()

    assert_as_python(nested, PAIRS)


def test_closures_with_and_without_captures():
    def twice(f, x):
        return f(f(x))

    def shifter(by):
        return lambda x: x + by

    def higher(a, b):
        def scaled(v):
            return mat2(a, 1, 0, b) @ v

        return twice(lambda x: x * 3, a), twice(shifter(b), a), twice(scaled, vec2(1, 2)), twice(abs, a)

    assert_as_python(higher, PAIRS)


def _fits_the_gpu(program):
    try:
        check_function(program, [INT, INT], gpu=True)
    except CompileError:
        return False
    return True


def _in_32_bits(value):
    if type(value) in (tuple, list):
        return type(value)(map(_in_32_bits, value))
    return (value + 2**31) % 2**32 - 2**31 if type(value) is int else value


def test_the_front_ends_programs_that_need_no_growing_list():
    need_64_bits = (
        arithmetic.rounding_to_digits,  # in single precision, 2.675 is a tie
        arithmetic.powers_with_a_modulus_whose_square_overflows,
        arithmetic.scaling_by_more_than_a_float_holds,
    )
    programs = [each for each in PROGRAMS if each not in need_64_bits and _fits_the_gpu(each)]
    assert len(programs) >= 15
    rows = [(1, 2), (2, 1), (-3, 2)]
    for program in programs:
        for row, got in zip(rows, on_gpu(program, rows)):
            expected = _in_32_bits(program(*row))
            assert agrees(got, expected, 1e-4), f"{program.__name__}{row}:\n{got}, not\n{expected}"

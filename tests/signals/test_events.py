from dataclasses import dataclass

import pytest

from pysync import (
    CompileError,
    dispatch,
    first_of,
    fold,
    hold,
    initially,
    keep,
    last,
    node,
    on_change,
    reset,
    sample,
    vec2,
)

T, F = True, False


@node
def held(one: int | None, many: list[int]):
    return hold(-1, one), hold(-1, many), hold(None, one), hold(0.5, one)


def test_hold_gives_the_latest_event_on_its_own_tick(play):
    outputs = play(held, [None, 0, None, 7], [[], [1, 2], [], [3]])
    assert outputs == [(-1, -1, None, 0.5), (0, 2, 0, 0.0), (0, 2, 0, 0.0), (7, 3, 7, 7.0)]
    assert play(held, [4], [[5]]) == [(4, 5, 4, 4.0)]


@node
def sampled(at: vec2, c: bool):
    return sample(at, c)


def test_sample(play):
    assert play(sampled, [vec2(0), vec2(1), vec2(2)], [T, F, T]) == [vec2(0), None, vec2(2)]


@node
def evens(one: int | None, many: list[int]):
    return keep(lambda n: n % 2 == 0, one), keep(lambda n: n % 2 == 0, many)


def test_keep(play):
    assert play(evens, [0, 1, None], [[1, 2, 4], [3], []]) == [(0, [2, 4]), (None, []), (None, [])]


@dataclass(frozen=True)
class Jump:
    height: int


@dataclass(frozen=True)
class Quit:
    pass


@node
def leftmost(a: int | None, b: int | None, c: int | None):
    return first_of(a, b, c)


@node
def leftmost_of_kinds(jump: Jump | None, quit: Quit | None, xs: list[int], ys: list[int]):
    return first_of(jump, quit), first_of(xs, ys)


def test_first_of_leans_left_and_takes_zero_for_an_event(play):
    assert play(leftmost, [0, None, None, None], [2, 2, None, None], [3, 3, 3, None]) == [0, 2, 3, None]


def test_first_of_joins_kinds_of_event_and_lists(play):
    outputs = play(leftmost_of_kinds, [Jump(1), None, None], [Quit(), Quit(), None], [[1], [], []], [[2], [2], []])
    assert outputs == [(Jump(1), [1]), (Quit(), [2]), (None, [])]


def test_the_signals_with_no_memory_are_plain_functions():
    assert (sample(3, True), sample(3, False)) == (3, None)
    assert (keep(bool, 0), keep(bool, [0, 1])) == (None, [1])
    assert first_of(None, 0, 1) == 0


@node
def digits(events: list[int], again: bool):
    with reset(again):
        number = fold(lambda number, digit: 10 * number + digit, 9, events)
    return number


def test_fold_takes_events_in_order_from_the_first_tick_and_after_a_reset(play):
    assert play(digits, [[1, 2], [], [3], [4], []], [F, F, F, T, T]) == [912, 912, 9123, 94, 9]


@node
def folded_types(event: float | None, weight: float):
    return fold(lambda total, x: total + weight * x, 0, event), fold(lambda xs, x: xs + [x], [], event)


def test_fold_widens_its_start_and_its_step_may_read_streams(play):
    assert play(folded_types, [None, 0.5, 1.5], [1.0, 2.0, 3.0]) == [(0.0, []), (1.0, [0.5]), (5.5, [0.5, 1.5])]


@node
def noisy_total(x: int):
    total = initially(0)
    total = last(total) + x
    print("step", x)
    return total


@node
def dispatched(events: list[int]):
    return dispatch(noisy_total, events, -1)


@node
def dispatched_singly(event: int | None, again: bool):
    with reset(again):
        total = dispatch(noisy_total, event, None)
    return total


def test_dispatch_steps_one_instance_once_for_each_event_and_never_otherwise(play, capsys):
    assert play(dispatched, [[], [1, 2], [], [], [3], []]) == [-1, 3, 3, 3, 6, 6]
    assert capsys.readouterr().out.splitlines() == ["step 1", "step 2", "step 3"]


def test_a_reset_on_a_tick_with_no_event_reaches_the_dispatched_instance(play):
    assert play(dispatched_singly, [5, None, None, 1], [F, F, T, F]) == [5, 5, None, 1]


def noisy_range(count, step=1):
    print("computed", count, step)
    return [i * step for i in range(count)]


@node
def cached(count: int, step: int, unrelated: int):
    return on_change(noisy_range, count, step), unrelated


@node
def cached_for_good(again: bool):
    with reset(again):
        xs = on_change(lambda: noisy_range(2))
    return xs


def test_on_change_computes_at_first_and_then_only_when_an_argument_differs(play, capsys):
    outputs = play(cached, [0, 0, 2, 2, 2, 2], [0, 0, 0, 0, 5, 5], range(6))
    assert [xs for xs, _ in outputs] == [[], [], [0, 0], [0, 0], [0, 5], [0, 5]]
    assert capsys.readouterr().out.splitlines() == ["computed 0 0", "computed 2 0", "computed 2 5"]


def test_on_change_with_no_arguments_computes_once_for_each_reset(play, capsys):
    assert play(cached_for_good, [F, F, T, F]) == [[0, 1]] * 4
    assert capsys.readouterr().out.count("computed") == 2


@node
def cached_by_content(xs: list[int], x: float):
    return on_change(lambda xs, x: noisy_range(len(xs)), xs, x)


def test_on_change_compares_lists_by_content(play, capsys):
    play(cached_by_content, [[1, 2], [1, 2], [1, 3]], [0.0] * 3)
    assert capsys.readouterr().out.count("computed") == 2


@node
def both_lazy(events: list[int], count: int):
    return dispatch(noisy_total, events, 0), len(on_change(noisy_range, count))


def test_native_code_is_idle_too(capfd):
    totals, lengths = both_lazy.run([[4]] + [[]] * 999, [3] * 1000)
    assert set(totals) == {4} and set(lengths) == {3}
    assert sorted(capfd.readouterr().out.splitlines()) == ["computed 3 1", "step 4"]


@node
def step_of_one_argument(events: list[int]):
    return fold(lambda total: total, 0, events)


@node
def dispatch_of_a_function(events: list[int]):
    return dispatch(abs, events, 0)


@pytest.mark.parametrize(("bad", "line"), [(step_of_one_argument, "fold("), (dispatch_of_a_function, "dispatch(")])
def test_misuse_is_blamed_on_the_caller(bad, line):
    with pytest.raises(CompileError) as error:
        bad.instance(engine="python")
    assert f"return {line}" in str(error.value)
    assert "pysync/signals" not in str(error.value)

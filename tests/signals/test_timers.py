import itertools
import random as stdlib_random

import numpy as np
import pytest

from pysync import after, every, node, rand, random, reset

T, F = True, False
RATES = [7, 30, 60, 144, 1000]


def ticks_where(node, seconds, dts):
    return (np.flatnonzero(node.run([seconds] * len(dts), dts, engine="python")) + 1).tolist()


@pytest.mark.parametrize("rate", RATES)
def test_after_is_true_once_on_the_tick_that_completes_the_time(rate):
    assert ticks_where(after, 2.0, [1 / rate] * 3 * rate) == [2 * rate]


def test_the_first_dt_counts(play):
    assert play(after, [0.5] * 2, [0.5] * 2) == play(after, [0.0] * 2, [0.0] * 2) == [T, F]
    assert play(every, [0.5] * 2, [0.5, 0.25]) == [T, F]


def test_after_stays_spent_when_its_time_is_put_off(play):
    assert play(after, [1.0, 3.0, 3.0, 3.0], [1.0] * 4) == [T, F, F, F]


@pytest.mark.parametrize("rate", RATES)
def test_every_falls_on_the_same_times_at_any_rate(rate):
    assert ticks_where(every, 1.0, [1 / rate] * 5 * rate) == [rate * n for n in range(1, 6)]


def test_every_does_not_drift_over_an_hour_of_frames_that_do_not_divide_its_period():
    ticks = ticks_where(every, 0.13, [1 / 20] * 72_000)
    assert ticks == [-(-13 * n // 5) for n in range(1, 3600 * 100 // 13 + 1)]


def test_every_keeps_time_under_jitter():
    chance = stdlib_random.Random(1)
    dts = [chance.randrange(1, 40) / 1024 for _ in range(2000)]
    periods = [time // 0.25 for time in itertools.accumulate(dts, initial=0.0)]
    assert ticks_where(every, 0.25, dts) == [n for n in range(1, 2001) if periods[n] > periods[n - 1]]


def test_a_stall_makes_every_true_once_and_keeps_its_phase(play):
    assert play(every, [1.0] * 5, [3.5, 0.25, 0.25, 0.0, 0.5]) == [T, F, T, F, F]


def test_every_with_no_period_is_always_true(play):
    assert play(every, [0.0, -1.0], [0.1, 0.0]) == [T, T]


@node
def restarted(again: bool):
    with reset(again):
        outputs = after(2.0, 1.0), every(2.0, 1.0), random(7)
    return outputs


def test_a_reset_starts_timers_and_random_again(play):
    outputs = play(restarted, [F, F, F, T, F, F])
    assert outputs[:3] == outputs[3:] == [(F, F, rand(7, 0)), (T, T, rand(7, 1)), (F, F, rand(7, 2))]

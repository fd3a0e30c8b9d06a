"""The pacer against a display whose vsync works: it must never cost a refresh."""

import math
import random

import pytest

from runtime.window.pacing import Pacer


class Display:
    def __init__(self, reported):
        self.time = 0.0
        self.pacer = Pacer(reported, lambda: self.time, self._sleep)

    def _sleep(self, seconds):
        self.time += seconds + 0.0005

    def missed_refreshes(self, rate):
        """Over frames that have little time to spare, and now and then wake late, yet all fit in their period."""
        chance, frames = random.Random(0), 2000
        refresh = first = math.ceil(self.time * rate)
        for frame in range(frames):
            lateness = 0.6 if frame > 50 and chance.random() < 0.05 else chance.uniform(0, 0.03)
            self.time = (refresh + lateness) / rate
            self.pacer.wait()
            refresh = math.ceil(self.time * rate + min(0.8, 0.95 - lateness))
        return refresh - first - frames


@pytest.mark.parametrize("rate", [23.976, 29.97, 59.94, 60.05, 74.97, 143.86, 239.76])
@pytest.mark.parametrize("rounded", [math.floor, round])
def test_however_the_rate_was_rounded(rate, rounded):
    assert Display(rounded(rate)).missed_refreshes(rate) == 0


@pytest.mark.parametrize("reported", [0, 1, 144])
def test_when_the_rate_is_unknown_or_that_of_a_faster_monitor(reported):
    assert Display(reported).missed_refreshes(59.94) == 0


def test_when_a_faster_monitor_is_plugged_in():
    display = Display(60)
    display.missed_refreshes(60)
    display.pacer.follow(144)
    display.time += 1
    assert display.missed_refreshes(144) == 0

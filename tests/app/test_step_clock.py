"""The steps of a fixed rate, on displays whose frames come with some jitter."""

import itertools
import json
import random
import subprocess
from collections import Counter

import pytest

from runtime.step_clock import StepClock
from tests.app.desktop import PYSYNC


def jittery(hertz, seconds=60, jitter=0.0005):
    noise = random.Random(0)
    times = [frame / hertz + noise.gauss(0, jitter) for frame in range(1, round(seconds * hertz))]
    return [later - earlier for earlier, later in itertools.pairwise([0, *times])]


def counts(dts, rate, clock=StepClock()):
    return [(clock := clock.after(dt, rate)).count for dt in dts]


@pytest.mark.parametrize("hertz", [59.94, 60, 60.05])
@pytest.mark.parametrize("rate", [60, 120, 240])
def test_a_frame_takes_another_number_of_steps_only_to_make_up_for_drift(rate, hertz):
    found = counts(jittery(hertz, jitter=0.0004), rate)
    drift = abs(rate * 60 - rate / 60 * hertz * 60)
    assert len(found) - found.count(rate // 60) <= drift + 1


@pytest.mark.parametrize(("rate", "hertz"), [(30, 59.94), (60, 119.88), (60, 120), (20, 60)])
def test_on_a_faster_display_the_steps_are_evenly_spaced(rate, hertz):
    stepping = [frame for frame, count in enumerate(counts(jittery(hertz), rate)) if count]
    gaps = Counter(later - earlier for earlier, later in itertools.pairwise(stepping))
    assert gaps.total() - gaps[round(hertz / rate)] <= 10


@pytest.mark.parametrize("hertz", [30, 50, 59.94, 60.05, 75, 119.88, 144])
@pytest.mark.parametrize("rate", [25, 60, 100, 120])
def test_it_is_never_a_whole_step_from_the_true_time(rate, hertz):
    dts = jittery(hertz, seconds=20, jitter=0.001)
    dts[500:500] = [2 / hertz, 0.1, 0.0]  # a dropped frame, a stall, and a frame that took no time
    steps, times = itertools.accumulate(counts(dts, rate)), itertools.accumulate(dts)
    assert max(abs(done - rate * time) for done, time in zip(steps, times)) < 1


def test_it_finds_the_rhythm_again_on_another_display():
    found = counts(jittery(144, seconds=5) + jittery(60, seconds=20), 60)
    assert set(found[-1100:]) == {1}


@pytest.mark.parametrize("dt", [0.016, 0.017, 0.01, 1 / 60])
def test_frames_of_one_length_take_each_step_when_it_falls_due(dt):
    assert counts([dt] * 500, 60) == counts([dt] * 500, 60, StepClock(snaps=False))


COUNTING = """\
from pysync import App, Frame, Input, node

@node
def main(io: Input) -> int:
    return io.frame

app = App(main, lambda step: print(step) or Frame(), size=(8, 8), rate=60)
"""


@pytest.mark.parametrize(("version", "steps"), [(1, "0 0 2 2 4"), (2, "0 1 2 3 4")])
def test_a_recording_replays_and_is_recorded_again_by_the_clock_that_played_it(version, steps, tmp_path):
    (tmp_path / "app.py").write_text(COUNTING)
    lines = [{"format": "pysync-recording", "version": version}, *({"dt": ms / 1000} for ms in (17, 16, 17.5, 16, 17))]
    (tmp_path / "old.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    for options in "--replay old.jsonl --record new.jsonl", "--replay new.jsonl":
        command = [*PYSYNC, *f"run app.py --headless --engine python {options}".split()]
        assert subprocess.check_output(command, cwd=tmp_path, text=True).split() == steps.split()

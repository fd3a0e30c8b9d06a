import pytest

from pysync import Button, Key, KeyDown, KeyUp, MouseDown, MouseMove, MouseUp, Resized, vec2
from runtime.ticks import InputState, Tick
from runtime.window.pacing import MAX_DT, Pacer


def play(ticks, rate=None):
    """The inputs of each frame's steps."""
    state, frames = InputState(vec2(640, 480), seed=7), []
    for tick in ticks:
        state, steps = state.after(tick, rate)
        frames.append(steps)
    return frames


def test_time_starts_at_zero_and_grows_by_each_dt():
    inputs = [io for (io,) in play([Tick(0.5), Tick(0.25), Tick(1.0)])]
    assert [(io.frame, io.time, io.dt, io.seed) for io in inputs] == [
        (0, 0, 0.5, 7),
        (1, 0.25, 0.25, 7),
        (2, 1.25, 1, 7),
    ]


def test_a_tap_shorter_than_a_frame_is_seen():
    [[tapped], [after]] = play([Tick(events=(KeyDown(Key.A), KeyUp(Key.A))), Tick()])
    assert tapped.pressed(Key.A)
    assert tapped.events == [KeyDown(Key.A), KeyUp(Key.A)]
    assert not after.pressed(Key.A) and not after.held(Key.A)


def test_the_mouse_and_the_size_follow_the_events():
    first = MouseMove(vec2(1, 2)), MouseDown(Button.LEFT, vec2(3, 4))
    second = MouseUp(Button.LEFT, vec2(4, 4)), Resized(vec2(80, 60))
    [[a], [b], [c]] = play([Tick(events=first), Tick(events=second), Tick()])
    assert (a.mouse, a.mouse_delta, a.held(Button.LEFT)) == (vec2(3, 4), vec2(3, 4), True)
    assert (b.mouse, b.mouse_delta, b.held(Button.LEFT)) == (vec2(4, 4), vec2(1, 0), False)
    assert (c.mouse_delta, c.size) == (vec2(0, 0), vec2(80, 60))


@pytest.mark.parametrize("rate", [7, 30, 60, 100, 120, 1000])
def test_a_fixed_rate_does_not_drift_and_gives_each_event_to_one_step(rate):
    moves = [MouseMove(vec2(n + 1, 0)) for n in range(600)]
    frames = play([Tick(events=(move,)) for move in moves], rate)
    steps = [io for frame in frames for io in frame]
    assert len(frames[0]) >= 1
    assert [io.frame for io in steps] == list(range(10 * rate))
    assert {io.dt for io in steps} == {1 / rate}
    assert [event for io in steps for event in io.events] == moves
    assert sum(io.mouse_delta.x for io in steps) == 600


def test_catching_up_is_capped_and_the_rest_is_dropped():
    assert [len(frame) for frame in play([Tick(), Tick(3600.0), Tick()], rate=120)] == [2, 30, 2]


def test_devices_are_brought_up_to_date_after_a_pause():
    state = InputState(vec2(64, 48), down=(Key.A, Key.B, Button.LEFT))
    at = vec2(5, 5)
    events = state.events_to_reach([KeyUp(Key.B)], vec2(80, 60), at, [Key.C])
    assert events == [Resized(vec2(80, 60)), MouseMove(at), KeyUp(Key.A), MouseUp(Button.LEFT, at), KeyDown(Key.C)]
    assert state.events_to_reach([], state.size, state.mouse, state.down) == []


class Clock:
    def __init__(self):
        self.time = self.slept = 0.0

    def sleep(self, seconds):
        self.time += seconds + 0.0005
        self.slept += seconds

    def pacer(self, refresh_rate):
        return Pacer(refresh_rate, lambda: self.time, self.sleep)


def test_with_no_vsync_frames_are_paced_by_sleep():
    clock = Clock()
    pacer = clock.pacer(0)
    for _ in range(601):
        pacer.wait()
    assert clock.time == pytest.approx(10, abs=0.001)


def test_a_working_vsync_is_left_to_do_the_pacing():
    clock = Clock()
    pacer = clock.pacer(144)
    for frame in range(1000):
        clock.time = frame / 144.2
        pacer.wait()
    assert clock.slept == 0


def test_a_stall_is_neither_one_huge_dt_nor_a_burst_of_frames():
    clock = Clock()
    pacer = clock.pacer(0)
    pacer.wait()
    clock.time += 30
    assert pacer.wait() == MAX_DT
    assert pacer.wait() == pytest.approx(1 / 60, abs=0.001)

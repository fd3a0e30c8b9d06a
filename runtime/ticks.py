"""Turns the raw input of each displayed frame (a `Tick`) into the `Input` of each step of the app's node.

A `Tick` is all that a recording or the history keeps of a frame. Everything else is computed here from ticks alone,
so a window, a replay and a rewind cannot disagree.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection, Iterable
from typing import NamedTuple

from pysync.errors import PysyncError
from pysync.structs import struct
from pysync.values import Button, Event, Input, Key, KeyDown, KeyUp, MouseDown, MouseMove, MouseUp, Resized, vec2
from runtime.step_clock import StepClock

DEFAULT_DT = 1 / 60
SEEDS = range(-(2**63), 2**63)
_NO_MOVEMENT = vec2(0, 0)


class Tick(NamedTuple):
    """The input of one displayed frame: the seconds since the frame before, and the events in between."""

    dt: float = DEFAULT_DT
    events: tuple[Event, ...] = ()
    # How far the user moved the mouse. Set only if the events mislead, because the window moved or was resized.
    mouse_delta: vec2 | None = None


def checked_tick(dt: float, events: Iterable[object]) -> Tick:
    """Makes a tick from the arguments of `Player.tick`, and raises if one is invalid."""
    if not isinstance(dt, numbers.Real) or not 0 <= float(dt) < math.inf:
        raise PysyncError(f"`dt` is a number of seconds, 0 or more, not {dt!r}")
    checked = []
    for event in events:
        if not isinstance(event, Event):
            raise PysyncError(f"{event!r} is not an event, such as KeyDown(Key.SPACE) or MouseMove(vec2(10, 20))")
        checked.append(event)
    return Tick(float(dt), tuple(checked))


@struct(frozen=True, slots=True)
class InputState:
    """The state of the clock, window, mouse and keys between two frames."""

    size: vec2
    seed: int = 0
    mouse: vec2 = vec2(0, 0)
    down: tuple[Key | Button, ...] = ()
    frames: int = 0
    time: float = 0.0
    dt: float = 0.0  # of the latest frame
    # With `App(rate=...)` a frame has any number of steps, or none, so steps are counted and timed separately.
    steps: int = 0
    step_time: float = 0.0
    clock: StepClock = StepClock()
    pending_events: tuple[Event, ...] = ()  # from frames with no step; the next step gets them
    pending_mouse_delta: vec2 = vec2(0, 0)

    def after(self, tick: Tick, rate: float | None) -> tuple[InputState, list[Input]]:
        """The state after a frame, and the input of each step that falls in it. The first frame always steps."""
        size, mouse, down = self._devices_after(tick.events)
        events, moved = self.pending_events + tick.events, self.pending_mouse_delta
        if tick.mouse_delta is not None:
            moved = moved + tick.mouse_delta
        elif mouse is not self.mouse:
            moved = moved + (mouse - self.mouse)
        clock, dt = self.clock.after(tick.dt, rate), tick.dt if rate is None else 1 / rate
        inputs, step_time, steps = [], self.step_time, self.steps + clock.count
        for step in range(self.steps, steps):
            step_time += dt if step else 0.0
            inputs.append(
                Input(
                    dt=dt,
                    time=step_time,
                    frame=step,
                    size=size,
                    mouse=mouse,
                    mouse_delta=moved,
                    seed=self.seed,
                    events=list(events),
                    down=list(down),
                )
            )
            events, moved = (), _NO_MOVEMENT
        time = self.time + tick.dt if self.frames else 0.0
        state = InputState(
            size, self.seed, mouse, down, self.frames + 1, time, tick.dt, steps, step_time, clock, events, moved
        )
        return state, inputs

    def events_to_reach(
        self, seen: Iterable[Event], size: vec2, mouse: vec2, down: Collection[Key | Button]
    ) -> list[Event]:
        """The events to add after those `seen`, so that the state ends with this `size`, `mouse` and `down`."""
        old_size, old_mouse, was_down = self._devices_after(seen)
        events: list[Event] = [] if size == old_size else [Resized(size)]
        events += [] if mouse == old_mouse else [MouseMove(mouse)]
        events += [KeyUp(x) if isinstance(x, Key) else MouseUp(x, mouse) for x in was_down if x not in down]
        events += [KeyDown(x) if isinstance(x, Key) else MouseDown(x, mouse) for x in down if x not in was_down]
        return events

    def _devices_after(self, events: Iterable[Event]) -> tuple[vec2, vec2, tuple[Key | Button, ...]]:
        size, mouse, down = self.size, self.mouse, dict.fromkeys(self.down)
        for event in events:
            match event:
                case KeyDown(key):
                    down[key] = None
                case KeyUp(key):
                    down.pop(key, None)
                case MouseDown(button, at):
                    down[button], mouse = None, at
                case MouseUp(button, at):
                    down.pop(button, None)
                    mouse = at
                case MouseMove(at):
                    mouse = at
                case Resized():
                    size = event.size
        return size, mouse, tuple(down)

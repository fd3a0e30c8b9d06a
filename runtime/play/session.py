"""A running app, with no window: it plays frames, seeks in its history, and switches to new code.

Each of those operations either succeeds or changes nothing. To reach a past frame, the session restores the nearest
checkpoint, replays the ticks with the code that first played them, and hands the memory over to the latest code.
"""

from __future__ import annotations

import contextlib
import io
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysync.errors import PysyncError
from pysync.nodes import runtime_support
from pysync.nodes.process_inspection import process_tree
from pysync.scene import Frame
from pysync.scene.app import App
from pysync.scene.arguments import checked_size
from pysync.structs import struct
from pysync.values import Input, vec2
from runtime import terminal
from runtime.interrupts import INTERRUPTIONS
from runtime.play.history import Checkpoint, History
from runtime.play.picture import Picture
from runtime.play.version import OutdatedStep, Version
from runtime.ticks import SEEDS, InputState, Tick

_CHECKPOINT_FRAMES = 120  # a checkpoint is taken after this many frames,
_CHECKPOINT_SECONDS = 0.015  # or sooner if replaying from the last one would take this long,
_CHECKPOINT_SHARE = 0.05  # provided that taking it costs at most this share of that time


class TimeLimit:
    """Context managers around the user's code, which a subclass may use to stop it. This base sets no limit."""

    def steps(self, version: Version) -> contextlib.AbstractContextManager[None]:
        """Wraps the steps of one frame."""
        return contextlib.nullcontext()

    def view(self) -> contextlib.AbstractContextManager[None]:
        """Wraps one call of `view`."""
        return contextlib.nullcontext()


@struct(slots=True)
class FrameTimes:
    """The seconds that the latest frame spent in each part."""

    step: float = 0.0
    view: float = 0.0
    draw: float = 0.0


class Session:
    """A running app and its history. `version` is the latest code; `output` and `frame` are for `position`."""

    def __init__(self, version: Version, start: InputState, picture: Picture, limit: TimeLimit | None = None) -> None:
        self.version, self.picture, self.inputs = version, picture, start
        self.history = History()
        self.output: Any = None
        self.frame: Frame | None = None
        self.times = FrameTimes()
        self._time_limit = limit or TimeLimit()
        self._start = start
        self._edited_at = 0  # the position from which the latest version plays
        self._replay_seconds = self._checkpoint_seconds = 0.0

    @property
    def position(self) -> int:
        """How many frames have been played."""
        return self.inputs.frames

    def advance(self, tick: Tick) -> bool:
        """Plays a new frame, and forgets any later ones. Reports a `breakpoint()`, and returns whether one was hit."""
        position, breakpoints = self.position, self.version.breakpoints
        breakpoints.arm()
        with self._all_or_nothing():
            self.history.drop_checkpoints_after(position)
            self._edited_at = min(self._edited_at, position)
            after, steps = self.inputs.after(tick, self.version.app.rate)
            self._play(self.version, after, steps, self._time_limit)
            self._show(self.version, advance=True)
        self.history.record(position, tick)
        if at_breakpoint := breakpoints.hit():
            processes = map(str, process_tree(self.version.instance))
            terminal.say("\n".join([f"breakpoint() in frame {self.position:,}; the processes are", *processes]))
        return at_breakpoint

    def seek(self, target: int, *, show: bool = True) -> None:
        """Goes to another position in the history."""
        first, last = max(1, self.history.start), self.history.end
        if not isinstance(target, int) or not first <= target <= last:
            held = f"frames {first} to {last}" if last else "no frame yet"
            raise PysyncError(f"cannot seek to frame {target!r}: the history holds {held}")
        if target != self.position:
            with self._all_or_nothing():
                ahead = self.history.checkpoint_before(target).position <= self.position < target
                self._go_to(target, from_here=ahead and self.position >= self._edited_at, with_gpu=True)
                if show:
                    self._show(self.version, advance=False)

    def reload(self, app: App[Any]) -> list[str]:
        """Switches to an edited app, on the same engine. Returns a message for each memory that was reset."""
        return self.switch_to(Version(app, self.version.instance.engine))

    def switch_to(self, version: Version) -> list[str]:
        """As `reload`, for a compiled version. It takes over only if it can step and draw the current frame."""
        notes = runtime_support.load_checkpoint(version.instance, runtime_support.checkpoint(self.version.instance))
        with self._all_or_nothing():
            self.version, self._edited_at = version, self.position
            self.history.drop_checkpoints_after(self.position - 1)
            if self.position:
                self._go_to(self.position, from_here=False, with_gpu=False)
                self._show(version, advance=False, prepare=True)
        return notes + self.picture.take_notes()

    def rerun_from_start(self) -> None:
        """Goes to the start of the history. Seeking forward then replays the past inputs with the latest code."""
        first = self.history.checkpoints[0].position
        with self._all_or_nothing():
            self.history.drop_checkpoints_after(first)
            self._edited_at = first
            self._go_to(first + 1, from_here=False, with_gpu=True)
            self._show(self.version, advance=False)

    def restart(self) -> None:
        """Forgets all memory and history. The picture stays until the next frame."""
        self.history, self._edited_at = History(), 0
        self._go_to_start()

    def redraw(self) -> None:
        """Draws the current frame again, as after a resize or a change to an image file."""
        if self.frame is not None:
            self.picture.show(self.frame, self.inputs, advance=False, can_defer=True)

    def image(self) -> NDArray[np.uint8]:
        """The picture of the current frame."""
        return self.picture.image()

    def close(self) -> None:
        """Frees the GL objects."""
        self.picture.close()

    def _play(self, version: Version, after: InputState, steps: list[Input], time_limit: TimeLimit) -> None:
        """Runs the steps of one frame, after taking a checkpoint if one is due."""
        if steps and self._checkpoint_is_due(version):
            began = time.perf_counter()
            nodes = runtime_support.checkpoint(version.instance)
            self.history.add(Checkpoint(version, self.inputs, nodes, self.picture.checkpoint()))
            self._replay_seconds, self._checkpoint_seconds = 0.0, time.perf_counter() - began
        began = time.perf_counter()
        with time_limit.steps(version):
            for step in steps:
                self.output = version.step(step)
        self.inputs, self.times.step = after, time.perf_counter() - began
        self._replay_seconds += self.times.step

    def _checkpoint_is_due(self, version: Version) -> bool:
        if not self.history.checkpoints:
            return True
        latest = self.history.checkpoints[-1]
        since = self.position - latest.position
        if since < 0 or latest.version is not version:
            return since >= 0
        threshold = max(_CHECKPOINT_SECONDS, self._checkpoint_seconds / _CHECKPOINT_SHARE)
        return since >= _CHECKPOINT_FRAMES or (since > 0 and self._replay_seconds > threshold)

    def _show(self, version: Version, *, advance: bool, prepare: bool = False) -> None:
        began = time.perf_counter()
        with self._time_limit.view():
            frame = version.view(self.output)
        viewed = time.perf_counter()
        if prepare:
            self.picture.prepare(frame)
        # If the frame is drawn anyway, detect memory afterwards, when its shaders are compiled and need no extra check.
        can_defer = self.picture.is_lazy and not version.detect_gpu_memory(frame)
        self.picture.show(frame, self.inputs, advance=advance, can_defer=can_defer)
        self.frame, self.times.view, self.times.draw = frame, viewed - began, time.perf_counter() - viewed
        if not can_defer and version.detect_gpu_memory(frame):
            self._replay_seconds += self.times.view + self.times.draw

    def _go_to(self, target: int, *, from_here: bool, with_gpu: bool) -> None:
        """Sets the memory and the output to those at `target`, in the types of the latest version."""
        if (outdated := self._replay(target, from_here, with_gpu, self._time_limit)) is not None:
            with self._time_limit.steps(self.version), _silenced():
                self.output = self.version.output_for(outdated)

    def _replay(self, target: int, from_here: bool, with_gpu: bool, time_limit: TimeLimit) -> OutdatedStep | None:
        """Replays to `target`, `from_here` or from a checkpoint. Returns the last step if older code ran it."""
        running, outdated = self.version, None
        if not from_here:
            checkpoint = self.history.checkpoint_before(target)
            running, self.inputs = checkpoint.version, checkpoint.inputs
            runtime_support.load_checkpoint(running.instance, checkpoint.nodes)
            if with_gpu:
                self.picture.restore(checkpoint.gpu)
        ticks = self.history.ticks(self.position, target)
        with _silenced():
            for index, tick in enumerate(ticks, 1):
                running = self._hand_over_from(running) if self.position >= self._edited_at else running
                after, steps = self.inputs.after(tick, running.app.rate)
                if running is self.version:
                    self._play(running, after, steps, time_limit)
                    outdated = None if steps else outdated
                else:
                    for step in steps:
                        # With a fixed rate, any frame may hold the last step.
                        may_be_last = step is steps[-1] and (running.app.rate or index == len(ticks))
                        before = runtime_support.checkpoint(running.instance) if may_be_last else None
                        self.output = running.step(step)
                        outdated = outdated if before is None else OutdatedStep(running, before, step, self.output)
                    self.inputs = after
                if with_gpu and running.has_gpu_memory and (running is not self.version or outdated is None):
                    self._show(running, advance=True)
        self._hand_over_from(running)
        return outdated

    def _hand_over_from(self, running: Version) -> Version:
        if running is not self.version:
            runtime_support.load_checkpoint(self.version.instance, runtime_support.checkpoint(running.instance))
        return self.version

    def _go_to_start(self) -> None:
        self.version.instance.reset()
        self.picture.restore(None)
        self.inputs = self._start

    @contextlib.contextmanager
    def _all_or_nothing(self) -> Iterator[None]:
        """If the body raises, restores the session to its state before the body."""
        position = self.position
        before = self.version, self.history.checkpoints, self._edited_at, self.output, self.frame
        try:
            yield
        except INTERRUPTIONS:
            raise
        except BaseException:
            self.version, self.history.checkpoints, self._edited_at = before[:3]
            if position:
                self._replay(position, from_here=False, with_gpu=True, time_limit=TimeLimit())
            else:
                self._go_to_start()
            self.output, self.frame = before[3:]
            # Redrawing may fail too, as when an image file has been deleted.
            with contextlib.suppress(PysyncError):
                self.redraw()
            raise


def headless_session(app: App[Any], engine: str, size: tuple[int, int] | None, seed: int) -> Session:
    """A session that draws only when its picture is asked for, or its shaders hold memory."""
    if not isinstance(app, App):
        raise PysyncError(f"a Player takes an App, not {app!r}")
    if not isinstance(seed, int) or seed not in SEEDS:
        raise PysyncError(f"a seed is a whole number that fits in 64 bits, not {seed!r}")
    start = InputState(vec2(*(app.size if size is None else checked_size(size))), seed)
    return Session(Version(app, engine), start, Picture(lazy=True))


def _silenced() -> contextlib.AbstractContextManager[object]:
    """Discards what nodes print during a replay, since they have printed it once already."""
    return contextlib.redirect_stdout(io.StringIO())

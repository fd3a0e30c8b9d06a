"""Off-screen render targets: the textures of passes, their previous frames, and the buffers for meshes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

import moderngl

from pysync.errors import Diagnostic, PysyncError
from runtime.gl.cache import Cache
from runtime.gl.memory_clock import MemoryClock

DTYPES = {"uint8": "f1", "float16": "f2", "float32": "f4"}  # from NumPy's names to moderngl's
_MAX_IDLE_FRAMES = 120


class Format(NamedTuple):
    """The size and the component type of a target. `dtype` is a value of `DTYPES`."""

    pixels: tuple[int, int]
    dtype: str


class Target:
    """A texture and the framebuffer that draws into it. It starts transparent."""

    def __init__(self, context: moderngl.Context, format: Format) -> None:
        self.format = format
        self.texture = context.texture(format.pixels, 4, dtype=format.dtype)
        self.framebuffer = _framebuffer(context, self.texture)
        # With no viewport, moderngl would clear within the scissor box of whichever framebuffer is in use.
        self.framebuffer.clear(viewport=(0, 0, *format.pixels))

    def release(self) -> None:
        """Frees its GL objects."""
        self.framebuffer.release()
        self.texture.release()


class MeshTarget:
    """A target for meshes, with a depth buffer and perhaps multisampling. No shader can read it."""

    def __init__(self, context: moderngl.Context, format: Format, samples: int) -> None:
        self._colour = context.renderbuffer(format.pixels, 4, samples=samples, dtype=format.dtype)
        self._depth = context.depth_renderbuffer(format.pixels, samples=samples)
        self.framebuffer = _framebuffer(context, self._colour, self._depth)
        # Copying between two framebuffers that both have depth would copy that too.
        self.without_depth = context.framebuffer([self._colour])

    def release(self) -> None:
        """Frees its GL objects."""
        for resource in (self.framebuffer, self.without_depth, self._colour, self._depth):
            resource.release()


def _framebuffer(
    context: moderngl.Context,
    colour: moderngl.Texture | moderngl.Renderbuffer,
    depth: moderngl.Renderbuffer | None = None,
) -> moderngl.Framebuffer:
    """Makes a framebuffer. An attachment that is too large fails only here, as an incomplete framebuffer."""
    try:
        return context.framebuffer([colour], depth)
    except moderngl.Error as error:
        colour.release()
        if depth is not None:
            depth.release()
        title = "the graphics driver cannot make a picture of {}x{} pixels".format(*colour.size)
        raise PysyncError(Diagnostic(title, notes=(str(error),), help="try a smaller size, or `samples=1`")) from None


class Feedback:
    """The two targets of a pass that reads its previous frame."""

    def __init__(self, context: moderngl.Context, format: Format) -> None:
        self.before, self.now = Target(context, format), Target(context, format)
        self.has_stepped, self.clock = False, MemoryClock()

    def step(self) -> None:
        """Begins a step: the latest picture becomes `before`. One drawn before the first step was only a preview."""
        if self.has_stepped:
            self.before, self.now = self.now, self.before
        self.has_stepped = True

    def saved(self) -> SavedFeedback:
        """A copy on the host."""
        before, now = self.before.texture.read(), self.now.texture.read()
        return SavedFeedback(self.now.format, before, now, self.has_stepped, self.clock)

    def release(self) -> None:
        """Frees its GL objects."""
        self.before.release()
        self.now.release()


class SavedFeedback(NamedTuple):
    """A `Feedback` in host memory."""

    format: Format
    before: bytes
    now: bytes
    has_stepped: bool
    clock: MemoryClock


class Targets:
    """The off-screen targets of one renderer."""

    def __init__(self, context: moderngl.Context) -> None:
        self.cache: Cache[Target] = Cache(_MAX_IDLE_FRAMES)
        self.mesh_targets: Cache[MeshTarget] = Cache(_MAX_IDLE_FRAMES)
        self.memories: dict[Hashable, Feedback] = {}
        self._context = context
        self._taken: Counter[Format] = Counter()
        self._drawn_in: dict[Hashable, int] = {}
        self._steps = 0

    def fresh(self, format: Format) -> Target:
        """A target that nothing else uses in this frame."""
        self._taken[format] += 1
        # With the size left out of the role, a resize frees the targets of the size before.
        return self.cache.get((format, self._taken[format]), format.dtype, lambda: Target(self._context, format))

    def mesh_target(self, format: Format, samples: int) -> MeshTarget:
        """A target with as many of the `samples` as the driver allows. It is shared, so copy from it straight away."""
        while samples > self._context.max_samples:
            samples //= 2
        count = samples if samples > 1 else 0
        return self.mesh_targets.get((format, count), format.dtype, lambda: MeshTarget(self._context, format, count))

    def feedback(self, name: Hashable, format: Format) -> Feedback:
        """The pass memory with this name. It starts afresh if its format has changed."""
        if name in self.memories and self.memories[name].now.format != format:
            self.memories.pop(name).release()
        if name not in self.memories:
            self.memories[name] = Feedback(self._context, format)
        self._drawn_in[name] = self._steps
        return self.memories[name]

    def end_frame(self, *, advanced: bool) -> None:
        """Frees unused targets. If the frame `advanced`, that includes each pass memory that it did not draw."""
        self.cache.end_frame()
        self.mesh_targets.end_frame()
        self._taken.clear()
        if advanced:
            self._drawn_in = {name: step for name, step in self._drawn_in.items() if step == self._steps}
            for name in self.memories.keys() - self._drawn_in.keys():
                self.memories.pop(name).release()
            self._steps += 1

    def save(self) -> dict[Hashable, SavedFeedback]:
        """A copy of each memory."""
        return {name: feedback.saved() for name, feedback in self.memories.items()}

    def restore(self, saved: dict[Hashable, SavedFeedback]) -> None:
        """Replaces all the pass memories with the saved ones."""
        while self.memories:
            self.memories.popitem()[1].release()
        for name, (format, before, now, has_stepped, clock) in saved.items():
            feedback = self.memories[name] = Feedback(self._context, format)
            feedback.before.texture.write(before)
            feedback.now.texture.write(now)
            feedback.has_stepped, feedback.clock = has_stepped, clock

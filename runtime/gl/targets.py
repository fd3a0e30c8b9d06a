"""What is drawn into: the textures of passes, their memory, and the buffers for multisampling."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

import moderngl

from pysync.errors import Diagnostic, PysyncError
from runtime.gl.cache import Cache

if TYPE_CHECKING:
    from runtime.gl.memory_clock import MemoryClock

DTYPES = {"uint8": "f1", "float16": "f2", "float32": "f4"}  # moderngl's names for NumPy's
_PATIENCE = 120  # frames


class Format(NamedTuple):
    """`dtype` is a value of `DTYPES`."""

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


class Scratch:
    """Where meshes are drawn, with depth and perhaps several samples a pixel. No shader can read it."""

    def __init__(self, context: moderngl.Context, format: Format, samples: int) -> None:
        self._colour = context.renderbuffer(format.pixels, 4, samples=samples, dtype=format.dtype)
        self._depth = context.depth_renderbuffer(format.pixels, samples=samples)
        self.framebuffer = _framebuffer(context, self._colour, self._depth)
        # Copying between two framebuffers that both have depth would copy that too.
        self.without_depth = context.framebuffer([self._colour])

    def release(self) -> None:
        """Frees its GL objects."""
        for thing in (self.framebuffer, self.without_depth, self._colour, self._depth):
            thing.release()


def _framebuffer(
    context: moderngl.Context,
    colour: moderngl.Texture | moderngl.Renderbuffer,
    depth: moderngl.Renderbuffer | None = None,
) -> moderngl.Framebuffer:
    """GL does not refuse an attachment that is too large: the framebuffer is then incomplete."""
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

    def __init__(self, context: moderngl.Context, format: Format, clock: MemoryClock) -> None:
        self.before, self.now = Target(context, format), Target(context, format)
        self.has_stepped, self.clock = False, clock

    def step(self) -> None:
        """Begins a new step. What was drawn before the first step was only a look ahead."""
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
        self.cache: Cache[Target] = Cache(_PATIENCE)
        self.scratches: Cache[Scratch] = Cache(_PATIENCE)
        self.memories: dict[Hashable, Feedback] = {}
        self._context = context
        self._taken: Counter[Format] = Counter()
        self._drawn_in: dict[Hashable, int] = {}
        self._steps = 0

    def fresh(self, format: Format) -> Target:
        """One that nothing else uses in this frame."""
        self._taken[format] += 1
        # With the size left out of the role, a resize frees the targets of the size before.
        return self.cache.get((format, self._taken[format]), format.dtype, lambda: Target(self._context, format))

    def scratch(self, format: Format, samples: int) -> Scratch:
        """One to draw into and copy from at once, with as many of the samples as the driver has."""
        while samples > self._context.max_samples:
            samples //= 2
        count = samples if samples > 1 else 0
        return self.scratches.get((format, count), format.dtype, lambda: Scratch(self._context, format, count))

    def feedback(self, name: Hashable, format: Format, new_clock: MemoryClock) -> Feedback:
        """The memory of this name, which starts afresh at another size."""
        if name in self.memories and self.memories[name].now.format != format:
            self.memories.pop(name).release()
        if name not in self.memories:
            self.memories[name] = Feedback(self._context, format, new_clock)
        self._drawn_in[name] = self._steps
        return self.memories[name]

    def end_frame(self, *, advanced: bool) -> None:
        """A memory ends with the first frame that does not draw it."""
        self.cache.end_frame()
        self.scratches.end_frame()
        self._taken.clear()
        if advanced:
            self._drawn_in = {name: step for name, step in self._drawn_in.items() if step == self._steps}
            for name in self.memories.keys() - self._drawn_in.keys():
                self.memories.pop(name).release()
            self._steps += 1

    def save(self) -> dict[Hashable, SavedFeedback]:
        """A copy of each memory."""
        return {name: kept.saved() for name, kept in self.memories.items()}

    def restore(self, saved: dict[Hashable, SavedFeedback]) -> None:
        """Holds these memories and no others."""
        while self.memories:
            self.memories.popitem()[1].release()
        for name, (format, before, now, has_stepped, clock) in saved.items():
            kept = self.memories[name] = Feedback(self._context, format, clock)
            kept.before.texture.write(before)
            kept.now.texture.write(now)
            kept.has_stepped = has_stepped

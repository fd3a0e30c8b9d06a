"""One memory on the GPU: two copies that take turns to be read and drawn."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import moderngl

from runtime.gpu_state.planes import Planes, integer_texture
from runtime.gpu_state.stored import Stored
from shaderc.packing import data_texture_size
from shaderc.program import Program
from shaderc.state.plan import MemoryPlan, nearby_sampler, state_sampler

# Draws a program with these textures into this target.
Run = Callable[[Program, Mapping[str, moderngl.Texture], moderngl.Framebuffer], None]


class Bank:
    """`stored` must have the layout of `plan`."""

    def __init__(self, ctx: moderngl.Context, plan: MemoryPlan, stored: Stored) -> None:
        self.plan, self.shape = plan, stored.shape
        self._ctx = ctx
        self._current, self._next = self._planes(), self._planes()
        self._current.write(stored)
        self._shown = self._current
        self._has_outputs = stored.has_outputs
        self._may_be_unset = True
        self._before: tuple[Planes, bool, bool] | None = None
        self._spare: Planes | None = None
        self._primed: Planes | None = None
        self._list: moderngl.Framebuffer | None = None

    def _planes(self) -> Planes:
        return Planes(self._ctx, self.plan.layout, self.shape)

    def update(self, steps: Sequence[Run], look_ahead: Run) -> None:
        """Takes a frame's steps. With none nothing changes, but outputs that are not known yet are worked out."""
        start = self._current
        self._before = start, self._has_outputs, self._may_be_unset
        for run in steps:
            if self._next is start:  # a third copy keeps it, in case the frame fails
                self._next, self._spare = self._spare or self._planes(), start
            self._step(run)
            self._current, self._next = self._next, self._current
            self._has_outputs, self._may_be_unset = True, False
        self._shown = self._current
        if not self._has_outputs:
            self._step(look_ahead)
            self._shown = self._next

    def _step(self, run: Run) -> None:
        plan = self.plan
        textures = _named(state_sampler, self._current) | _named(nearby_sampler, self._current)
        if plan.prime and (plan.always_prime or self._may_be_unset):
            self._primed = self._primed or self._planes()
            for left in reversed(range(plan.prime_rounds)):
                scratch = self._next if left % 2 else self._primed
                for program, target in zip(plan.prime, scratch.targets):
                    run(program, textures, target)
                textures |= _named(nearby_sampler, scratch)
        passes = plan.step if self._may_be_unset else plan.steady or plan.step
        for program, target in zip(passes, self._next.targets):
            run(program, textures, target)

    def settle(self, *, keep: bool) -> None:
        """Ends a frame. Unless it is to `keep` the frame's steps, it takes them back."""
        if self._before and not keep:
            start, self._has_outputs, self._may_be_unset = self._before
            if self._next is start:
                self._next = self._current
            elif self._spare is start:
                self._spare = self._current
            self._current = start
        self._before = None

    def textures(self) -> dict[str, moderngl.Texture]:
        """What a program that shows the outputs reads."""
        return _named(state_sampler, self._shown)

    def gather(self, run: Run) -> None:
        """Draws the outputs into `outputs`."""
        assert self.plan.gather
        if self._list is None:
            size = data_texture_size(self.shape[0], self.plan.layout.output)
            self._list = self._ctx.framebuffer(integer_texture(self._ctx, size, 4, 4))
        run(self.plan.gather, self.textures(), self._list)

    @property
    def outputs(self) -> moderngl.Texture:
        """The data texture of the list of what the particles gave."""
        assert self._list
        texture = self._list.color_attachments[0]
        assert isinstance(texture, moderngl.Texture)
        return texture

    def read(self) -> Stored:
        """A copy on the host."""
        return self._current.read(self.plan.layout, self._has_outputs)

    def object_count(self) -> int:
        """How many GL objects it holds."""
        return sum(len(planes.textures) + len(planes.targets) for planes in self._copies()) + 2 * bool(self._list)

    def release(self) -> None:
        """Frees the GL objects."""
        for planes in self._copies():
            planes.release()
        if self._list:
            self.outputs.release()
            self._list.release()

    def _copies(self) -> list[Planes]:
        return [planes for planes in (self._current, self._next, self._spare, self._primed) if planes]


def _named(sampler: Callable[[int], str], planes: Planes) -> dict[str, moderngl.Texture]:
    return {sampler(plane): texture for plane, texture in enumerate(planes.textures)}

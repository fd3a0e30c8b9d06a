"""Double-buffers one memory on the GPU: each step reads one copy and draws the other."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import moderngl

from runtime.gl.state.host_copy import HostCopy
from runtime.gl.state.planes import PlaneTextures, integer_texture
from shaderc.packing import data_texture_size
from shaderc.program import MemoryPlan, ShaderProgram
from shaderc.state.layout import nearby_sampler, state_sampler

# Draws a program, with these textures, into this target. The program's uniforms are already bound.
BoundPass = Callable[[ShaderProgram, Mapping[str, moderngl.Texture], moderngl.Framebuffer], None]


class MemoryBuffers:
    """The textures of one memory. `contents` is uploaded at once, and must have the layout of `plan`."""

    def __init__(self, ctx: moderngl.Context, plan: MemoryPlan, contents: HostCopy) -> None:
        self.plan, self.shape = plan, contents.shape
        self._ctx = ctx
        self._current, self._next = self._planes(), self._planes()
        self._current.write(contents)
        self._shown = self._current
        self._has_outputs = contents.has_outputs
        self._may_be_unset = True  # whether any cell may still lack its initial value
        self._before: tuple[PlaneTextures, bool, bool] | None = None  # what a failed frame goes back to
        self._spare: PlaneTextures | None = None
        self._primed: PlaneTextures | None = None
        self._output_list: moderngl.Framebuffer | None = None

    def _planes(self) -> PlaneTextures:
        return PlaneTextures(self._ctx, self.plan.layout, self.shape)

    def update(self, steps: Sequence[BoundPass], preview: BoundPass) -> None:
        """Runs a frame's steps, which may be none.

        If the outputs are still unknown, as before the first step, `preview` computes them in a step that is not kept.
        """
        start = self._current
        self._before = start, self._has_outputs, self._may_be_unset
        for run in steps:
            if self._next is start:  # a third copy preserves the frame's start, in case the frame fails
                self._next, self._spare = self._spare or self._planes(), start
            self._step(run)
            self._current, self._next = self._next, self._current
            self._has_outputs, self._may_be_unset = True, False
        self._shown = self._current
        if not self._has_outputs:
            self._step(preview)
            self._shown = self._next

    def _step(self, run: BoundPass) -> None:
        plan = self.plan
        textures = _by_sampler(state_sampler, self._current) | _by_sampler(nearby_sampler, self._current)
        if plan.prime and (plan.always_prime or self._may_be_unset):
            self._primed = self._primed or self._planes()
            for left in reversed(range(plan.prime_rounds)):
                scratch = self._next if left % 2 else self._primed
                for program, target in zip(plan.prime, scratch.targets):
                    run(program, textures, target)
                textures |= _by_sampler(nearby_sampler, scratch)
        passes = plan.step if self._may_be_unset else plan.initialised_step or plan.step
        for program, target in zip(passes, self._next.targets):
            run(program, textures, target)

    def end_frame(self, *, keep: bool) -> None:
        """Keeps the frame's steps, or undoes them."""
        if self._before and not keep:
            start, self._has_outputs, self._may_be_unset = self._before
            if self._next is start:
                self._next = self._current
            elif self._spare is start:
                self._spare = self._current
            self._current = start
        self._before = None

    def textures(self) -> dict[str, moderngl.Texture]:
        """The planes that hold the latest outputs, by sampler name."""
        return _by_sampler(state_sampler, self._shown)

    def gather(self, run: BoundPass) -> None:
        """Copies the particles' outputs from the planes into the texture `outputs`."""
        assert self.plan.gather
        if self._output_list is None:
            size = data_texture_size(self.shape[0], self.plan.layout.output)
            self._output_list = self._ctx.framebuffer(integer_texture(self._ctx, size, 4, 4))
        run(self.plan.gather, self.textures(), self._output_list)

    @property
    def outputs(self) -> moderngl.Texture:
        """The data texture that lists the particles' outputs."""
        assert self._output_list
        texture = self._output_list.color_attachments[0]
        assert isinstance(texture, moderngl.Texture)
        return texture

    def read(self) -> HostCopy:
        """A copy on the host."""
        return self._current.read(self.plan.layout, self._has_outputs)

    def release(self) -> None:
        """Frees the GL objects."""
        for planes in filter(None, (self._current, self._next, self._spare, self._primed)):
            planes.release()
        if self._output_list:
            self.outputs.release()
            self._output_list.release()


def _by_sampler(sampler: Callable[[int], str], planes: PlaneTextures) -> dict[str, moderngl.Texture]:
    return {sampler(plane): texture for plane, texture in enumerate(planes.textures)}

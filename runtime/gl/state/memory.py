"""Manages the GPU memories of one renderer: which shader or node owns each, when it steps, and how it is saved."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from enum import Enum
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import moderngl
from numpy.typing import NDArray

from pysync.errors import PysyncError
from pysync.ir.types import Type
from pysync.language.definitions import Definition
from pysync.scene import Fill
from pysync.scene.pace import Pace
from pysync.scene.particles import Particles
from pysync.scene.places import Place
from pysync.scene.shaders import arguments_of
from pysync.structs import struct
from runtime.gl.info import FrameInfo
from runtime.gl.memory_clock import MemoryClock
from runtime.gl.state.buffers import BoundPass, MemoryBuffers
from runtime.gl.state.host_copy import HostCopy, blank
from runtime.gl.state.migrate import migrate
from shaderc.packing import frame_uniforms, grid_uniforms
from shaderc.program import MemoryPlan, ShaderProgram
from shaderc.state.passes import compile_particles

# A memory that has not been drawn for this many frames is moved to the host.
_MAX_IDLE_FRAMES = 60

# Fills a target with a program, unblended. It takes the program, the values of the shader's parameters, the built-in
# uniforms, further textures by sampler name, and the target.
RunPass = Callable[
    [ShaderProgram, Mapping[str, object], dict[str, bytes], Mapping[str, moderngl.Texture], moderngl.Framebuffer], None
]


class _Owner(NamedTuple):
    """Identifies a memory in a way that survives a reload.

    `ordinal` tells apart different definitions that have the same name and key, in the order of their first drawing.
    """

    name: str
    key: Hashable
    ordinal: int = 0


@struct(frozen=True, slots=True)
class SavedMemories:
    """A copy of every memory, on the host. It can be restored many times, and after an edit."""

    memories: Mapping[_Owner, HostCopy]
    clocks: Mapping[_Owner, MemoryClock]

    @property
    def nbytes(self) -> int:
        """Its size in bytes."""
        return sum(contents.words.nbytes for contents in self.memories.values())


class GpuMemory:
    """The memories of shaders' pixels and of particles.

    Between `begin_frame` and `end_frame`, each memory steps the first time that it is asked for.
    """

    def __init__(self, ctx: moderngl.Context) -> None:
        self._ctx = ctx
        self._on_gpu: dict[_Owner, MemoryBuffers] = {}
        self._on_host: dict[_Owner, HostCopy] = {}
        self._idle: dict[_Owner, int] = {}
        self._drawn: dict[_Owner, Definition] = {}
        self._ordinals: WeakKeyDictionary[Definition, dict[Hashable, int]] = WeakKeyDictionary()
        self._clocks: dict[_Owner, MemoryClock] = {}
        self._advanced_clocks: dict[_Owner, MemoryClock] = {}  # until the frame is known to have succeeded
        self._advance = True
        self._notes: list[str] = []

    def begin_frame(self, advance: bool) -> None:
        """Starts a frame. Without `advance`, the frame shows the memories as they are."""
        self._advance, self._drawn, self._advanced_clocks = advance, {}, {}

    def end_frame(self, *, failed: bool = False) -> None:
        """Ends a frame. If it `failed`, its steps are undone."""
        if not failed:
            self._clocks |= self._advanced_clocks
        for owner, buffers in list(self._on_gpu.items()):
            buffers.end_frame(keep=not failed)
            self._idle[owner] = 0 if owner in self._drawn else self._idle.get(owner, 0) + 1
            if self._idle[owner] > _MAX_IDLE_FRAMES:
                self._move_to_host(owner)

    def pixels(
        self, fill: Fill, plan: MemoryPlan, info: FrameInfo, cells: tuple[int, int], run_pass: RunPass
    ) -> tuple[dict[str, moderngl.Texture], dict[str, bytes]]:
        """Steps a shader's pixels, and gives the textures and the frame uniforms to show them with."""
        shader, grid = fill.shader.shader, grid_uniforms(info.size, cells)
        owner, is_new = self._claim(shader, fill.key)
        width, height = cells
        if not is_new and self._on_gpu[owner].shape != (height, width):
            title = f"`{shader.__name__}` has memory, and is drawn at two sizes in one frame"
            raise Place(shader.function.__code__, 0, None).refuse(title, "give each `Fill` a `key=` of its own")
        values = arguments_of(fill.shader)

        def bind_at(moment: FrameInfo) -> BoundPass:
            return _bind(run_pass, values, frame_uniforms(info.size, cells, *moment.clock) | grid)

        moments = self._steps_due(owner, fill._pace, info) if is_new else []
        latest = self._clock(owner).latest(fill._pace, info)
        if is_new:
            self._buffers_for(owner, plan, (height, width)).update(list(map(bind_at, moments)), bind_at(latest))
        return self._on_gpu[owner].textures(), latest.uniforms | grid

    def particles(self, particles: Particles, element: Type, info: FrameInfo, run_pass: RunPass) -> moderngl.Texture:
        """Steps particles, and gives the data texture of their outputs, which must be of the type `element`."""
        plan = particle_plan(particles)
        assert plan.layout.output is element
        owner, is_new = self._claim(particles.node, particles.key)
        if not is_new and self._on_gpu[owner].shape != (particles.count,):
            title = f"`{particles.node.__name__}` is drawn with two counts in one frame"
            raise particles._place.refuse(title, "give each `Particles` a `key=` of its own")
        if is_new:
            buffers, run = self._buffers_for(owner, plan, (particles.count,)), _bind(run_pass, particles.inputs, {})
            try:
                buffers.update([run for _ in self._steps_due(owner, particles._pace, info)], run)
                buffers.gather(run)
            except PysyncError as error:
                raise particles._blame(error) from None
        return self._on_gpu[owner].outputs

    def _clock(self, owner: _Owner) -> MemoryClock:
        return self._advanced_clocks.get(owner) or self._clocks.get(owner) or MemoryClock()

    def _steps_due(self, owner: _Owner, pace: Pace, info: FrameInfo) -> list[FrameInfo]:
        if not self._advance:
            return []
        self._advanced_clocks[owner], moments = self._clock(owner).after(pace, info)
        return moments

    def _claim(self, definition: Definition, key: Hashable) -> tuple[_Owner, bool]:
        """Marks a memory as drawn in this frame. Returns its owner, and whether this is the first time in the frame."""
        owner = self._owner(definition, key)
        while self._drawn.get(owner, definition) is not definition:
            owner = owner._replace(ordinal=owner.ordinal + 1)
        is_new = owner not in self._drawn
        if owner.ordinal:
            self._ordinals.setdefault(definition, {})[owner.key] = owner.ordinal
        self._drawn[owner] = definition
        return owner, is_new

    def _owner(self, definition: Definition, key: Hashable) -> _Owner:
        # A reload makes new classes, whose instances equal none of the old ones, so such keys are compared as text.
        stable_key = repr(key) if isinstance(key, Enum) or hasattr(key, "__dataclass_fields__") else key
        return _Owner(definition.__qualname__, stable_key, self._ordinals.get(definition, {}).get(stable_key, 0))

    def _buffers_for(self, owner: _Owner, plan: MemoryPlan, shape: tuple[int, ...]) -> MemoryBuffers:
        buffers = self._on_gpu.get(owner)
        if buffers and buffers.plan is plan and buffers.shape == shape:
            return buffers
        self._move_to_host(owner)
        contents = self._initial_contents(owner, plan, shape)
        self._on_gpu[owner] = buffers = MemoryBuffers(self._ctx, plan, contents)
        self._on_host.pop(owner, None)
        return buffers

    def _initial_contents(self, owner: _Owner, plan: MemoryPlan, shape: tuple[int, ...]) -> HostCopy:
        """The old memory in the new layout. A resized grid starts afresh; a new count keeps the first particles."""
        old, fresh = self._on_host.get(owner), blank(plan.layout, shape)
        if old is None or (old.shape != shape and (len(shape), len(old.shape)) != (1, 1)):
            return fresh
        kept, notes = migrate(old, plan.layout)
        self._notes += [f"in `{owner.name}` on the GPU, {note}" for note in notes]
        if kept.shape == shape:
            return kept
        fresh.words[: kept.shape[0]] = kept.words[: shape[0]]
        return fresh

    def _move_to_host(self, owner: _Owner) -> None:
        if buffers := self._on_gpu.pop(owner, None):
            self._on_host[owner] = buffers.read()
            self._idle.pop(owner, None)
            buffers.release()

    def read(self, definition: Definition, key: Hashable = None) -> dict[str, NDArray[Any]]:
        """The remembered values of a shader's pixels or of a node's particles, by path."""
        owner = self._owner(definition, key)
        contents = self._on_gpu[owner].read() if owner in self._on_gpu else self._on_host.get(owner)
        if contents is None:
            copy = "" if key is None else f" with the key {key!r}"
            raise PysyncError(f"`{definition.__name__}`{copy} has no memory on the GPU: no frame has drawn it")
        return contents.arrays()

    def checkpoint(self) -> SavedMemories | None:
        """A copy of every memory, or None if there are none."""
        memories = self._on_host | {owner: buffers.read() for owner, buffers in self._on_gpu.items()}
        return SavedMemories(memories, dict(self._clocks)) if memories else None

    def restore(self, checkpoint: SavedMemories | None) -> None:
        """Frees every memory, and then goes back to a checkpoint, or with None to the start."""
        for buffers in self._on_gpu.values():
            buffers.release()
        self._on_gpu, self._on_host, self._idle, self._clocks = {}, {}, {}, {}
        if checkpoint:
            self._on_host, self._clocks = dict(checkpoint.memories), dict(checkpoint.clocks)

    def take_notes(self) -> list[str]:
        """A message for each remembered value that an edit has reset since the last call."""
        notes, self._notes = list(dict.fromkeys(self._notes)), []
        return notes


def _bind(run_pass: RunPass, values: Mapping[str, object], frame: dict[str, bytes]) -> BoundPass:
    return lambda program, textures, target: run_pass(program, values, frame, textures, target)


def particle_plan(particles: Particles) -> MemoryPlan:
    """The compiled passes for these particles. Raises CompileError if their node cannot run on the GPU."""
    types = particles._input_types()
    plan: MemoryPlan = particles._keep(("plan", types), lambda: compile_particles(particles.node, types))
    return plan

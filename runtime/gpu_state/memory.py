"""All the GPU memories of one renderer: whose each is, when it steps, and how it is saved.

Most apps have none, so the rest of this package is imported only when one is drawn.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from enum import Enum
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol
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
from shaderc import Program, frame_uniforms
from shaderc.packing import grid_uniforms

if TYPE_CHECKING:
    from runtime.gpu_state.bank import Bank, Run
    from runtime.gpu_state.stored import Stored
    from shaderc.state.plan import MemoryPlan

# A memory that has not been drawn for so many frames waits on the host.
_IDLE_FRAMES = 60


class Host(Protocol):
    """What the renderer does for a memory."""

    def run(
        self,
        program: Program,
        values: Mapping[str, object],
        frame: dict[str, bytes],
        textures: Mapping[str, moderngl.Texture],
        target: moderngl.Framebuffer,
    ) -> None:
        """Fills the target with a program, unblended, given its parameters, frame uniforms and further samplers."""


class _Owner(NamedTuple):
    """Names a memory in terms that outlast a reload. `twin` tells apart definitions of one name, as first drawn."""

    name: str
    key: Hashable
    twin: int = 0


@struct(frozen=True, slots=True)
class SavedMemories:
    """Every memory, on the host. It can be restored many times, and after an edit."""

    memories: Mapping[_Owner, Stored]
    clocks: Mapping[_Owner, MemoryClock]

    @property
    def nbytes(self) -> int:
        """How much room it takes."""
        return sum(stored.words.nbytes for stored in self.memories.values())


class GpuMemory:
    """Between `begin_frame` and `end_frame`, each memory steps the first time that it is asked for."""

    def __init__(self, ctx: moderngl.Context, host: Host) -> None:
        self._ctx, self._host = ctx, host
        self._banks: dict[_Owner, Bank] = {}
        self._waiting: dict[_Owner, Stored] = {}
        self._idle: dict[_Owner, int] = {}
        self._drawn: dict[_Owner, Definition] = {}
        self._twins: WeakKeyDictionary[Definition, dict[Hashable, int]] = WeakKeyDictionary()
        self._clocks: dict[_Owner, MemoryClock] = {}
        self._advanced_clocks: dict[_Owner, MemoryClock] = {}  # until the frame is known to have succeeded
        self._advance = True
        self._notes: list[str] = []

    def begin_frame(self, advance: bool) -> None:
        """Without `advance`, the frame shows the memories as they are."""
        self._advance, self._drawn, self._advanced_clocks = advance, {}, {}

    def end_frame(self, *, failed: bool = False) -> None:
        """A frame that `failed` has its steps taken back."""
        if not failed:
            self._clocks |= self._advanced_clocks
        for owner, bank in list(self._banks.items()):
            bank.settle(keep=not failed)
            self._idle[owner] = 0 if owner in self._drawn else self._idle.get(owner, 0) + 1
            if self._idle[owner] > _IDLE_FRAMES:
                self._put_away(owner)

    def pixels(
        self, fill: Fill, plan: MemoryPlan, info: FrameInfo, cells: tuple[int, int]
    ) -> tuple[dict[str, moderngl.Texture], dict[str, bytes]]:
        """Steps a shader's pixels, and gives the textures and the frame uniforms to show them with."""
        shader, grid = fill.shader.shader, grid_uniforms(info.size, cells)
        owner, is_new = self._claim(shader, fill.key)
        width, height = cells
        if not is_new and self._banks[owner].shape != (height, width):
            title = f"`{shader.__name__}` has memory, and is drawn at two sizes in one frame"
            raise Place(shader.function.__code__, 0, None).refuse(title, "give each `Fill` a `key=` of its own")
        values = arguments_of(fill.shader)

        def runner(moment: FrameInfo) -> Run:
            return self._runner(values, frame_uniforms(info.size, cells, *moment.clock) | grid)

        moments = self._steps_due(owner, fill._pace, info) if is_new else []
        latest = self._clock(owner).latest(fill._pace, info)
        if is_new:
            self._bank(owner, plan, (height, width)).update(list(map(runner, moments)), runner(latest))
        return self._banks[owner].textures(), latest.uniforms | grid

    def particles(self, particles: Particles, element: Type, info: FrameInfo) -> moderngl.Texture:
        """Steps particles, and gives the data texture of their outputs, which must be of the type `element`."""
        plan = plan_of(particles)
        assert plan.layout.output is element
        owner, is_new = self._claim(particles.node, particles.key)
        if not is_new and self._banks[owner].shape != (particles.count,):
            title = f"`{particles.node.__name__}` is drawn with two counts in one frame"
            raise particles._place.refuse(title, "give each `Particles` a `key=` of its own")
        if is_new:
            bank, run = self._bank(owner, plan, (particles.count,)), self._runner(particles.inputs, {})
            try:
                bank.update([run for _ in self._steps_due(owner, particles._pace, info)], run)
                bank.gather(run)
            except PysyncError as error:
                raise particles._blame(error) from None
        return self._banks[owner].outputs

    def _clock(self, owner: _Owner) -> MemoryClock:
        return self._advanced_clocks.get(owner) or self._clocks.get(owner) or MemoryClock()

    def _steps_due(self, owner: _Owner, pace: Pace, info: FrameInfo) -> list[FrameInfo]:
        if not self._advance:
            return []
        self._advanced_clocks[owner], moments = self._clock(owner).after(pace, info)
        return moments

    def _runner(self, values: Mapping[str, object], frame: dict[str, bytes]) -> Run:
        return lambda program, textures, target: self._host.run(program, values, frame, textures, target)

    def _claim(self, definition: Definition, key: Hashable) -> tuple[_Owner, bool]:
        """Whose memory this is, and whether it is the first to draw it in this frame."""
        owner = self._owner(definition, key)
        while self._drawn.get(owner, definition) is not definition:
            owner = owner._replace(twin=owner.twin + 1)
        is_new = owner not in self._drawn
        if owner.twin:
            self._twins.setdefault(definition, {})[owner.key] = owner.twin
        self._drawn[owner] = definition
        return owner, is_new

    def _owner(self, definition: Definition, key: Hashable) -> _Owner:
        # A reload makes new classes, whose members equal none of the old ones.
        lasting = repr(key) if isinstance(key, Enum) or hasattr(key, "__dataclass_fields__") else key
        return _Owner(definition.__qualname__, lasting, self._twins.get(definition, {}).get(lasting, 0))

    def _bank(self, owner: _Owner, plan: MemoryPlan, shape: tuple[int, ...]) -> Bank:
        bank = self._banks.get(owner)
        if bank and bank.plan is plan and bank.shape == shape:
            return bank
        from runtime.gpu_state.bank import Bank

        self._put_away(owner)
        stored = self._fitted(owner, plan, shape)
        self._banks[owner] = bank = Bank(self._ctx, plan, stored)
        self._waiting.pop(owner, None)
        return bank

    def _fitted(self, owner: _Owner, plan: MemoryPlan, shape: tuple[int, ...]) -> Stored:
        """What can be kept: nothing of a grid of another size, and the first particles of another number."""
        from runtime.gpu_state.migrate import migrate
        from runtime.gpu_state.stored import blank

        old, fresh = self._waiting.get(owner), blank(plan.layout, shape)
        if old is None or (old.shape != shape and (len(shape), len(old.shape)) != (1, 1)):
            return fresh
        kept, notes = migrate(old, plan.layout)
        self._notes += [f"in `{owner.name}` on the GPU, {note}" for note in notes]
        if kept.shape == shape:
            return kept
        fresh.words[: kept.shape[0]] = kept.words[: shape[0]]
        return fresh

    def _put_away(self, owner: _Owner) -> None:
        if bank := self._banks.pop(owner, None):
            self._waiting[owner] = bank.read()
            self._idle.pop(owner, None)
            bank.release()

    def read(self, definition: Definition, key: Hashable = None) -> dict[str, NDArray[Any]]:
        """The remembered values of a shader's pixels or of a node's particles, by path."""
        owner = self._owner(definition, key)
        stored = self._banks[owner].read() if owner in self._banks else self._waiting.get(owner)
        if stored is None:
            copy = "" if key is None else f" with the key {key!r}"
            raise PysyncError(f"`{definition.__name__}`{copy} has no memory on the GPU: no frame has drawn it")
        return stored.arrays()

    def checkpoint(self) -> SavedMemories | None:
        """A copy of everything, or None if there is nothing."""
        memories = self._waiting | {owner: bank.read() for owner, bank in self._banks.items()}
        return SavedMemories(memories, dict(self._clocks)) if memories else None

    def restore(self, checkpoint: SavedMemories | None) -> None:
        """Goes back to a checkpoint, or with None to the start."""
        self.release()
        if checkpoint:
            self._waiting, self._clocks = dict(checkpoint.memories), dict(checkpoint.clocks)

    def take_notes(self) -> list[str]:
        """A line for each value that has restarted since the last call, because of an edit."""
        notes, self._notes = list(dict.fromkeys(self._notes)), []
        return notes

    def object_count(self) -> int:
        """How many GL objects it holds."""
        return sum(bank.object_count() for bank in self._banks.values())

    def release(self) -> None:
        """Frees every memory."""
        for bank in self._banks.values():
            bank.release()
        self._banks, self._waiting, self._idle, self._clocks = {}, {}, {}, {}


def plan_of(particles: Particles) -> MemoryPlan:
    """The compiled passes. Raises CompileError if the node cannot run on the GPU."""
    from shaderc.state.passes import compile_particles

    types = particles._input_types()
    plan: MemoryPlan = particles._keep(("plan", types), lambda: compile_particles(particles.node, types))
    return plan

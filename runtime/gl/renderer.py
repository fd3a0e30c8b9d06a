"""Draws frames, and keeps their GL objects from one to the next."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import moderngl

from pysync.reuse import CodeCache
from pysync.scene import Frame
from pysync.structs import struct
from runtime.gl.assets import Assets
from runtime.gl.info import FrameInfo
from runtime.gl.lettering import Lettering
from runtime.gl.painter import Painter
from runtime.gl.plan import Planner
from runtime.gl.programs import Programs
from runtime.gl.quads import QuadsByKind
from runtime.gl.targets import SavedFeedback, Targets
from runtime.gl.uploads import Uploads
from runtime.gpu_state.memory import GpuMemory, SavedMemories
from shaderc import Program


@struct(frozen=True)
class GpuCheckpoint:
    """All the memory of a renderer, copied to the host: that of passes, and that of nodes."""

    passes: dict[Hashable, SavedFeedback]
    nodes: SavedMemories | None

    @property
    def nbytes(self) -> int:
        """Its size."""
        nodes = 0 if self.nodes is None else self.nodes.nbytes
        return nodes + sum(len(saved.before) + len(saved.now) for saved in self.passes.values())


class Renderer:
    """Call each method with its context current. Nothing is ever released by the garbage collector."""

    def __init__(
        self, context: moderngl.Context, quads: QuadsByKind | None = None, code_cache: CodeCache | None = None
    ) -> None:
        self.context = context
        self.programs = Programs(context, code_cache)
        self.uploads = Uploads(context)
        self.targets = Targets(context)
        self.lettering = Lettering(context)
        self.quads = QuadsByKind(context) if quads is None else quads
        self.memory = GpuMemory(context, self)
        self._painter: Painter | None = None

    def prepare(self, frame: Frame) -> None:
        """Compiles, links and loads what the frame needs, and raises what drawing it would. No memory changes."""
        self._plan(frame)

    def draw(self, frame: Frame, target: moderngl.Framebuffer, info: FrameInfo, advance: bool = True) -> None:
        """Draws into a single-sample RGBA target. Without `advance` it steps no memory, and so draws the same again.

        If the frame is at fault, this raises a `PysyncError` and leaves the target as it was.
        """
        planner = self._plan(frame)
        if min(*info.pixels, *info.size) <= 0:
            return
        self._painter, failed = Painter(self, planner, info, advance), True
        bound_before = self.context.fbo
        self.memory.begin_frame(advance)
        try:
            self._painter.paint_frame(target)
            failed = False
        finally:
            self._painter = None
            # moderngl binds the last used framebuffer again and again, even once it has been released.
            if bound_before is not None and not isinstance(bound_before.mglo, moderngl.InvalidObject):
                bound_before.use()
            self.memory.end_frame(failed=failed)
            self.targets.end_frame(advanced=advance and not failed)
            for keeper in (*self._caches(), self.uploads.assets, self.lettering):
                keeper.end_frame()

    @property
    def files(self) -> set[str]:
        """The image and mesh files in use, those that could not be read included."""
        return self.uploads.assets.paths

    def forget(self, *paths: str) -> None:
        """Has the next draw raise, once, if one of these files has gone bad. Its last good content stays."""
        self.uploads.assets.recheck(paths)

    def restart(self) -> None:
        """Forgets every memory and every file's last good content, and keeps what is only cached."""
        self.restore(None)
        self.uploads.assets = Assets()

    def checkpoint(self) -> GpuCheckpoint | None:
        """A copy of the memory on the GPU, or None if there is none."""
        passes, nodes = self.targets.save(), self.memory.checkpoint()
        return GpuCheckpoint(passes, nodes) if passes or nodes is not None else None

    def restore(self, checkpoint: GpuCheckpoint | None) -> None:
        """Puts the memory back. With None it starts afresh."""
        self.targets.restore(checkpoint.passes if checkpoint else {})
        self.memory.restore(checkpoint.nodes if checkpoint else None)

    def run(
        self,
        program: Program,
        values: Mapping[str, object],
        frame: dict[str, bytes],
        textures: Mapping[str, moderngl.Texture],
        target: moderngl.Framebuffer,
    ) -> None:
        """Steps a memory, for `GpuMemory`, while a frame is being drawn."""
        assert self._painter is not None
        self._painter.run(program, values, frame, textures, target)

    def take_notes(self) -> list[str]:
        """A line for each memory that an edit has restarted since the last call."""
        return self.memory.take_notes()

    def object_counts(self) -> dict[str, int]:
        """How many things of each kind it holds on the GPU."""
        return {
            "programs": len(self.programs.cache) + len(self.quads),
            "textures": len(self.uploads.textures) + len(self.lettering.pages),
            "buffers": len(self.uploads.buffers),
            "vertex arrays": len(self.uploads.vertex_arrays),
            "targets": len(self.targets.cache) + len(self.targets.scratches) + 2 * len(self.targets.memories),
            "node memory": self.memory.object_count(),
        }

    def release(self) -> None:
        """Frees every GL object."""
        self.restore(None)
        targets = self.targets.cache, self.targets.scratches
        for thing in (*self._caches(), *targets, self.lettering, self.quads):
            thing.release()

    def _caches(self) -> Iterable[Any]:
        return self.uploads.vertex_arrays, self.uploads.buffers, self.uploads.textures, self.programs.cache

    def _plan(self, frame: Frame) -> Planner:
        planner = Planner(self.programs, self.uploads)
        try:
            planner.plan(frame)
        except BaseException:
            # What the attempt made is otherwise never replaced, however many more fail.
            for cache in self._caches():
                cache.end_frame()
            raise
        return planner

"""Draws frames, and keeps their GL objects from one to the next."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import moderngl

from pysync.scene import Frame
from pysync.structs import struct
from runtime.gl.assets import AssetFiles
from runtime.gl.info import FrameInfo
from runtime.gl.items2d.glyphs import GlyphAtlas
from runtime.gl.items2d.quads import QuadsByKind
from runtime.gl.painter import Painter
from runtime.gl.plan import Planner
from runtime.gl.programs import Programs
from runtime.gl.state.memory import GpuMemory, SavedMemories
from runtime.gl.targets import SavedFeedback, Targets
from runtime.gl.uploads import Uploads


@struct(frozen=True)
class GpuCheckpoint:
    """All the memory of a renderer, copied to the host: that of passes, and that of nodes."""

    passes: dict[Hashable, SavedFeedback]
    nodes: SavedMemories | None

    @property
    def nbytes(self) -> int:
        """Its size in bytes."""
        nodes = 0 if self.nodes is None else self.nodes.nbytes
        return nodes + sum(len(saved.before) + len(saved.now) for saved in self.passes.values())


class Renderer:
    """Draws frames with one GL context, which must be current for every call.

    Call `release` when done, since the garbage collector frees no GL object.
    """

    def __init__(self, context: moderngl.Context) -> None:
        self.context = context
        self.programs = Programs(context)
        self.uploads = Uploads(context)
        self.targets = Targets(context)
        self.glyphs = GlyphAtlas(context)
        self.quads = QuadsByKind(context)
        self.memory = GpuMemory(context)

    def prepare(self, frame: Frame) -> Planner:
        """Plans the frame: compiles, links and loads what it needs, and raises as `draw` would. No memory changes."""
        planner = Planner(self.programs, self.uploads)
        try:
            planner.plan(frame)
        except BaseException:
            # Without this, the objects made by a series of failed attempts would pile up.
            for cache in self._caches():
                cache.end_frame()
            raise
        return planner

    def draw(self, frame: Frame, target: moderngl.Framebuffer, info: FrameInfo, advance: bool = True) -> None:
        """Draws the frame into a single-sample RGBA target.

        With `advance=False` no memory steps, so the same picture is drawn again. If the frame is faulty, this raises
        `PysyncError` and leaves the target as it was.
        """
        planner = self.prepare(frame)
        if min(*info.pixels, *info.size) <= 0:
            return
        bound_before, failed = self.context.fbo, True
        self.memory.begin_frame(advance)
        try:
            Painter(self, planner, info, advance).paint_frame(target)
            failed = False
        finally:
            # moderngl keeps rebinding the framebuffer that was used last, even once that has been released.
            if bound_before is not None and not isinstance(bound_before.mglo, moderngl.InvalidObject):
                bound_before.use()
            self.memory.end_frame(failed=failed)
            self.targets.end_frame(advanced=advance and not failed)
            for cache in (*self._caches(), self.uploads.assets, self.glyphs):
                cache.end_frame()

    @property
    def files(self) -> set[str]:
        """The image and mesh files in use, including those that could not be read."""
        return self.uploads.assets.paths

    def recheck(self, *paths: str) -> None:
        """Makes the next draw raise, once, if one of these files has turned bad. Its last good content is kept."""
        self.uploads.assets.recheck(paths)

    def restart(self) -> None:
        """Forgets every memory and every file's last good content. Caches, which change no picture, are kept."""
        self.restore(None)
        self.uploads.assets = AssetFiles()

    def checkpoint(self) -> GpuCheckpoint | None:
        """A copy of the memory on the GPU, or None if there is none."""
        passes, nodes = self.targets.save(), self.memory.checkpoint()
        return GpuCheckpoint(passes, nodes) if passes or nodes is not None else None

    def restore(self, checkpoint: GpuCheckpoint | None) -> None:
        """Restores the memory from a checkpoint, or with None resets it."""
        self.targets.restore(checkpoint.passes if checkpoint else {})
        self.memory.restore(checkpoint.nodes if checkpoint else None)

    def take_notes(self) -> list[str]:
        """A message for each remembered value that an edit has reset since the last call."""
        return self.memory.take_notes()

    def release(self) -> None:
        """Frees every GL object."""
        self.restore(None)
        targets = self.targets.cache, self.targets.mesh_targets
        for resource in (*self._caches(), *targets, self.glyphs, self.quads):
            resource.release()

    def _caches(self) -> Iterable[Any]:
        return self.uploads.vertex_arrays, self.uploads.buffers, self.uploads.textures, self.programs.cache

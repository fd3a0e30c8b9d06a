"""Runs the draw commands of a planned frame."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import moderngl

from pysync.scene import Draw, Fill, Pass
from runtime.gl import plan
from runtime.gl.info import FrameInfo
from runtime.gl.items2d.seam_rows import BatchRows, SpriteSheet, seamless_rows, with_empty_pieces
from runtime.gl.plan import PicturePlan, PreviousFrame, ShaderCall, ShapeBatch, SpriteBatch, TextBatch
from runtime.gl.targets import DTYPES, Feedback, Format, Target
from runtime.gl.uploads import set_sampling
from shaderc.packing import ListData, point_uniforms
from shaderc.program import ShaderProgram

if TYPE_CHECKING:
    from runtime.gl.renderer import Renderer

_MODES = {
    "triangles": moderngl.TRIANGLES,
    "triangle_strip": moderngl.TRIANGLE_STRIP,
    "lines": moderngl.LINES,
    "line_strip": moderngl.LINE_STRIP,
    "points": moderngl.POINTS,
}
# The factors for the new colour, the old colour, the new alpha and the old alpha.
_BLENDS = {
    "alpha": (moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA),
    "premultiplied": (moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA),
    "add": (moderngl.SRC_ALPHA, moderngl.ONE, moderngl.ZERO, moderngl.ONE),
    "multiply": (moderngl.DST_COLOR, moderngl.ZERO, moderngl.ZERO, moderngl.ONE),
}


class Painter:
    """Draws the pictures of one frame, with its renderer's GL objects."""

    def __init__(self, renderer: Renderer, planner: plan.Planner, info: FrameInfo, advance: bool) -> None:
        self._renderer, self._context, self._planner = renderer, renderer.context, planner
        self._info, self._advance = info, advance
        self._textures: dict[PicturePlan | PreviousFrame, moderngl.Texture] = {}
        self._picture, self._reader = planner.pictures[None], ""

    def paint_frame(self, target: moderngl.Framebuffer) -> None:
        """Draws the passes, and then the frame that reads them."""
        *passes, whole = self._planner.pictures.values()
        self._context.depth_func = "<="
        for picture in passes:
            self._paint_pass(picture)
        attached = target.color_attachments
        self._paint(whole, target, self._info, attached[0].dtype if attached else "f1")

    def _run_pass(
        self,
        program: ShaderProgram,
        values: Mapping[str, object],
        frame: dict[str, bytes],
        textures: Mapping[str, moderngl.Texture],
        target: moderngl.Framebuffer,
    ) -> None:
        """Draws one pass of a memory's step, for `GpuMemory`. See `RunPass`."""
        inputs = self._planner.inputs_within(self._picture, program.fragment, values, self._reader)
        bound = {**self._textures_of(inputs), **textures}
        linked = self._renderer.programs.linked(program, ("memory", self._reader))
        linked.send([*inputs.uniforms, *frame.items()], bound)
        _begin_drawing(target, "none")
        linked.fill()

    def _paint_pass(self, picture: PicturePlan) -> None:
        """Draws a pass into a texture, for the pictures after it to read."""
        drawn, targets = picture.drawn, self._renderer.targets
        assert drawn is not None
        info, dtype = self._info.inside(drawn, is_dense=picture.is_dense), DTYPES[drawn.dtype]
        if picture.memory is None:
            target = targets.fresh(Format(info.pixels, dtype))
            self._paint(picture, target.framebuffer, info, dtype)
        else:
            feedback = targets.feedback(picture.memory, Format(info.pixels, dtype))
            moments: list[FrameInfo] = []
            if self._advance:
                feedback.clock, moments = feedback.clock.after(drawn._pace, info)
            for moment in moments:
                feedback.step()
                self._paint_on_previous(picture, drawn, feedback, moment)
            if not moments:  # the latest step is drawn again, with this frame's items
                self._paint_on_previous(picture, drawn, feedback, feedback.clock.latest(drawn._pace, info))
            target = feedback.now
        self._publish(picture, target, drawn._sampling)

    def _paint_on_previous(self, picture: PicturePlan, drawn: Pass, feedback: Feedback, info: FrameInfo) -> None:
        target = feedback.now.framebuffer
        self._publish(PreviousFrame(picture), feedback.before, drawn._sampling)
        if picture.frame.clear is None:
            target.use()  # a copy obeys the scissor box of the framebuffer in use
            self._context.copy_framebuffer(target, feedback.before.framebuffer)
        self._paint(picture, target, info, DTYPES[drawn.dtype])

    def _paint(self, picture: PicturePlan, target: moderngl.Framebuffer, info: FrameInfo, dtype: str) -> None:
        """Draws one picture. If it has meshes, it goes through a `MeshTarget`, which has depth and multisampling."""
        self._picture, clear, mesh_target = picture, picture.frame.clear, None
        if picture.has_mesh:
            samples = 1 if dtype == "f4" else picture.frame.samples
            mesh_target = self._renderer.targets.mesh_target(Format(info.pixels, dtype), samples)
        surface = mesh_target.framebuffer if mesh_target else target
        surface.use()
        surface.depth_mask, surface.viewport = True, (0, 0, *info.pixels)
        if clear is not None and (mesh_target or not picture.starts_covered):
            red, green, blue, alpha = clear
            surface.clear(red * alpha, green * alpha, blue * alpha, alpha)
        elif mesh_target:
            surface.clear()
            self._context.copy_framebuffer(mesh_target.without_depth, target)
        self._draw_commands(picture.commands, surface, info, is_float32=dtype == "f4")
        _begin_drawing(target, "none")
        if mesh_target:
            self._context.copy_framebuffer(target, mesh_target.without_depth)

    def _textures_of(self, inputs: plan.ProgramInputs) -> dict[str, moderngl.Texture]:
        return {name: self._texture(source) for name, source in inputs.sources.items()}

    def _publish(self, source: PicturePlan | PreviousFrame, target: Target, sampling: tuple[str, str, bool]) -> None:
        """Makes a finished target available to the samplers that read `source`."""
        set_sampling(target.texture, *sampling)
        self._textures[source] = target.texture

    def _texture(self, source: plan.Source) -> moderngl.Texture:
        if isinstance(source, ListData):
            return self._renderer.memory.particles(source.items, source.element, self._info, self._run_pass)
        return source if isinstance(source, moderngl.Texture) else self._textures[source]

    def _draw_commands(
        self, commands: list[plan.Command], surface: moderngl.Framebuffer, info: FrameInfo, *, is_float32: bool
    ) -> None:
        batches = {
            index: self._batch_rows(command)
            for index, command in enumerate(commands)
            if isinstance(command, ShapeBatch | SpriteBatch)
        }
        seamless, quads = seamless_rows(batches, info), self._renderer.quads
        uniforms = {"viewport.size": info.size, "viewport.pixel": 1 / info.density, "pixels": info.pixels}
        for index, command in enumerate(commands):
            if isinstance(command, ShaderCall):
                self._call(command, surface, info, is_float32)
                continue
            _begin_drawing(surface, "premultiplied")
            if isinstance(command, TextBatch):
                for page, rows in self._renderer.glyphs.rows_for(command.texts, info):
                    quads["glyph"].draw(rows, uniforms, page)
            elif isinstance(command, SpriteBatch) and (sheet := batches[index].sheet):
                rows = seamless[index] if index in seamless else with_empty_pieces(command.rows)
                quads["sprite"].draw(rows, uniforms | sheet.uniforms, self._texture(command.source))
            elif not isinstance(command, ShapeBatch):
                raise NotImplementedError(f"`Painter._draw_commands` has no case for {type(command).__name__}")
            elif index in seamless:
                quads["seamless_shape"].draw(seamless[index], uniforms)
            else:
                quads["shape"].draw(command.rows, uniforms)

    def _batch_rows(self, batch: ShapeBatch | SpriteBatch) -> BatchRows:
        if isinstance(batch, ShapeBatch):
            return BatchRows(batch.rows, None)
        texture, source, (filter, _, mipmaps) = self._texture(batch.source), batch.source, batch.sampling
        picture = source.picture if isinstance(source, PreviousFrame) else source
        drawn = picture.drawn if isinstance(picture, PicturePlan) else None
        natural_size = self._info.inside(drawn).size if drawn else texture.size
        sheet = SpriteSheet(texture.size, natural_size, filter == "nearest", mipmaps, texture.extra)
        return BatchRows(batch.rows, sheet)

    def _call(self, call: ShaderCall, surface: moderngl.Framebuffer, info: FrameInfo, is_float32: bool) -> None:
        item = call.item
        self._reader = (item.shader if isinstance(item, Fill) else item.vertex).shader.__qualname__
        textures = self._textures_of(call.inputs)
        uniforms = [*call.inputs.uniforms, *info.uniforms.items()]
        cells = info.cells(self._picture.drawn.scale if self._picture.drawn else 1)
        if call.program.memory is not None and isinstance(item, Fill):
            planes, step_uniforms = self._renderer.memory.pixels(item, call.program.memory, info, cells, self._run_pass)
            textures |= planes
            uniforms = [*call.inputs.uniforms, *step_uniforms.items()]
        elif call.mesh is not None:
            scale = max(info.pixels) / max(cells)
            uniforms += point_uniforms(scale).items()
            self._context.point_size = scale
            self._context.line_width = min(scale, self._context.info["GL_ALIASED_LINE_WIDTH_RANGE"][1])
        call.linked.send(uniforms, textures)
        blend = "none" if is_float32 and call.blend == "alpha" else call.blend
        if call.mesh is None:
            _begin_drawing(surface, blend)
            call.linked.fill()
            return
        assert isinstance(item, Draw)
        flags = moderngl.DEPTH_TEST if item.depth else 0
        flags |= moderngl.PROGRAM_POINT_SIZE if call.program.sets_point_size else 0
        if item.cull != "none":
            flags |= moderngl.CULL_FACE
            self._context.cull_face = item.cull
        surface.depth_mask = item.depth != "test"
        _begin_drawing(surface, blend, flags)
        vertex_array, count = call.mesh
        vertex_array.render(_MODES[item.mode], count, instances=item._instances)


def _begin_drawing(surface: moderngl.Framebuffer, blend: str, flags: int = 0) -> None:
    """Directs drawing to `surface`, with one of `_BLENDS` or "none". Of the other GL states, only `flags` are on."""
    surface.use()
    surface.ctx.enable_only(flags if blend == "none" else flags | moderngl.BLEND)
    if blend != "none":
        surface.ctx.blend_func = _BLENDS[blend]  # type: ignore[assignment]  # its stubs lack the form with four

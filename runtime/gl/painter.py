"""Draws a planned frame."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import moderngl

from pysync.scene import Draw, Fill, Pass
from runtime.gl.blending import begin_drawing
from runtime.gl.fitting import Run, Sheet, fitted_rows, with_empty_fits
from runtime.gl.info import FrameInfo
from runtime.gl.memory_clock import MemoryClock
from runtime.gl.plan import Boxes, Call, Cards, Inputs, Letters, Picture, Planner, Previous, Source, Step
from runtime.gl.targets import DTYPES, Feedback, Format, Target
from runtime.gl.uploads import set_sampling
from shaderc import ListData, Program
from shaderc.packing import point_uniforms

if TYPE_CHECKING:
    from runtime.gl.renderer import Renderer

_MODES = {
    "triangles": moderngl.TRIANGLES,
    "triangle_strip": moderngl.TRIANGLE_STRIP,
    "lines": moderngl.LINES,
    "line_strip": moderngl.LINE_STRIP,
    "points": moderngl.POINTS,
}


class Painter:
    """Draws the pictures of one frame, with what its renderer keeps."""

    def __init__(self, renderer: Renderer, planner: Planner, info: FrameInfo, advance: bool) -> None:
        self._renderer, self._context, self._planner = renderer, renderer.context, planner
        self._info, self._advance = info, advance
        self._textures: dict[Picture | Previous, moderngl.Texture] = {}
        self._picture, self._reader = planner.pictures[None], ""

    def paint_frame(self, target: moderngl.Framebuffer) -> None:
        """Draws the passes, and then the frame that reads them."""
        *passes, whole = self._planner.pictures.values()
        self._context.depth_func = "<="
        for picture in passes:
            self._paint_pass(picture)
        attached = target.color_attachments
        self._paint(whole, target, self._info, attached[0].dtype if attached else "f1")

    def run(
        self,
        program: Program,
        values: Mapping[str, object],
        frame: dict[str, bytes],
        textures: Mapping[str, moderngl.Texture],
        target: moderngl.Framebuffer,
    ) -> None:
        """Fills a target with a program that steps a memory."""
        inputs = self._planner.inputs_within(self._picture, program.fragment, values, self._reader)
        bound = {**self._textures_of(inputs), **textures}
        linked = self._renderer.programs.linked(program, ("memory", self._reader))
        linked.send([*inputs.uniforms, *frame.items()], bound)
        begin_drawing(target, "none")
        linked.fill()

    def _paint_pass(self, picture: Picture) -> None:
        """Draws a pass into a texture, for the pictures after it to read."""
        drawn, targets = picture.drawn, self._renderer.targets
        assert drawn is not None
        info, dtype = self._info.inside(drawn, is_dense=picture.is_dense), DTYPES[drawn.dtype]
        if picture.memory is None:
            target = targets.fresh(Format(info.pixels, dtype))
            self._paint(picture, target.framebuffer, info, dtype)
        else:
            feedback = targets.feedback(picture.memory, Format(info.pixels, dtype), MemoryClock())
            moments: list[FrameInfo] = []
            if self._advance:
                feedback.clock, moments = feedback.clock.after(drawn._pace, info)
            for moment in moments:
                feedback.step()
                self._paint_on_previous(picture, drawn, feedback, moment)
            if not moments:  # the latest step is drawn again, with this frame's items
                self._paint_on_previous(picture, drawn, feedback, feedback.clock.latest(drawn._pace, info))
            target = feedback.now
        self._offer(picture, target, drawn._sampling)

    def _paint_on_previous(self, picture: Picture, drawn: Pass, feedback: Feedback, info: FrameInfo) -> None:
        target = feedback.now.framebuffer
        self._offer(Previous(picture), feedback.before, drawn._sampling)
        if picture.frame.clear is None:
            target.use()  # a copy obeys the scissor box of the framebuffer in use
            self._context.copy_framebuffer(target, feedback.before.framebuffer)
        self._paint(picture, target, info, DTYPES[drawn.dtype])

    def _paint(self, picture: Picture, target: moderngl.Framebuffer, info: FrameInfo, dtype: str) -> None:
        """Meshes are drawn into a target with depth and samples, which is then resolved into this one."""
        self._picture, clear, scratch = picture, picture.frame.clear, None
        if picture.has_mesh:
            samples = 1 if dtype == "f4" else picture.frame.samples
            scratch = self._renderer.targets.scratch(Format(info.pixels, dtype), samples)
        surface = scratch.framebuffer if scratch else target
        surface.use()
        surface.depth_mask, surface.viewport = True, (0, 0, *info.pixels)
        if clear is not None and (scratch or not picture.starts_covered):
            red, green, blue, alpha = clear
            surface.clear(red * alpha, green * alpha, blue * alpha, alpha)
        elif scratch:
            surface.clear()
            self._context.copy_framebuffer(scratch.without_depth, target)
        self._draw_steps(picture.steps, surface, info, is_exact=dtype == "f4")
        begin_drawing(target, "none")
        if scratch:
            self._context.copy_framebuffer(target, scratch.without_depth)

    def _textures_of(self, inputs: Inputs) -> dict[str, moderngl.Texture]:
        return {name: self._texture(source) for name, source in inputs.sources.items()}

    def _offer(self, source: Picture | Previous, target: Target, sampling: tuple[str, str, bool]) -> None:
        set_sampling(target.texture, *sampling)
        self._textures[source] = target.texture

    def _texture(self, source: Source) -> moderngl.Texture:
        if isinstance(source, ListData):
            return self._renderer.memory.particles(source.items, source.element, self._info)
        return source if isinstance(source, moderngl.Texture) else self._textures[source]

    def _draw_steps(self, steps: list[Step], surface: moderngl.Framebuffer, info: FrameInfo, *, is_exact: bool) -> None:
        runs = {index: self._run_of(step) for index, step in enumerate(steps) if isinstance(step, Boxes | Cards)}
        fitted, quads = fitted_rows(runs, info), self._renderer.quads
        canvas = {"canvas.size": info.size, "canvas.pixel": 1 / info.density, "pixels": info.pixels}
        for index, step in enumerate(steps):
            if isinstance(step, Call):
                self._call(step, surface, info, is_exact)
                continue
            begin_drawing(surface, "premultiplied")
            if isinstance(step, Letters):
                for page, rows in self._renderer.lettering.quads(step.texts, info):
                    quads["letter"].draw(rows, canvas, page)
            elif isinstance(step, Cards) and (sheet := runs[index].sheet):
                rows = fitted[index] if index in fitted else with_empty_fits(step.rows)
                quads["card"].draw(rows, canvas | sheet.uniforms, self._texture(step.source))
            else:
                quads["fitted_box" if index in fitted else "box"].draw(fitted.get(index, step.rows), canvas)

    def _run_of(self, step: Boxes | Cards) -> Run:
        if isinstance(step, Boxes):
            return Run(step.rows, None)
        texture, source, (filter, _, mipmaps) = self._texture(step.source), step.source, step.sampling
        picture = source.picture if isinstance(source, Previous) else source
        drawn = picture.drawn if isinstance(picture, Picture) else None
        natural_size = self._info.inside(drawn).size if drawn else texture.size
        return Run(step.rows, Sheet(texture.size, natural_size, filter == "nearest", mipmaps, texture.extra))

    def _call(self, call: Call, surface: moderngl.Framebuffer, info: FrameInfo, is_exact: bool) -> None:
        item = call.item
        self._reader = (item.shader if isinstance(item, Fill) else item.vertex).shader.__qualname__
        textures = self._textures_of(call.inputs)
        uniforms = [*call.inputs.uniforms, *info.uniforms.items()]
        cells = info.cells(self._picture.drawn.scale if self._picture.drawn else 1)
        if call.program.memory is not None and isinstance(item, Fill):
            planes, of_step = self._renderer.memory.pixels(item, call.program.memory, info, cells)
            textures |= planes
            uniforms = [*call.inputs.uniforms, *of_step.items()]
        elif call.mesh is not None:
            scale = max(info.pixels) / max(cells)
            uniforms += point_uniforms(scale).items()
            self._context.point_size = scale
            self._context.line_width = min(scale, self._context.info["GL_ALIASED_LINE_WIDTH_RANGE"][1])
        call.linked.send(uniforms, textures)
        blend = "none" if is_exact and call.blend == "alpha" else call.blend
        if call.mesh is None:
            begin_drawing(surface, blend)
            call.linked.fill()
            return
        assert isinstance(item, Draw)
        flags = moderngl.DEPTH_TEST if item.depth else 0
        flags |= moderngl.PROGRAM_POINT_SIZE if call.program.sets_point_size else 0
        if item.cull != "none":
            flags |= moderngl.CULL_FACE
            self._context.cull_face = item.cull
        surface.depth_mask = item.depth != "test"
        begin_drawing(surface, blend, flags)
        vertex_array, count = call.mesh
        vertex_array.render(_MODES[item.mode], count, instances=item._instances)

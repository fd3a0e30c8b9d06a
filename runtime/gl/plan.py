"""Turns a frame into draw commands. Everything that can fail does so here, before any pixel or memory changes."""

from __future__ import annotations

import itertools
import operator
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import field
from typing import Any

import moderngl

from pysync.errors import PysyncError
from pysync.scene import BoundShader, Draw, Fill, Frame, Item, Particles, Pass, Text, Texture
from pysync.scene.memory import computed_on_gpu
from pysync.scene.pace import EACH_FRAME
from pysync.scene.shaders import arguments_of, blame_uniform
from pysync.scene.shapes import SHAPES
from pysync.scene.text import TEXTS
from pysync.structs import struct
from runtime.gl.programs import LinkedProgram, Programs, role_of
from runtime.gl.state.memory import particle_plan
from runtime.gl.uploads import Uploads
from shaderc.packing import ListData
from shaderc.program import ShaderProgram, Stage

_MAX_NESTING = 100


@struct(eq=False)
class PicturePlan:
    """The draw commands of one picture: the frame itself, or the pass `drawn`."""

    frame: Frame
    drawn: Pass | None
    commands: list[Command] = field(default_factory=list)
    readers_of_previous: list[str] = field(default_factory=list)  # the shaders that read `Pass.previous`
    memory: Hashable = None  # if the pass is kept for the next frame, the name that it is kept under
    reads: list[PicturePlan] = field(default_factory=list)  # the passes that its commands read
    is_exact: bool = False  # whether its number of texels matters: a shader counts them, or a memory depends on it

    @property
    def is_dense(self) -> bool:
        """Whether the pass may have more texels on a high-density screen, because that would only make it sharper."""
        drawn = self.drawn
        if drawn is None or self.is_exact:
            return False
        filter, _, mipmaps = drawn._sampling
        return drawn.scale >= 1 and drawn.dtype != "float32" and filter == "linear" and not mipmaps

    def mark_exact(self) -> None:
        """Gives the pass, and those that it reads, the same number of texels on every screen."""
        if not self.is_exact:
            self.is_exact = True
            for source in self.reads:
                source.mark_exact()

    @property
    def has_mesh(self) -> bool:
        """Whether the picture draws a mesh, and so needs a depth buffer and gains from multisampling."""
        return any(isinstance(step, ShaderCall) and step.mesh is not None for step in self.commands)

    @property
    def starts_covered(self) -> bool:
        """Whether the first command covers the whole target, so that clearing it is needless."""
        first = self.commands[0] if self.commands else None
        return (
            isinstance(first, ShaderCall) and first.mesh is None and first.program.is_opaque and first.blend == "none"
        )


@struct(frozen=True)
class PreviousFrame:
    """The texture that a pass drew one step earlier: `Pass.previous`."""

    picture: PicturePlan


# What a sampler can read. A `ListData` here is the outputs of `Particles`, which are computed on the GPU.
Source = moderngl.Texture | PicturePlan | PreviousFrame | ListData


@struct()
class ProgramInputs:
    """The values of a program's uniforms and samplers, by their names in the GLSL."""

    uniforms: list[tuple[str, bytes]] = field(default_factory=list)
    sources: dict[str, Source] = field(default_factory=dict)


@struct()
class ShaderCall:
    """The command for a `Fill` or a `Draw`. A `Draw` has a `mesh`: its vertex array and the number of vertices."""

    item: Fill | Draw
    program: ShaderProgram
    linked: LinkedProgram
    inputs: ProgramInputs
    mesh: tuple[moderngl.VertexArray, int] | None = None

    @property
    def blend(self) -> str:
        """The item's blend mode, or "none" if blending would make no difference."""
        return "none" if self.item.blend == "alpha" and self.program.is_opaque else self.item.blend


@struct()
class ShapeBatch:
    """The command for consecutive rectangles, circles and lines. `rows` has a `ShapeRow` for each."""

    rows: bytes


@struct()
class SpriteBatch:
    """The command for consecutive sprites of one texture. `rows` has a `SpriteRow` for each."""

    rows: bytes
    source: Source
    sampling: tuple[str, str, bool]


@struct()
class TextBatch:
    """The command for consecutive texts."""

    texts: Sequence[Text]


Command = ShaderCall | ShapeBatch | SpriteBatch | TextBatch


class Planner:
    """Plans one frame. `pictures` lists each pass after those that it reads, and the frame itself last."""

    def __init__(self, programs: Programs, uploads: Uploads) -> None:
        self.pictures: dict[Pass | None, PicturePlan] = {}
        self._programs, self._uploads = programs, uploads
        self._open: list[PicturePlan] = []  # the pictures being planned, innermost last
        self._memories: Counter[Hashable] = Counter()

    def plan(self, frame: Frame, drawn: Pass | None = None) -> PicturePlan:
        """Plans the frame, or the pass `drawn`. This compiles, links, checks and uploads all that its items need."""
        picture = PicturePlan(frame, drawn)
        self._open.append(picture)
        for batch, items in itertools.groupby(frame.items, operator.attrgetter("_batch")):
            picture.commands += self._commands(batch, list(items))
        self._open.pop()
        if drawn is not None and (picture.readers_of_previous or frame.clear is None):
            name = ("unnamed", *picture.readers_of_previous[:1]) if drawn.key is None else ("key", drawn.key)
            picture.memory = name, self._memories[name]
            self._memories[name] += 1
            picture.mark_exact()
        elif drawn is not None and drawn._pace != EACH_FRAME:
            title = "this Pass does not read its previous frame, so it has no steps to time"
            raise drawn._place.refuse(title, "for a shader that calls nodes, give `rate` and `steps` to its `Fill`")
        self.pictures[drawn] = picture
        return picture

    def inputs_within(
        self, picture: PicturePlan, stage: Stage, values: Mapping[str, Any], reader: str
    ) -> ProgramInputs:
        """The inputs of a program that steps a memory, while the picture that reads it is being drawn."""
        inputs, self._open = ProgramInputs(), [picture]
        self._add_inputs(inputs, stage, values, reader)
        return inputs

    def _add_bound(self, inputs: ProgramInputs, stage: Stage, bound: BoundShader[Any]) -> None:
        self._add_inputs(inputs, stage, arguments_of(bound), bound.shader.__qualname__, bound)

    def _add_inputs(
        self,
        inputs: ProgramInputs,
        stage: Stage,
        values: Mapping[str, Any],
        reader: str,
        bound: BoundShader[Any] | None = None,
    ) -> None:
        for name, uniform in stage.uniforms.items():
            try:
                for glsl_name, value in uniform.pack(values[name]):
                    if isinstance(value, bytes):
                        inputs.uniforms.append((glsl_name, value))
                    elif isinstance(value, ListData):
                        inputs.sources[glsl_name] = self._list(value, reader, glsl_name)
                    else:
                        assert isinstance(value, Texture)
                        inputs.sources[glsl_name] = self._texture(value, reader, glsl_name)
            except PysyncError as error:
                raise (blame_uniform(bound, name, error) if bound else error) from None
        if stage.counts_texels:
            _mark_exact(inputs.sources.values())

    def _commands(self, batch: Any, items: list[Any]) -> Iterator[Command]:
        if batch is None:
            yield from filter(None, map(self._call, items))
        elif batch == TEXTS:
            yield TextBatch(items)
        elif batch == SHAPES:
            yield ShapeBatch(_rows(items))
        elif isinstance(batch, Texture):
            yield self._sprite_batch(batch, items)
        else:
            raise NotImplementedError(f"`Planner._commands` has no case for the batch of {type(items[0]).__name__}")

    def _sprite_batch(self, texture: Texture, sprites: list[Any]) -> SpriteBatch:
        source = self._texture(texture, "Sprite", None)
        if isinstance(source, PicturePlan) and any(sprite.region is not None for sprite in sprites):
            source.mark_exact()
        owner = source.picture.drawn if isinstance(source, PreviousFrame) else None
        return SpriteBatch(_rows(sprites), source, (owner or texture)._sampling)

    def _call(self, item: Fill | Draw) -> ShaderCall | None:
        vertex, fragment = (None, item.shader) if isinstance(item, Fill) else (item.vertex, item.fragment)
        role, drawn = role_of(vertex, fragment), self._open[-1].drawn
        try:
            program = self._programs.compiled(vertex, fragment, drawn is not None and drawn._sampling[2])
            call = ShaderCall(item, program, self._programs.linked(program, role), ProgramInputs())
        except PysyncError as error:
            raise item._place.blame(error) from None
        self._add_bound(call.inputs, program.fragment, fragment)
        if program.memory is not None:
            if isinstance(item, Draw):
                title = f"`{fragment.shader.__name__}` calls nodes, so it must be drawn with Fill"
                raise item._place.refuse(title, "fill a Pass with it, and let the mesh's shader sample that")
            for step in program.memory.step:
                self._add_bound(step_inputs := ProgramInputs(), step.fragment, fragment)
                _mark_exact(step_inputs.sources.values())
        elif isinstance(item, Fill) and item._pace != EACH_FRAME:
            title = f"`{fragment.shader.__name__}` calls no node, so it has no steps to time"
            raise item._place.refuse(title, "for `Pass.previous`, give `rate` and `steps` to the `Pass`")
        if isinstance(item, Fill):
            return call
        self._add_bound(call.inputs, program.vertex, item.vertex)
        try:
            call.mesh = self._uploads.mesh(item.mesh, program, call.linked, role)
        except PysyncError as error:
            raise item._place.blame(error, f"the mesh does not suit `{item.vertex.shader.__name__}`: ") from None
        return call if call.mesh and item._instances else None

    def _list(self, listed: ListData, reader: str, sampler: str) -> Source:
        if not isinstance(listed.items, Particles):
            return self._uploads.data(listed, (reader, sampler))
        given = particle_plan(listed.items).layout.output
        if given is not listed.element:
            raise PysyncError(
                f"expected items of `{listed.element}`, but `{listed.items.node.__name__}` gives `{given}`"
            )
        for source in computed_on_gpu(tuple(listed.items.inputs.values())):
            if isinstance(source, Texture):
                _mark_exact([self._texture(source, reader, sampler)])
            else:
                self._list(ListData(source, particle_plan(source).layout.output), reader, sampler)
        return listed

    def _texture(self, texture: Texture, reader: str, sampler: str | None) -> Source:
        if texture is Pass.previous:
            if self._open[-1].drawn is None:
                raise PysyncError("`Pass.previous` can only be read by an item inside a Pass")
            self._open[-1].readers_of_previous.append(reader)
            return PreviousFrame(self._open[-1])
        if not isinstance(texture, Pass):
            return self._uploads.image(texture, (reader, sampler), for_sprites=sampler is None)
        if len(self._open) > _MAX_NESTING:
            hint = "a Pass reads its own last frame as `Pass.previous`, not by holding an older Pass"
            raise texture._place.refuse(f"passes are nested more than {_MAX_NESTING} deep", hint)
        picture = self.pictures.get(texture) or self.plan(texture._frame, texture)
        self._open[-1].reads.append(picture)
        return picture


def _mark_exact(sources: Iterable[Source]) -> None:
    for source in sources:
        if isinstance(source, PicturePlan):
            source.mark_exact()


def _rows(items: list[Item]) -> bytes:
    return b"".join([item._row for item in items])

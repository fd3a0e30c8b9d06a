"""A frame made ready to draw. All that can go wrong does so here, before a pixel or a memory has changed."""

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
from runtime.gl.programs import Linked, Programs, role_of
from runtime.gl.uploads import Uploads
from runtime.gpu_state.memory import plan_of
from shaderc import ListData, Program, Stage

_DEEPEST = 100


@struct(eq=False)
class Picture:
    """The steps of the frame, or of one pass. `memory` names what it keeps for the next frame, if anything.

    `reads` holds the passes that its steps read. If it `is_data`, a shader counts its texels or a memory depends on it.
    """

    frame: Frame
    drawn: Pass | None
    steps: list[Step] = field(default_factory=list)
    readers_of_previous: list[str] = field(default_factory=list)
    memory: Hashable = None
    reads: list[Picture] = field(default_factory=list)
    is_data: bool = False

    @property
    def is_dense(self) -> bool:
        """Whether it may have a texel for each pixel of a dense screen: only its sharpness would tell."""
        drawn = self.drawn
        if drawn is None or self.is_data:
            return False
        filter, _, mipmaps = drawn._sampling
        return drawn.scale >= 1 and drawn.dtype != "float32" and filter == "linear" and not mipmaps

    def mark_as_data(self) -> None:
        """Makes it the same on every screen, and so too the passes that it is made from."""
        if not self.is_data:
            self.is_data = True
            for source in self.reads:
                source.mark_as_data()

    @property
    def has_mesh(self) -> bool:
        """Whether it needs a depth buffer, and gains from multisampling."""
        return any(isinstance(step, Call) and step.mesh is not None for step in self.steps)

    @property
    def starts_covered(self) -> bool:
        """Whether its first step hides all that the target held."""
        first = self.steps[0] if self.steps else None
        return isinstance(first, Call) and first.mesh is None and first.program.is_opaque and first.blend == "none"


@struct(frozen=True)
class Previous:
    """What a pass held a frame ago."""

    picture: Picture


# What a sampler reads. The last is a list that is computed on the GPU.
Source = moderngl.Texture | Picture | Previous | ListData


@struct()
class Inputs:
    """The values of a program's uniforms and samplers, by their names in the GLSL."""

    uniforms: list[tuple[str, bytes]] = field(default_factory=list)
    sources: dict[str, Source] = field(default_factory=dict)


@struct()
class Call:
    """A Fill, or with `mesh` a Draw: its vertex array and how many vertices to draw."""

    item: Fill | Draw
    program: Program
    linked: Linked
    inputs: Inputs
    mesh: tuple[moderngl.VertexArray, int] | None = None

    @property
    def blend(self) -> str:
        """The item's, unless that would change nothing."""
        return "none" if self.item.blend == "alpha" and self.program.is_opaque else self.item.blend


@struct()
class Boxes:
    """A run of rectangles, circles and lines."""

    rows: bytes


@struct()
class Cards:
    """A run of sprites of one texture."""

    rows: bytes
    source: Source
    sampling: tuple[str, str, bool]


@struct()
class Letters:
    """A run of texts."""

    texts: Sequence[Text]


Step = Call | Boxes | Cards | Letters


class Planner:
    """Plans one frame. `pictures` lists each pass after those that it reads, and the frame itself last."""

    def __init__(self, programs: Programs, uploads: Uploads) -> None:
        self.pictures: dict[Pass | None, Picture] = {}
        self._programs, self._uploads = programs, uploads
        self._open: list[Picture] = []
        self._memories: Counter[Hashable] = Counter()

    def plan(self, frame: Frame, drawn: Pass | None = None) -> Picture:
        """Compiles, links, checks and uploads what the frame needs."""
        picture = Picture(frame, drawn)
        self._open.append(picture)
        for batch, items in itertools.groupby(frame.items, operator.attrgetter("_batch")):
            picture.steps += self._steps(batch, list(items))
        self._open.pop()
        if drawn is not None and (picture.readers_of_previous or frame.clear is None):
            name = ("unnamed", *picture.readers_of_previous[:1]) if drawn.key is None else ("key", drawn.key)
            picture.memory = name, self._memories[name]
            self._memories[name] += 1
            picture.mark_as_data()
        elif drawn is not None and drawn._pace != EACH_FRAME:
            title = "this Pass does not read its previous frame, so it has no steps to time"
            raise drawn._place.refuse(title, "for a shader that calls nodes, give `rate` and `steps` to its `Fill`")
        self.pictures[drawn] = picture
        return picture

    def inputs_within(self, picture: Picture, stage: Stage, values: Mapping[str, Any], reader: str) -> Inputs:
        """The inputs of a program that steps a memory, while the picture that reads it is being drawn."""
        inputs, self._open = Inputs(), [picture]
        self._add_inputs(inputs, stage, values, reader)
        return inputs

    def _add_bound(self, inputs: Inputs, stage: Stage, bound: BoundShader[Any]) -> None:
        self._add_inputs(inputs, stage, arguments_of(bound), bound.shader.__qualname__, bound)

    def _add_inputs(
        self,
        inputs: Inputs,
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
            _mark_as_data(inputs.sources.values())

    def _steps(self, batch: Any, items: list[Any]) -> Iterator[Step]:
        if batch is None:
            yield from filter(None, map(self._call, items))
        elif batch == TEXTS:
            yield Letters(items)
        elif batch == SHAPES:
            yield Boxes(_rows(items))
        else:
            yield self._cards(batch, items)

    def _cards(self, texture: Texture, sprites: list[Any]) -> Cards:
        source = self._texture(texture, "Sprite", None)
        if isinstance(source, Picture) and any(sprite.region is not None for sprite in sprites):
            source.mark_as_data()
        owner = source.picture.drawn if isinstance(source, Previous) else None
        return Cards(_rows(sprites), source, (owner or texture)._sampling)

    def _call(self, item: Fill | Draw) -> Call | None:
        vertex, fragment = (None, item.shader) if isinstance(item, Fill) else (item.vertex, item.fragment)
        role, drawn = role_of(vertex, fragment), self._open[-1].drawn
        try:
            program = self._programs.compiled(vertex, fragment, drawn is not None and drawn._sampling[2])
            call = Call(item, program, self._programs.linked(program, role), Inputs())
        except PysyncError as error:
            raise item._place.blame(error) from None
        self._add_bound(call.inputs, program.fragment, fragment)
        if program.memory is not None:
            if isinstance(item, Draw):
                title = f"`{fragment.shader.__name__}` calls nodes, so it must be drawn with Fill"
                raise item._place.refuse(title, "fill a Pass with it, and let the mesh's shader sample that")
            for step in program.memory.step:
                self._add_bound(step_inputs := Inputs(), step.fragment, fragment)
                _mark_as_data(step_inputs.sources.values())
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
        given = plan_of(listed.items).layout.output
        if given is not listed.element:
            raise PysyncError(
                f"expected items of `{listed.element}`, but `{listed.items.node.__name__}` gives `{given}`"
            )
        for source in computed_on_gpu(tuple(listed.items.inputs.values())):
            if isinstance(source, Texture):
                _mark_as_data([self._texture(source, reader, sampler)])
            else:
                self._list(ListData(source, plan_of(source).layout.output), reader, sampler)
        return listed

    def _texture(self, texture: Texture, reader: str, sampler: str | None) -> Source:
        if texture is Pass.previous:
            if self._open[-1].drawn is None:
                raise PysyncError("`Pass.previous` can only be read by an item inside a Pass")
            self._open[-1].readers_of_previous.append(reader)
            return Previous(self._open[-1])
        if not isinstance(texture, Pass):
            return self._uploads.image(texture, (reader, sampler), for_sprites=sampler is None)
        if len(self._open) > _DEEPEST:
            hint = "a Pass reads its own last frame as `Pass.previous`, not by holding an older Pass"
            raise texture._place.refuse(f"passes are nested more than {_DEEPEST} deep", hint)
        picture = self.pictures.get(texture) or self.plan(texture._frame, texture)
        self._open[-1].reads.append(picture)
        return picture


def _mark_as_data(sources: Iterable[Source]) -> None:
    for source in sources:
        if isinstance(source, Picture):
            source.mark_as_data()


def _rows(items: list[Item]) -> bytes:
    return b"".join([item._row for item in items])

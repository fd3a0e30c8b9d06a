"""From shaders to linked GL programs. A source text that has been linked is not linked again."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import moderngl

import shaderc
from pysync.errors import CompileError, Diagnostic, Label, PysyncError, warn
from pysync.ir.annotations import type_of_class
from pysync.limits import on_a_roomy_stack
from pysync.reuse import CodeCache
from pysync.scene import Pass, Texture
from pysync.scene.memory import note_calls_nodes
from pysync.scene.shaders import BoundShader, PerInstance, Shader, arguments_of, open_types
from pysync.values import Pixel
from runtime.gl.cache import Cache
from runtime.interrupts import uninterrupted
from shaderc import BranchSample, Entry, Program

_PATIENCE = 3600  # frames: linking takes long enough to see
# Mesa writes 0:12(3), NVIDIA 0(12), and the others 0:12.
_PLACE = re.compile(r"\b\d+[:(](\d+)")


def role_of(vertex: BoundShader[Any] | None, fragment: BoundShader[Any]) -> Hashable:
    """What is the same for each version of a pair of shaders."""
    return vertex and vertex.shader.__qualname__, fragment.shader.__qualname__


def compiled_ahead(shader: Shader[..., Any], code_cache: CodeCache) -> tuple[Program, Hashable] | None:
    """Its program and role as a `Fill`, unless that depends on what it is bound to or fails. It needs no GL."""
    role = role_of(None, shader.bind())
    with contextlib.suppress(PysyncError):
        first, *uniforms = shader._declared.values() or [None]
        if first is type_of_class(Pixel) and None not in uniforms:
            return _from_code_cache(code_cache, role, None, Entry(shader)), role
    return None


def _from_code_cache(
    code_cache: CodeCache, role: Hashable, vertex: Entry | None, fragment: Entry, mipmaps: bool = False
) -> Program:
    def make() -> Program:
        return shaderc.compile_program(vertex, fragment, mipmaps=mipmaps)

    ingredients = tuple(entry and (entry.definition, entry.types, entry.per_instance) for entry in (vertex, fragment))
    return code_cache.get((role, mipmaps), ingredients, lambda: on_a_roomy_stack(make))


def _entry(bound: BoundShader[Any]) -> Entry:
    instanced = frozenset(name for name, value in bound.values.items() if isinstance(value, PerInstance))
    return Entry(bound.shader, open_types(bound), instanced)


def _mipmapped(program: Program, bound: BoundShader[Any], previous_has_mipmaps: bool) -> Iterator[BranchSample]:
    """The program's samples in branches that read a texture with mipmaps."""
    for stage in program.fragment_stages:
        for sample in stage.branch_samples:
            try:
                sent = dict(stage.uniforms[sample.parameter].pack(arguments_of(bound)[sample.parameter]))
            except PysyncError:
                continue  # the planner reports it, at the `bind`
            read = sent.get(sample.sampler)
            if isinstance(read, Texture) and (previous_has_mipmaps if read is Pass.previous else read._sampling[2]):
                yield sample


class Linked:
    """A GL program. It remembers its uniforms' values, and passes over those that the driver has dropped."""

    def __init__(self, context: moderngl.Context, program: Program) -> None:
        with uninterrupted():  # moderngl calls back into Python here, and crashes if that raises
            self.gl = context.program(vertex_shader=program.vertex.source, fragment_shader=program.fragment.source)
        members = {name: self.gl[name] for name in self.gl}
        self._uniforms = {name: member for name, member in members.items() if isinstance(member, moderngl.Uniform)}
        self._written: dict[str, bytes] = {}
        self._units = {name: unit for unit, name in enumerate(filter(self._uniforms.__contains__, program.samplers))}
        for name, unit in self._units.items():
            self._uniforms[name].value = unit
        self._bare: moderngl.VertexArray | None = None

    def send(self, uniforms: Iterable[tuple[str, bytes]], textures: Mapping[str, moderngl.Texture]) -> None:
        """Sets uniforms and binds textures, by their names in the GLSL."""
        for name, data in uniforms:
            if name in self._uniforms and self._written.get(name) != data:
                self._uniforms[name].write(data)
                self._written[name] = data
        for name, texture in textures.items():
            if name in self._units:
                texture.use(self._units[name])

    @property
    def covering(self) -> moderngl.VertexArray:
        """The one triangle that covers the target."""
        self._bare = self._bare or self.gl.ctx.vertex_array(self.gl, [])
        return self._bare

    def fill(self) -> None:
        """Draws over the whole target."""
        self.covering.render(moderngl.TRIANGLES, 3)

    def release(self) -> None:
        """Frees it."""
        if self._bare:
            self._bare.release()
        self.gl.release()


class Programs:
    """The compiled and the linked programs of one renderer."""

    def __init__(self, context: moderngl.Context, code_cache: CodeCache | None = None) -> None:
        self.code_cache = code_cache or CodeCache()
        self.cache: Cache[Linked] = Cache(_PATIENCE)
        self._context = context
        self._refused: dict[tuple[str, str], str] = {}
        self._warned: set[Diagnostic] = set()

    def compiled(
        self, vertex: BoundShader[Any] | None, fragment: BoundShader[Any], previous_has_mipmaps: bool = False
    ) -> Program:
        """The program for these shaders as they are bound. With no vertex shader it fills the target."""
        program = self._version(vertex, fragment, mipmaps=False)
        if not any(_mipmapped(program, fragment, previous_has_mipmaps)):
            return program
        # Sampling ahead of a branch costs the pixels that skip it, so only a texture with mipmaps is given that.
        program = self._version(vertex, fragment, mipmaps=True)
        samples = _mipmapped(program, fragment, previous_has_mipmaps)
        due = [warning for sample in samples for warning in sample.warnings if warning not in self._warned]
        self._warned.update(due)
        warn(due)
        return program

    def _version(self, vertex: BoundShader[Any] | None, fragment: BoundShader[Any], *, mipmaps: bool) -> Program:
        entries = None if vertex is None else _entry(vertex), _entry(fragment)

        def make() -> Program:
            made = _from_code_cache(self.code_cache, role_of(vertex, fragment), *entries, mipmaps)
            if vertex is None:
                note_calls_nodes(fragment, made.memory is not None)
            return made

        program: Program = fragment.shader._keep((entries, mipmaps), make)
        return program

    def linked(self, program: Program, role: object) -> Linked:
        """`role` is the same for each version of a shader, so that an edit frees the version before it."""
        sources = program.vertex.source, program.fragment.source
        # moderngl leaks the half-made program when a stage does not compile, so the driver is asked only once.
        if sources not in self._refused:
            try:
                return self.cache.get(sources, role, lambda: Linked(self._context, program), hash(sources))
            except moderngl.Error as error:
                self._refused[sources] = str(error)
        raise driver_error(self._refused[sources], program)


def driver_error(log: str, program: Program) -> CompileError:
    """A driver's complaint about the GLSL, at the line of Python that it came from."""
    stage = program.vertex if "vertex_shader" in log.split() else program.fragment
    lines = [line.strip() for line in log.strip().splitlines()]
    complaints = [line for line in lines if "error" in line.lower()] or lines[-1:]
    place = _PLACE.search(complaints[0])
    span = stage.span_at(int(place[1])) if place else None
    span = span or next(iter(stage.spans.values()), None)
    title = "the graphics driver refused this shader"
    hint = "`.glsl` on the shader, or `pysync build`, shows the code that the driver was given"
    return CompileError(Diagnostic(title, (Label(span),) if span else (), hint, tuple(complaints[:4])))

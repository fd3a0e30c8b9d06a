"""Compiles shaders and links them as GL programs. The same GLSL is never linked twice while it is in use."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import moderngl

import shaderc
from pysync.errors import CompileError, Diagnostic, Label, PysyncError, warn
from pysync.limits import with_large_stack_chunk
from pysync.reuse import CodeCache
from pysync.scene import Pass, Texture
from pysync.scene.memory import note_calls_nodes
from pysync.scene.shaders import BoundShader, PerInstance, arguments_of, inferred_uniform_types
from runtime.gl.cache import Cache
from runtime.interrupts import uninterrupted
from shaderc.program import BranchSample, EntryPoint, ShaderProgram

_MAX_IDLE_FRAMES = 3600  # long, since linking again would cause a visible pause
# The line number in a driver's log. Mesa writes 0:12(3), NVIDIA 0(12), and the others 0:12.
_LINE_NUMBER = re.compile(r"\b\d+[:(](\d+)")


def role_of(vertex: BoundShader[Any] | None, fragment: BoundShader[Any]) -> Hashable:
    """The `Cache` role of a pair of shaders: their names, which stay the same across edits."""
    return vertex and vertex.shader.__qualname__, fragment.shader.__qualname__


def _entry(bound: BoundShader[Any]) -> EntryPoint:
    instanced = frozenset(name for name, value in bound.values.items() if isinstance(value, PerInstance))
    return EntryPoint(bound.shader, inferred_uniform_types(bound), instanced)


def _mipmapped(program: ShaderProgram, bound: BoundShader[Any], previous_has_mipmaps: bool) -> Iterator[BranchSample]:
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


class LinkedProgram:
    """A GL program. It skips writing a uniform whose value is unchanged, or that the driver has dropped."""

    def __init__(self, context: moderngl.Context, program: ShaderProgram) -> None:
        with uninterrupted():  # moderngl calls back into Python here, and crashes if that raises
            self.gl = context.program(vertex_shader=program.vertex.source, fragment_shader=program.fragment.source)
        members = {name: self.gl[name] for name in self.gl}
        self._uniforms = {name: member for name, member in members.items() if isinstance(member, moderngl.Uniform)}
        self._written: dict[str, bytes] = {}
        self._units = {name: unit for unit, name in enumerate(filter(self._uniforms.__contains__, program.samplers))}
        for name, unit in self._units.items():
            self._uniforms[name].value = unit
        self._triangle: moderngl.VertexArray | None = None

    def send(self, uniforms: Iterable[tuple[str, bytes]], textures: Mapping[str, moderngl.Texture]) -> None:
        """Sets uniforms and binds textures, by their names in the GLSL."""
        for name, data in uniforms:
            if name in self._uniforms and self._written.get(name) != data:
                self._uniforms[name].write(data)
                self._written[name] = data
        for name, texture in textures.items():
            if name in self._units:
                texture.use(self._units[name])

    def fill(self) -> None:
        """Draws one triangle over the whole target."""
        self._triangle = self._triangle or self.gl.ctx.vertex_array(self.gl, [])
        self._triangle.render(moderngl.TRIANGLES, 3)

    def release(self) -> None:
        """Frees its GL objects."""
        if self._triangle:
            self._triangle.release()
        self.gl.release()


class Programs:
    """The compiled and the linked programs of one renderer."""

    def __init__(self, context: moderngl.Context) -> None:
        self.code_cache = CodeCache()  # keeps compiled code across reloads
        self.cache: Cache[LinkedProgram] = Cache(_MAX_IDLE_FRAMES)
        self._context = context
        self._refused: dict[tuple[str, str], str] = {}
        self._warned: set[Diagnostic] = set()

    def compiled(
        self, vertex: BoundShader[Any] | None, fragment: BoundShader[Any], previous_has_mipmaps: bool = False
    ) -> ShaderProgram:
        """The program for these shaders as they are bound. With no vertex shader it fills the target."""
        program = self._version(vertex, fragment, mipmaps=False)
        if not any(_mipmapped(program, fragment, previous_has_mipmaps)):
            return program
        # Lifting a sample out of a branch costs the pixels that skip the branch, and only mipmaps make it necessary.
        program = self._version(vertex, fragment, mipmaps=True)
        samples = _mipmapped(program, fragment, previous_has_mipmaps)
        due = [warning for sample in samples for warning in sample.warnings if warning not in self._warned]
        self._warned.update(due)
        warn(due)
        return program

    def _version(self, vertex: BoundShader[Any] | None, fragment: BoundShader[Any], *, mipmaps: bool) -> ShaderProgram:
        entries = None if vertex is None else _entry(vertex), _entry(fragment)

        def compile_afresh() -> ShaderProgram:
            return with_large_stack_chunk(lambda: shaderc.compile_program(*entries, mipmaps=mipmaps))

        def make() -> ShaderProgram:
            inputs = tuple(entry and (entry.definition, entry.types, entry.per_instance) for entry in entries)
            made = self.code_cache.get((role_of(vertex, fragment), mipmaps), inputs, compile_afresh)
            if vertex is None:
                note_calls_nodes(fragment, made.memory is not None)
            return made

        program: ShaderProgram = fragment.shader._keep((entries, mipmaps), make)
        return program

    def linked(self, program: ShaderProgram, role: object) -> LinkedProgram:
        """Links a program, or finds it linked. `role` is from `role_of`, so that an edit frees the version before."""
        sources = program.vertex.source, program.fragment.source
        # moderngl leaks the half-made program when a stage does not compile, so the driver is asked only once.
        if sources not in self._refused:
            try:
                return self.cache.get(sources, role, lambda: LinkedProgram(self._context, program), hash(sources))
            except moderngl.Error as error:
                self._refused[sources] = str(error)
        raise driver_error(self._refused[sources], program)


def driver_error(log: str, program: ShaderProgram) -> CompileError:
    """The error for GLSL that the driver refused, pointing at the line of Python that the GLSL came from."""
    stage = program.vertex if "vertex_shader" in log.split() else program.fragment
    lines = [line.strip() for line in log.strip().splitlines()]
    complaints = [line for line in lines if "error" in line.lower()] or lines[-1:]
    place = _LINE_NUMBER.search(complaints[0])
    span = stage.span_at(int(place[1])) if place else None
    span = span or next(iter(stage.spans.values()), None)
    title = "the graphics driver refused this shader"
    hint = "`.glsl` on the shader, or `pysync build`, shows the code that the driver was given"
    return CompileError(Diagnostic(title, (Label(span),) if span else (), hint, tuple(complaints[:4])))

"""The compiler's entry points. They type-check shaders, check that the stages fit together, and build each."""

from __future__ import annotations

import dataclasses

from pysync import limits
from pysync.errors import error_at, warn
from pysync.front.api import check_shader, parameters_of
from pysync.ir.code import Function
from pysync.ir.types import RecordType, Type
from pysync.language.definitions import NodeDefinition, ShaderDefinition
from shaderc import stages
from shaderc.builder import PIXEL
from shaderc.dialects import SHADERTOY, Profile, profile_of
from shaderc.program import Dialect, EntryPoint, ShaderProgram, Stage
from shaderc.state.passes import compile_particles, pixel_program


def compile_program(
    vertex: EntryPoint | ShaderDefinition | None,
    fragment: EntryPoint | ShaderDefinition,
    *,
    dialect: Dialect = "glsl330",
    mipmaps: bool = True,
) -> ShaderProgram:
    """Compiles both stages of a draw. With no vertex shader, the fragment shader takes a `Pixel` and fills the target.

    `mipmaps=False` may give a faster program, which is correct only while no texture in its `branch_samples` has
    mipmaps.
    """
    profile, fragment = profile_of(dialect), _as_entry(fragment)
    if not mipmaps and profile is not SHADERTOY:
        profile = dataclasses.replace(profile, mipmaps=False)
    with limits.deep_recursion():
        if vertex is None:
            program = _full_screen_program(fragment, _checked(fragment, PIXEL), profile)
        else:
            program = _mesh_program(_as_entry(vertex), fragment, profile)
    warn(warning for stage in program.fragment_stages for warning in stage.warnings)
    return program


def source_of(shader: EntryPoint | ShaderDefinition, dialect: Dialect = "glsl330") -> str:
    """The sources from `passes_of`, joined into one text."""
    return "\n".join(passes_of(shader, dialect))


def passes_of(shader: EntryPoint | ShaderDefinition, dialect: Dialect = "glsl330") -> list[str]:
    """The GLSL of one vertex or fragment shader. If it calls nodes, the passes that step them come first."""
    profile, entry = profile_of(dialect), _as_entry(shader)
    with limits.deep_recursion():
        function = _checked(entry, None)
        is_vertex = getattr(entry.definition, "stage", None) == "vertex"
        if function.params[0].type is PIXEL and not is_vertex:
            program = _full_screen_program(entry, function, profile)
            passes = (*program.memory.step, program) if program.memory else (program,)
            return _warn_and_list_sources([each.fragment for each in passes])
        _refuse_on_shadertoy(function, profile)
        if is_vertex:
            return [stages.vertex_stage(function, profile, entry.per_instance)[0].finish().source]
        stages.refuse_nodes(function, "in a shader that does not take a `Pixel`")
        return _warn_and_list_sources([stages.fragment_stage(function, profile, entry.per_instance).finish()])


def _warn_and_list_sources(passes: list[Stage]) -> list[str]:
    warn(warning for stage in passes for warning in stage.warnings)
    return [stage.source for stage in passes]


def source_of_particles(node: NodeDefinition, dialect: Dialect = "glsl330") -> list[str]:
    """The source of the passes that step a node as `Particles`, with its inputs typed by their annotations."""
    types = []
    for param in parameters_of(node)[1:]:
        if param.type is None:
            raise error_at(param.span, f"the parameter `{param.name}` needs a type, as no value is given for it here")
        types.append(param.type)
    return [each.fragment.source for each in compile_particles(node, types, dialect).step]


def _as_entry(shader: EntryPoint | ShaderDefinition) -> EntryPoint:
    return shader if isinstance(shader, EntryPoint) else EntryPoint(shader)


def _checked(entry: EntryPoint, first: Type | None) -> Function:
    """Type-checks a shader. `first` is the type of its first parameter, if that has no annotation."""
    definition, types = entry.definition, dict(entry.types)
    params = parameters_of(definition)
    if params and params[0].type is None and first:
        types.setdefault(params[0].name, first)
    function = check_shader(definition, types)
    if not function.params:
        hint = "the first is a `Pixel`, a vertex, or the record that a vertex shader returns"
        raise error_at(function.span, f"the shader `{function.name}` has no parameter", help=hint)
    return function


def _refuse_on_shadertoy(function: Function, profile: Profile) -> None:
    if profile is SHADERTOY:
        title = f"Shadertoy only runs shaders that take a `Pixel`, and `{function.name}` does not"
        raise error_at(function.span, title)


def _full_screen_program(entry: EntryPoint, function: Function, profile: Profile) -> ShaderProgram:
    first = function.params[0]
    if first.type is not PIXEL:
        title = f"`{function.name}` takes `{first.type}`, so it cannot fill the picture by itself"
        raise error_at(first.span, title, help="make this a `Pixel`, or use `Draw` with a mesh and a vertex shader")
    constants = None
    if profile is SHADERTOY:
        hint = "keep the memory in a `Texture` parameter instead, which becomes a channel that a Buffer tab can feed"
        stages.refuse_nodes(function, "on Shadertoy", hint)
        constants = {param.name: param.default for param in parameters_of(entry.definition)}
    if entry.per_instance:
        stages.refuse_nodes(function, "in a shader that is drawn once per instance")
    is_opaque = stages.is_opaque(function)
    if stages.node_calls(function):
        return dataclasses.replace(pixel_program(function, profile), is_opaque=is_opaque)
    stage = stages.fragment_stage(function, profile, entry.per_instance, constants=constants)
    vertex = stages.full_screen_stage(profile, passes_instance=bool(entry.per_instance))
    return ShaderProgram(vertex.finish(), stage.finish(), tuple(stage.module.samplers), is_opaque=is_opaque)


def _mesh_program(vertex: EntryPoint, fragment: EntryPoint, profile: Profile) -> ShaderProgram:
    vert = _checked(vertex, None)
    _refuse_on_shadertoy(vert, profile)
    passed = stages.vertex_result(vert)
    frag = _checked(fragment, passed)
    taken = frag.params[0]
    if taken.type not in (passed, PIXEL):
        title = f"`{frag.name}` takes `{taken.type}`, but the vertex shader `{vert.name}` returns `{passed}`"
        raise error_at(taken.span, title, help="both must name the same class")
    stages.refuse_nodes(frag, "in a shader that is drawn on a mesh")
    passes_instance = bool(fragment.per_instance)
    first, attributes = stages.vertex_stage(vert, profile, vertex.per_instance, passes_instance=passes_instance)
    second = stages.fragment_stage(frag, profile, fragment.per_instance, [*first.module.uniforms, *attributes.names])
    return ShaderProgram(
        first.finish(),
        second.finish(),
        (*first.module.samplers, *second.module.samplers),
        vert.params[0].type,
        attributes.describe(),
        isinstance(passed, RecordType) and stages.POINT_SIZE in passed.positions,
        is_opaque=stages.is_opaque(frag),
    )

"""Builds a vertex stage or a fragment stage from a type-checked function."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from pysync.errors import error_at
from pysync.ir.code import Discard, Function, Prim
from pysync.ir.effects import Effect, effects_of
from pysync.ir.streams import Each, NodeCall
from pysync.ir.types import BOOL, FLOAT, INT, RecordType, TupleType, Type, VectorType
from pysync.ir.walk import functions_from, walk
from shaderc.builder import PIXEL, StageBuilder
from shaderc.derivatives.forms import EXPLICIT
from shaderc.dialects import Profile
from shaderc.glsl.module import Section
from shaderc.glsl.prepare import prepare
from shaderc.glsl.text import Code, binary, call
from shaderc.interface import INSTANCE, Attributes, Varyings
from shaderc.packing import POINT_SCALE

VEC3, VEC4 = VectorType(FLOAT, 3), VectorType(FLOAT, 4)
POINT_SIZE = "point_size"


def node_calls(function: Function) -> list[NodeCall | Each]:
    """The calls of nodes in a shader's body."""
    return [tree for tree in walk(function.body) if isinstance(tree, NodeCall | Each)]


def is_opaque(function: Function) -> bool:
    """Whether a fragment shader hides everything behind it: it returns no alpha, and never discards."""
    return function.result is VEC3 and Effect.DISCARDS not in effects_of(function)


def refuse_nodes(function: Function, where: str, help: str | None = None) -> None:
    """Raises if the shader calls a node."""
    for instance in node_calls(function):
        hint = help or "memory belongs to the pixels of a `Fill`, or to `Particles`"
        raise error_at(instance.span, f"a node cannot be called {where}", "this has memory", hint)


def refuse_fragment_forms(function: Function, where: str) -> None:
    """Raises if the function, or one that it calls, discards or takes a derivative."""
    for inner in reversed(functions_from([function])):
        for tree in walk(inner.body):
            if isinstance(tree, Discard):
                raise error_at(tree.span, f"`discard` cannot be used {where}", help="only a fragment can be dropped")
            if isinstance(tree, Prim) and tree.op in EXPLICIT:
                raise error_at(tree.span, f"`{tree.op}` cannot be used {where}", help="it compares neighbouring pixels")


def full_screen_stage(profile: Profile, *, passes_instance: bool = False) -> StageBuilder:
    """The vertex stage that draws one triangle over the whole target."""
    stage = StageBuilder(profile)
    stage.emit("gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);")
    if passes_instance:
        _pass_instance(stage)
    return stage


def _pass_instance(stage: StageBuilder) -> None:
    stage.module.add(Section.INTERFACE, f"flat out int {INSTANCE};")
    stage.emit(f"{INSTANCE} = gl_InstanceID;")


def vertex_result(function: Function) -> Type:
    """Checks and returns a vertex shader's result type: a record with a `position`, or that vec4 alone."""
    result = function.result
    if result is VEC4:
        return result
    fields = dict(result.fields) if isinstance(result, RecordType) else {}
    if not isinstance(result, RecordType) or fields.get("position") is not VEC4:
        title = f"the vertex shader `{function.name}` returns `{result}`, not a record with `position: vec4`"
        raise error_at(function.span, title, help="return a frozen dataclass that has such a field, or that vec4 alone")
    if fields.get(POINT_SIZE, FLOAT) is not FLOAT:
        raise error_at(function.span, f"the field `{POINT_SIZE}` of `{result}` must be a float")
    return result


def vertex_stage(
    function: Function, profile: Profile, per_instance: Collection[str] = (), *, passes_instance: bool = False
) -> tuple[StageBuilder, Attributes]:
    """Builds the stage of a vertex shader. With `passes_instance` it sends the instance's number to the next stage."""
    refuse_nodes(function, "in a vertex shader")
    refuse_fragment_forms(function, "in a vertex shader")
    result, vertex = vertex_result(function), function.params[0]
    attributes, varyings = Attributes(vertex.type, vertex.span), Varyings(result, function.span)
    stage = StageBuilder(profile, [*attributes.names, *varyings.names, INSTANCE])
    stage.write_entry(prepare(function), [vertex], per_instance)
    called = stage.call_entry([attributes.read(stage)], Code("gl_InstanceID"))
    value = stage.declare(stage.types.name(result), "result", called)
    if isinstance(result, RecordType):
        stage.emit(f"gl_Position = {stage.types.part(value, result, result.positions['position'])};")
        if POINT_SIZE in result.positions:
            size = stage.types.part(value, result, result.positions[POINT_SIZE])
            stage.emit(f"gl_PointSize = {binary(size, '*', stage.frame_uniform(POINT_SCALE))};")
    else:
        stage.emit(f"gl_Position = {value};")
    varyings.write(stage, value)
    if passes_instance:
        _pass_instance(stage)
    return stage, attributes


def fragment_stage(
    function: Function,
    profile: Profile,
    per_instance: Collection[str] = (),
    taken: Iterable[str] = (),
    constants: Mapping[str, Any] | None = None,
) -> StageBuilder:
    """Builds the stage of a fragment shader that calls no node. `taken` lists the names that the vertex stage uses."""
    first = function.params[0]
    varyings = None if first.type is PIXEL else Varyings(first.type, first.span)
    stage = StageBuilder(profile, [*taken, *(varyings.names if varyings else ()), INSTANCE])
    stage.write_entry(prepare(function), [first], per_instance, constants, first if varyings else None)
    if per_instance:
        stage.module.add(Section.INTERFACE, f"flat in int {INSTANCE};")
    given = varyings.read(stage) if varyings else stage.pixel(stage.position())
    write_colour(stage, function, stage.call_entry([given], Code(INSTANCE)))
    return stage


def write_colour(stage: StageBuilder, function: Function, colour: Code) -> None:
    """Ends `main` by writing the colour. Raises CompileError if the function returns anything else."""
    if function.result not in (VEC3, VEC4):
        title = f"the shader `{function.name}` returns `{function.result}`, not a colour"
        hint = "return a vec3 or a vec4 on every path; a shader that places vertices is a `@shader.vertex`"
        if function.result in (FLOAT, INT, BOOL):
            hint = "`vec3(x)` makes a grey of one number"
        elif isinstance(function.result, TupleType):
            hint = "make the tuple a vector, as in `vec3(red, green, blue)`"
        raise error_at(function.span, title, help=hint)
    output = stage.profile.colour or stage.output("vec4", "frag_color")
    stage.emit(f"{output} = {colour if function.result is VEC4 else call('vec4', colour, '1.0')};")

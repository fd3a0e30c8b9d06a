"""The `in` and `out` variables of the stages: vertex attributes, and the varyings between the two stages."""

from __future__ import annotations

from pysync.errors import Span, error_at
from pysync.ir.types import BOOL, FLOAT, INT, TEXTURE, Type, types_within
from pysync.structs import struct
from shaderc.builder import StageBuilder
from shaderc.glsl.module import Module, Section
from shaderc.glsl.text import Code, binary, call
from shaderc.glsl.types import Types, components_of, has_data, vector_name
from shaderc.program import Attribute

# The least that OpenGL 3.3 guarantees. One of its 60 varying scalars is kept for the instance's number.
ATTRIBUTES = 16
VARYING_SCALARS = 59

INSTANCE = "v_instance"


@struct(frozen=True, slots=True)
class _Variable:
    """An `in` or `out` variable that carries one scalar or vector of a record. A bool travels as an int."""

    name: str
    path: str
    element: Type
    size: int

    @property
    def transfer_type(self) -> Type:
        return INT if self.element is BOOL else self.element

    def declaration(self, qualifier: str) -> str:
        return f"{qualifier} {vector_name(self.transfer_type, self.size)} {self.name};"

    def read(self) -> Code:
        return binary(Code(self.name), "!=", Code("0")) if self.element is BOOL else Code(self.name)


def _variables_for(type_: Type, prefix: str, span: Span | None, what: str) -> list[_Variable]:
    if type_.holds_list or TEXTURE in types_within(type_):
        hint = "make the list or texture a parameter of the shader that reads it"
        raise error_at(span, f"`{type_}` holds a list or a texture, so it cannot be {what}", help=hint)
    module = Module([INSTANCE])  # a module of its own, so that both stages choose the same names
    fields = Types(module).flatten(Code(""), type_)
    return [
        _Variable(module.names.fresh(f"{prefix}_{field.path}"), field.path, *components_of(field.type))
        for field in fields
    ]


class Attributes:
    """The vertex stage's inputs, which together hold one vertex."""

    def __init__(self, type_: Type, span: Span | None) -> None:
        self._type, self._variables = type_, _variables_for(type_, "a", span, "a vertex")
        self.names = [variable.name for variable in self._variables]
        if len(self._variables) > ATTRIBUTES:
            title = f"`{type_}` has {len(self._variables)} fields, and the GPU takes {ATTRIBUTES} for each vertex"
            raise error_at(span, title, help="put numbers together in vectors: a vec4 counts as one field")

    def describe(self) -> tuple[Attribute, ...]:
        """The position of each attribute in a vertex's row of words."""
        found, first = [], 0
        for variable in self._variables:
            found.append(Attribute(variable.name, variable.path, str(variable.transfer_type)[0], first, variable.size))
            first += variable.size
        return tuple(found)

    def read(self, stage: StageBuilder) -> Code | None:
        """Declares the attributes, and returns the vertex built from them."""
        for variable in self._variables:
            stage.module.add(Section.INTERFACE, variable.declaration("in"))
        return _read_record(stage, self._type, self._variables)


class Varyings:
    """The variables that carry a vertex shader's result to the fragment stage. Only floats are interpolated."""

    def __init__(self, type_: Type, span: Span | None) -> None:
        self._type, self._variables = type_, _variables_for(type_, "v", span, "passed between stages")
        self.names = [variable.name for variable in self._variables]
        if (scalars := sum(variable.size for variable in self._variables)) > VARYING_SCALARS:
            title = f"`{type_}` has {scalars} numbers, and the GPU passes {VARYING_SCALARS} between stages"
            hint = "make what is the same for all vertices a parameter of the fragment shader"
            raise error_at(span, title, help=hint)

    def _declare(self, stage: StageBuilder, direction: str) -> None:
        for variable in self._variables:
            qualifier = direction if variable.element is FLOAT else f"flat {direction}"
            stage.module.add(Section.INTERFACE, variable.declaration(qualifier))

    def write(self, stage: StageBuilder, value: Code) -> None:
        """Declares the varyings in the vertex stage, and sets them from `value`."""
        self._declare(stage, "out")
        for variable, field in zip(self._variables, stage.types.flatten(value, self._type)):
            stage.emit(f"{variable.name} = {call('int', field.code) if variable.element is BOOL else field.code};")

    def read(self, stage: StageBuilder) -> Code | None:
        """Declares the varyings in the fragment stage, and returns the record built from them."""
        self._declare(stage, "in")
        return _read_record(stage, self._type, self._variables)


def _read_record(stage: StageBuilder, type_: Type, variables: list[_Variable]) -> Code | None:
    return stage.types.unflatten(type_, (variable.read() for variable in variables)) if has_data(type_) else None

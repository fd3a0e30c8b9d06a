"""What goes into the vertex stage, and from there to the fragment stage."""

from __future__ import annotations

from pysync.errors import Span, error_at
from pysync.ir.types import BOOL, FLOAT, INT, TEXTURE, Type, types_within
from pysync.structs import struct
from shaderc.builder import StageBuilder
from shaderc.glsl.module import Module, Section
from shaderc.glsl.text import Code, binary, call
from shaderc.glsl.types import Types, has_data, shape_of, shaped
from shaderc.program import Attribute

# What OpenGL 3.3 promises. One of its 60 varying scalars is kept for the instance's number.
ATTRIBUTES = 16
VARYING_SCALARS = 59

INSTANCE = "v_instance"


@struct(frozen=True, slots=True)
class _Wire:
    """Carries one piece of a record. A bool travels as an int."""

    name: str
    path: str
    element: Type
    size: int

    @property
    def carrier(self) -> Type:
        return INT if self.element is BOOL else self.element

    def declared(self, qualifier: str) -> str:
        return f"{qualifier} {shaped(self.carrier, self.size)} {self.name};"

    def read(self) -> Code:
        return binary(Code(self.name), "!=", Code("0")) if self.element is BOOL else Code(self.name)


def _wires(type_: Type, prefix: str, span: Span | None, what: str) -> list[_Wire]:
    if type_.holds_list or TEXTURE in types_within(type_):
        hint = "make the list or texture a parameter of the shader that reads it"
        raise error_at(span, f"`{type_}` holds a list or a texture, so it cannot be {what}", help=hint)
    module = Module([INSTANCE])  # its own, so that both stages arrive at the same names
    pieces = Types(module).pieces(Code(""), type_)
    return [_Wire(module.names.fresh(f"{prefix}_{piece.path}"), piece.path, *shape_of(piece.type)) for piece in pieces]


class Attributes:
    """The inputs that hold a vertex."""

    def __init__(self, type_: Type, span: Span | None) -> None:
        self._type, self._wires = type_, _wires(type_, "a", span, "a vertex")
        self.names = [wire.name for wire in self._wires]
        if len(self._wires) > ATTRIBUTES:
            title = f"`{type_}` has {len(self._wires)} fields, and the GPU takes {ATTRIBUTES} for each vertex"
            raise error_at(span, title, help="put numbers together in vectors: a vec4 counts as one field")

    def described(self) -> tuple[Attribute, ...]:
        """Where each lies in a row of words."""
        found, first = [], 0
        for wire in self._wires:
            found.append(Attribute(wire.name, wire.path, str(wire.carrier)[0], first, wire.size))
            first += wire.size
        return tuple(found)

    def read(self, stage: StageBuilder) -> Code | None:
        """Declares them, and gives the vertex."""
        for wire in self._wires:
            stage.module.add(Section.INTERFACE, wire.declared("in"))
        return _assembled(stage, self._type, self._wires)


class Varyings:
    """The variables that carry a vertex shader's result. Floats interpolate, and the rest cannot."""

    def __init__(self, type_: Type, span: Span | None) -> None:
        self._type, self._wires = type_, _wires(type_, "v", span, "passed between stages")
        self.names = [wire.name for wire in self._wires]
        if (scalars := sum(wire.size for wire in self._wires)) > VARYING_SCALARS:
            title = f"`{type_}` has {scalars} numbers, and the GPU passes {VARYING_SCALARS} between stages"
            raise error_at(
                span, title, help="make what is the same for all vertices a parameter of the fragment shader"
            )

    def _declare(self, stage: StageBuilder, direction: str) -> None:
        for wire in self._wires:
            stage.module.add(
                Section.INTERFACE, wire.declared(direction if wire.element is FLOAT else f"flat {direction}")
            )

    def write(self, stage: StageBuilder, value: Code) -> None:
        """Declares them in the vertex stage, and sets them."""
        self._declare(stage, "out")
        for wire, piece in zip(self._wires, stage.types.pieces(value, self._type)):
            stage.say(f"{wire.name} = {call('int', piece.code) if wire.element is BOOL else piece.code};")

    def read(self, stage: StageBuilder) -> Code | None:
        """Declares them in the fragment stage, and gives the record."""
        self._declare(stage, "in")
        return _assembled(stage, self._type, self._wires)


def _assembled(stage: StageBuilder, type_: Type, wires: list[_Wire]) -> Code | None:
    return stage.types.assembled(type_, (wire.read() for wire in wires)) if has_data(type_) else None

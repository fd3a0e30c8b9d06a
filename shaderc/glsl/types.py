"""How each type is named, built and taken apart in GLSL.

A value has two parts. Its *data* is one GLSL value, or nothing at all. Its *samplers* are what GLSL cannot store in a
variable (see `samplers.py`). A texture is a sampler with no data. A list of unknown length is a sampler, and its data
is its length.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from pysync.front.syntax.callee import Closure
from pysync.ir import types as ir
from pysync.ir.machine import is_cell
from pysync.ir.types import EnumType, ListType, MatrixType, RecordType, TupleType, Type, UnionType, VectorType
from pysync.structs import struct
from shaderc.glsl.module import Module, Section
from shaderc.glsl.names import Namer
from shaderc.glsl.text import Code, SourceLine, braced, call

COMPONENTS = "xyzw"
TAG = "tag"
_BOXED = "items"


@struct(frozen=True, slots=True)
class FlatField:
    """One scalar or vector inside a value. A union's tag counts as one, and its `type` is that union."""

    path: str
    type: Type
    code: Code


def has_data(type_: Type) -> bool:
    """Whether a value of the type takes any storage."""
    if isinstance(type_, RecordType | TupleType):
        return any(map(has_data, type_.parts))
    if isinstance(type_, ListType):
        return type_.size is None or (type_.size > 0 and has_data(type_.element))
    return type_ not in (ir.NONE, ir.NEVER, ir.TEXTURE)


def is_array(type_: Type) -> bool:
    """Whether the type is a list of known length, which is a GLSL array."""
    return isinstance(type_, ListType) and type_.size is not None


def is_struct(type_: Type) -> bool:
    """Whether the type's data is a GLSL struct."""
    return isinstance(type_, RecordType | TupleType | UnionType)


def labels_of(type_: Type) -> Sequence[str]:
    """A name for each part of a value, or for each member of a union."""
    if isinstance(type_, RecordType):
        return list(type_.positions)
    if isinstance(type_, UnionType):
        return [_type_label(member) for member in type_.members]
    is_vector = isinstance(type_, VectorType) or type_ is ir.COMPLEX
    return COMPONENTS if is_vector else list(map(str, range(len(type_.parts))))


def _type_label(type_: Type) -> str:
    if isinstance(type_, UnionType):
        return "_or_".join(map(_type_label, sorted(type_.members, key=lambda member: member is ir.NONE)))
    if isinstance(type_, TupleType):
        return "_".join(["Tuple", *map(_type_label, type_.items)])
    if is_cell(type_):
        return f"Cell_{_type_label(type_.parts[1])}"
    if isinstance(type_, RecordType) and isinstance(type_.origin, Closure):
        return f"Closure_{type_}"
    return f"List_{_type_label(type_.element)}" if isinstance(type_, ListType) else str(type_)


class Types:
    """Writes the types of one module. A struct is declared when it is first named."""

    def __init__(self, module: Module) -> None:
        self._module = module
        self._fields: dict[Type, list[str]] = {}

    def name(self, type_: Type) -> str:
        """The GLSL type of a value's data."""
        if is_struct(type_):
            return self._module.once(type_, Section.STRUCTS, _type_label(type_), lambda name: self._struct(type_, name))
        if isinstance(type_, ListType):
            return "int" if type_.size is None else f"{self._item_name(type_.element)}[{type_.size}]"
        if isinstance(type_, EnumType) or type_ is ir.STR:
            return "int"
        return "vec2" if type_ is ir.COMPLEX else str(type_)

    def _item_name(self, element: Type) -> str:
        # GLSL 330 has no arrays of arrays, but it has arrays of structs that hold one.
        if not is_array(element):
            return self.name(element)
        field = f"{self.name(element)} {_BOXED};"
        return self._module.once(
            (_BOXED, element), Section.STRUCTS, "Row", lambda n: braced(f"struct {n}", [field], "};")
        )

    def _struct(self, type_: Type, name: str) -> list[SourceLine]:
        inside = [(self.name(inner), field) for inner, field in zip(type_.inner, self.fields(type_)) if has_data(inner)]
        tag = [("int", TAG)] if isinstance(type_, UnionType) else []
        return braced(f"struct {name}", [f"{glsl_type} {field};" for glsl_type, field in tag + inside], "};")

    def fields(self, type_: Type) -> list[str]:
        """The struct's field for each part or member."""
        if type_ not in self._fields:
            # Some drivers mistake a field that has the name of a struct for that struct.
            names = Namer(self.name(inner) for inner in type_.inner if is_struct(inner) and has_data(inner))
            prefix = "as_" if isinstance(type_, UnionType) else "item" if isinstance(type_, TupleType) else ""
            self._fields[type_] = [names.fresh(prefix + label) for label in labels_of(type_)]
        return self._fields[type_]

    def part(self, whole: Code, type_: Type, index: int) -> Code:
        """Reads a part of a record, tuple, vector or matrix, or a member of a union."""
        if is_struct(type_):
            return whole.dot(self.fields(type_)[index])
        return whole.item(index) if isinstance(type_, MatrixType) else whole.dot(COMPONENTS[index])

    def item(self, array: Code, element: Type, index: Code) -> Code:
        """An item of an array."""
        return array.item(index).dot(_BOXED) if is_array(element) else array.item(index)

    def array(self, type_: ListType, items: Sequence[Code]) -> Code:
        """An array of these items."""
        if is_array(type_.element):
            items = [call(self._item_name(type_.element), item) for item in items]
        return call(self.name(type_), *items)

    def flatten(self, whole: Code, type_: Type, path: str = "") -> Iterator[FlatField]:
        """Yields the scalars and vectors inside a value that holds no list, in the order of its leaves."""
        if not has_data(type_):
            return
        if isinstance(type_, UnionType):
            yield FlatField(path, type_, whole.dot(TAG))
        elif not is_struct(type_) and not isinstance(type_, MatrixType):
            yield FlatField(path, type_, whole)
            return
        for index, (label, inner) in enumerate(zip(labels_of(type_), type_.inner)):
            yield from self.flatten(self.part(whole, type_, index), inner, f"{path}.{label}" if path else label)

    def unflatten(self, type_: Type, fields: Iterator[Code]) -> Code:
        """Builds a value from its scalars and vectors: the inverse of `flatten`."""
        if not is_struct(type_) and not isinstance(type_, MatrixType):
            return next(fields)
        tag = [next(fields)] if isinstance(type_, UnionType) else []
        parts = (self.unflatten(inner, fields) for inner in type_.inner if has_data(inner))
        return call(self.name(type_), *tag, *parts)


def components_of(field_type: Type) -> tuple[Type, int]:
    """The scalar type (bool, int, uint or float) and the number of components of a `FlatField` of this type."""
    if field_type is ir.COMPLEX:
        return ir.FLOAT, 2
    if isinstance(field_type, VectorType):
        return field_type.element, field_type.size
    return (field_type if field_type in (ir.BOOL, ir.UINT, ir.FLOAT) else ir.INT), 1


def vector_name(element: Type, size: int) -> str:
    """The GLSL type with `size` components, such as `vec3`, or `float` for a size of 1."""
    return str(element if size == 1 else VectorType(element, size))

"""Declares a shader's parameters in GLSL: as uniforms, as per-instance data textures, or as constants."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from typing import Any

from pysync.errors import error_at
from pysync.ir.code import Var
from pysync.ir.types import TEXTURE, ListType, Type, UnionType, types_within
from pysync.ir.values import ValueMismatch, conform, zero_value
from shaderc.glsl.samplers import slots_of
from shaderc.glsl.text import Code
from shaderc.glsl.types import TAG, Types, has_data, is_array, is_struct
from shaderc.glsl.writer import Binding, Writer, data_name
from shaderc.packing import Uniform


def declare_uniform(writer: Writer, param: Var) -> tuple[Uniform, Binding]:
    """Declares the uniforms that hold a parameter. Returns how to send a value to them, and how the GLSL reads it."""
    for type_ in types_within(param.type):
        if isinstance(type_, ListType):
            _check_items(param, type_.element)
        if is_array(type_):
            raise error_at(param.span, f"the list in `{param.name}` cannot have a fixed length, as it is a uniform")
    module, data = writer.module, None
    if has_data(param.type):
        data = Code(module.uniform(writer.types.name(param.type), data_name(param), param.span))
    samplers = [module.uniform(slot.glsl_type, slot.path, param.span) for slot in slots_of(param.type, param.name)]
    return _layout(writer.types, param.type, data or Code(""), iter(samplers)), Binding(data, tuple(samplers))


def declare_instances(writer: Writer, param: Var) -> Uniform:
    """Declares the data texture from which each instance takes its own value of a parameter."""
    _check_items(param, param.type)
    sampler = writer.module.uniform("usampler2D", f"{param.name}_instances", param.span)
    return Uniform(ListType(param.type), sampler=sampler)


def declare_constant(writer: Writer, param: Var, value: Any, channels: Iterator[str]) -> Binding:
    """Declares a parameter for Shadertoy, which has no uniforms: its data as a constant, its textures as channels."""
    if param.type.holds_list:
        raise error_at(param.span, f"Shadertoy has no way to pass the list in `{param.name}`", help="use a constant")
    samplers = tuple(next(channels, None) for _ in slots_of(param.type))
    if None in samplers:
        raise error_at(param.span, "Shadertoy has only four channels for textures")
    if not has_data(param.type):
        return Binding(None, samplers)
    try:
        value = zero_value(param.type) if value is inspect.Parameter.empty else conform(value, param.type)
    except ValueMismatch as mismatch:
        raise error_at(param.span, f"`{param.name}`: {mismatch.diagnostic.title}") from None
    return Binding(writer.constants.constant(value, param.type, param.name), samplers)


def _check_items(param: Var, element: Type) -> None:
    if element.holds_list:
        hint = "pass one flat list, and index it with `row * width + column`"
        raise error_at(param.span, f"`{param.name}` has a list within a list, which the GPU cannot be sent", help=hint)
    if TEXTURE in types_within(element):
        hint = "pass each texture as a parameter of its own, or put the pictures in one sheet"
        raise error_at(param.span, f"`{param.name}` has a list of textures, which the GPU cannot be sent", help=hint)


def _layout(types: Types, type_: Type, data: Code, samplers: Iterator[str]) -> Uniform:
    if type_ is TEXTURE:
        return Uniform(type_, sampler=next(samplers))
    if isinstance(type_, ListType):
        return Uniform(type_, data.text, next(samplers))
    if not is_struct(type_):
        return Uniform(type_, data.text if has_data(type_) else None)
    inner = tuple(_layout(types, part, types.part(data, type_, i), samplers) for i, part in enumerate(type_.inner))
    return Uniform(type_, data.dot(TAG).text if isinstance(type_, UnionType) else None, inner=inner)

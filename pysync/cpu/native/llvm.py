"""Short names for LLVM's types, and helpers for llvmlite that treat scalars and vectors alike."""

from __future__ import annotations

from typing import Any

from llvmlite import ir

Value = Any  # llvmlite has no types
Builder = Any
WORD, REAL, BIT, C_INT = ir.IntType(64), ir.DoubleType(), ir.IntType(1), ir.IntType(32)


def call_declared(builder: Builder, name: str, result: Any, args: list[Value], pure: bool = False) -> Value:
    """Calls a function that is defined outside the module, declaring it if need be."""
    function = builder.module.globals.get(name)
    if function is None:
        function = ir.Function(builder.module, ir.FunctionType(result, [arg.type for arg in args]), name)
        for attribute in ("nounwind", "readnone") if pure else ("nounwind",):
            function.attributes.add(attribute)
    return builder.call(function, args)


def llvm_name(type_: Any) -> str:
    """The type as it appears in the name of an LLVM intrinsic, such as `v8f64`."""
    if isinstance(type_, ir.VectorType):
        return f"v{type_.count}{llvm_name(type_.element)}"
    return str(type_.intrinsic_name)


def like(value: Value, element: Any) -> Any:
    """The type `element` if the value is a scalar, or else a vector of `element` with as many lanes as the value."""
    return ir.VectorType(element, value.type.count) if isinstance(value.type, ir.VectorType) else element


def constant(value: Value, number: float) -> Value:
    """The number as a constant of the value's type."""
    type_ = value.type
    return ir.Constant(type_, [type_.element(number)] * type_.count if isinstance(type_, ir.VectorType) else number)

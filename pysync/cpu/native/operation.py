"""What compiled code can call: instructions that are written in place, routines that numba compiles, and C."""

from __future__ import annotations

import enum
from collections.abc import Callable
from types import FunctionType
from typing import Any, Protocol

from llvmlite import ir

from pysync.cpu.native.loader import FOREIGN_PREFIX
from pysync.cpu.program import Signature
from pysync.structs import struct

Value = Any  # llvmlite has no types
Builder = Any
WORD, REAL, BIT, C_INT = ir.IntType(64), ir.DoubleType(), ir.IntType(1), ir.IntType(32)


class Writer(Protocol):
    """The function that is being lowered."""

    builder: Builder

    def unwind(self) -> None:
        """Ends the block by leaving for the nearest handler, or else for the caller. What failed is in the context."""

    def call(self, routine: Operation, args: list[Value]) -> Value:
        """Calls a routine, and unwinds if it fails."""

    def attempt(self, address: Value, signature: Signature, args: list[Value]) -> Value:
        """Calls the routine at an address, and gives whether it failed."""


class Shape(enum.Enum):
    """How an operation treats lanes."""

    SCALAR = enum.auto()
    EACH = enum.auto()  # on lanes if any operand is
    WIDE = enum.auto()  # always on lanes
    ACROSS = enum.auto()  # from lanes to one scalar


@struct(frozen=True, eq=False)
class Operation:
    """With no `emit` it is a routine: a function of its own. `?` in a signature is any one kind of scalar."""

    name: str
    signature: Signature
    emit: Callable[..., Value] | None = None
    shape: Shape = Shape.SCALAR

    def __call__(self, *args: Any) -> Any:
        raise TypeError(f"only compiled code can call `{self.name}`")


ROUTINES: dict[str, tuple[FunctionType, Signature]] = {}


def instruction(params: str, results: str = "", shape: Shape = Shape.SCALAR) -> Callable[[Any], Operation]:
    """Makes an operation of a function that takes a `Writer` and the operands."""
    return lambda emit: Operation(emit.__name__, Signature(params, results), emit, shape)


def routine(params: str, results: str = "") -> Callable[[Any], Operation]:
    """Makes an operation of a function that numba compiles when a program first needs it."""

    def register(function: FunctionType) -> Operation:
        name = f"support_{function.__name__}"
        ROUTINES[name] = function, Signature(params, results)
        return Operation(name, Signature(params, results))

    return register


def attempt(params: str) -> Operation:
    """The operation that calls a routine with these parameters by its address, and gives whether it failed."""

    def emit(to: Writer, address: Value, *args: Value) -> Value:
        return to.attempt(address, Signature(params, ""), list(args))

    return Operation(f"attempt_{params}", Signature("i" + params, "b"), emit)


def foreign(name: str, params: str, result: str = "") -> Operation:
    """A C function. `i` is a pointer or a 64-bit int, and `w` a C `int`."""
    c_types = {"i": WORD, "w": C_INT, "": ir.VoidType()}

    def emit(to: Writer, *args: Value) -> Value:
        narrowed = [to.builder.trunc(arg, c_types[kind]) for arg, kind in zip(args, params)]
        value = call_declared(to.builder, FOREIGN_PREFIX + name, c_types[result], narrowed)
        return to.builder.sext(value, WORD) if result else None

    return Operation(name, Signature(params.replace("w", "i"), result.replace("w", "i")), emit)


def call_declared(builder: Builder, name: str, result: Any, args: list[Value], pure: bool = False) -> Value:
    """Calls a function that is defined elsewhere."""
    function = builder.module.globals.get(name)
    if function is None:
        function = ir.Function(builder.module, ir.FunctionType(result, [arg.type for arg in args]), name)
        for attribute in ("nounwind", "readnone") if pure else ("nounwind",):
            function.attributes.add(attribute)
    return builder.call(function, args)


def llvm_name(type_: Any) -> str:
    """How the name of an LLVM intrinsic spells a type."""
    if isinstance(type_, ir.VectorType):
        return f"v{type_.count}{llvm_name(type_.element)}"
    return str(type_.intrinsic_name)


def like(value: Value, element: Any) -> Any:
    """The type that has this element, in as many lanes as the value has."""
    return ir.VectorType(element, value.type.count) if isinstance(value.type, ir.VectorType) else element


def constant(value: Value, number: float) -> Value:
    """A number of the value's type."""
    type_ = value.type
    return ir.Constant(type_, [type_.element(number)] * type_.count if isinstance(type_, ir.VectorType) else number)

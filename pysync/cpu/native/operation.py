"""The kinds of operation that native code can call: inline instructions, routines that numba compiles, and C."""

from __future__ import annotations

import enum
from collections.abc import Callable
from typing import Any, Protocol

from llvmlite import ir

from pysync.cpu.native.llvm import C_INT, WORD, Builder, Value, call_declared
from pysync.cpu.native.loader import FOREIGN_PREFIX
from pysync.cpu.program import Signature
from pysync.structs import struct


class LlvmWriter(Protocol):
    """The function that is being lowered, as an operation sees it."""

    builder: Builder

    def unwind(self) -> None:
        """Ends the basic block by returning a failure to the caller. The context records what failed."""

    def call(self, routine: NativeOp, args: list[Value]) -> Value:
        """Calls a routine, and unwinds if it fails."""

    def attempt(self, address: Value, signature: Signature, args: list[Value]) -> Value:
        """Calls the routine at an address, and returns whether it failed."""


class LaneMode(enum.Enum):
    """How an operation treats SIMD lanes."""

    SCALAR = enum.auto()
    ELEMENTWISE = enum.auto()  # works on vectors if any operand is one
    VECTOR = enum.auto()  # always works on vectors
    REDUCTION = enum.auto()  # reduces a vector to one scalar


@struct(frozen=True, eq=False)
class NativeOp:
    """An operation that native code can call. A `?` in its signature stands for any one kind of scalar.

    An *instruction* has an `emit`, which writes it in place. A *routine* has none, and is a function of its own.
    """

    name: str
    signature: Signature
    emit: Callable[..., Value] | None = None
    mode: LaneMode = LaneMode.SCALAR
    function: Callable[..., Any] | None = None  # the source of one of pysync's own routines

    def __call__(self, *args: Any) -> Any:
        raise TypeError(f"only compiled code can call `{self.name}`")


def instruction(params: str, results: str = "", mode: LaneMode = LaneMode.SCALAR) -> Callable[[Any], NativeOp]:
    """Decorates a function that takes a `LlvmWriter` and the operands, and makes it an instruction."""
    return lambda emit: NativeOp(emit.__name__, Signature(params, results), emit, mode)


def routine(params: str, results: str = "") -> Callable[[Any], NativeOp]:
    """Decorates a Python function, and makes it a routine. numba compiles it when a program first needs it."""
    return lambda function: NativeOp(f"support_{function.__name__}", Signature(params, results), function=function)


def attempt(params: str) -> NativeOp:
    """The instruction that calls a routine with these parameters by its address, and returns whether it failed."""

    def emit(to: LlvmWriter, address: Value, *args: Value) -> Value:
        return to.attempt(address, Signature(params, ""), list(args))

    return NativeOp(f"attempt_{params}", Signature("i" + params, "b"), emit)


def foreign(name: str, params: str, result: str = "") -> NativeOp:
    """The instruction that calls a C function. `i` is a pointer or a 64-bit int, and `w` a C `int`."""
    c_types = {"i": WORD, "w": C_INT, "": ir.VoidType()}

    def emit(to: LlvmWriter, *args: Value) -> Value:
        narrowed = [to.builder.trunc(arg, c_types[kind]) for arg, kind in zip(args, params)]
        value = call_declared(to.builder, FOREIGN_PREFIX + name, c_types[result], narrowed)
        return to.builder.sext(value, WORD) if result else None

    return NativeOp(name, Signature(params.replace("w", "i"), result.replace("w", "i")), emit)

"""The operations that only SIMD code uses."""

from __future__ import annotations

from typing import Any

from llvmlite import ir

from pysync.cpu.native.llvm import C_INT, WORD, Builder, Value, call_declared, constant, like, llvm_name
from pysync.cpu.native.operation import LaneMode, LlvmWriter, NativeOp, instruction
from pysync.cpu.native.target import lane_count
from pysync.cpu.program import Signature

_ALIGNMENT = C_INT(8)


def broadcast(b: Builder, value: Value) -> Value:
    """A vector that has the scalar in every lane."""
    first = b.insert_element(ir.VectorType(value.type, lane_count())(ir.Undefined), value, C_INT(0))
    return b.shuffle_vector(first, first, like(first, C_INT)(None))


@instruction("?", "?", LaneMode.VECTOR)
def widen(to: LlvmWriter, value: Value) -> Value:
    return value


@instruction("i", "i", LaneMode.VECTOR)
def lanes_from(to: LlvmWriter, first: Value) -> Value:
    return to.builder.add(first, ir.Constant(first.type, list(map(WORD, range(lane_count())))))


@instruction("b", "b", LaneMode.REDUCTION)
def any_lane(to: LlvmWriter, mask: Value) -> Value:
    bits = ir.IntType(lane_count())
    return to.builder.icmp_unsigned("!=", to.builder.bitcast(mask, bits), bits(0))


def _pointers(b: Builder, memory: Value, addresses: Value) -> Value:
    # By arithmetic, since llvmlite's `gep` takes no vector.
    start = broadcast(b, b.ptrtoint(memory, WORD))
    return b.inttoptr(b.add(start, b.mul(addresses, constant(addresses, 8))), like(addresses, memory.type))


def _masked(name: str, values: Any) -> str:
    return f"llvm.masked.{name}.{llvm_name(values)}.v{values.count}p0"


def _gather(to: LlvmWriter, memory: Value, addresses: Value, mask: Value) -> Value:
    values = like(addresses, memory.type.pointee)
    args = [_pointers(to.builder, memory, addresses), _ALIGNMENT, mask, values(None)]
    return call_declared(to.builder, _masked("gather", values), values, args)


def _scatter(to: LlvmWriter, memory: Value, addresses: Value, mask: Value, values: Value) -> None:
    args = [values, _pointers(to.builder, memory, addresses), _ALIGNMENT, mask]
    call_declared(to.builder, _masked("scatter", values.type), ir.VoidType(), args)


ON_LANES = (
    widen,
    lanes_from,
    any_lane,
    NativeOp("gather_I", Signature("Iib", "i"), _gather, LaneMode.VECTOR),
    NativeOp("gather_F", Signature("Fib", "f"), _gather, LaneMode.VECTOR),
    NativeOp("scatter_I", Signature("Iibi", ""), _scatter, LaneMode.VECTOR),
    NativeOp("scatter_F", Signature("Fibf", ""), _scatter, LaneMode.VECTOR),
)

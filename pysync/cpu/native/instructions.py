"""Operations that are written in place as LLVM instructions: failures, copies, atomic words and the clock."""

# ruff: noqa: E741

from __future__ import annotations

from llvmlite import ir

from pysync.cpu.header import LEFT, RIGHT, SITE
from pysync.cpu.native.llvm import BIT, C_INT, REAL, WORD, Builder, Value, call_declared
from pysync.cpu.native.loader import FOREIGN_PREFIX
from pysync.cpu.native.operation import LlvmWriter, instruction

_BYTES = ir.IntType(8).as_pointer()
_ORDER = "seq_cst"


@instruction("Iiib?i")
def require(to: LlvmWriter, I: Value, c: Value, site: Value, holds: Value, left: Value, right: Value) -> None:
    b = to.builder
    with b.if_then(b.not_(holds), likely=False):
        for offset, value in ((SITE, site), (LEFT, b.bitcast(left, WORD)), (RIGHT, right)):
            b.store(value, b.gep(I, [b.add(c, WORD(offset))]))
        to.unwind()


@instruction("Iii?i")
def fail(to: LlvmWriter, I: Value, c: Value, site: Value, left: Value, right: Value) -> None:
    assert require.emit
    require.emit(to, I, c, site, BIT(0), left, right)


@instruction("Iiiii", "i")
def index(to: LlvmWriter, I: Value, c: Value, site: Value, position: Value, length: Value) -> Value:
    b = to.builder
    counted = b.select(b.icmp_signed("<", position, WORD(0)), b.add(position, length), position)
    assert require.emit
    require.emit(to, I, c, site, b.icmp_unsigned("<", counted, length), position, length)
    return counted


@instruction("b")
def unwind_if(to: LlvmWriter, failed: Value) -> None:
    """Passes on to the caller a failure that the context already records."""
    with to.builder.if_then(failed, likely=False):
        to.unwind()


@instruction("b", "b")
def rarely(to: LlvmWriter, test: Value) -> Value:
    return call_declared(to.builder, "llvm.expect.i1", BIT, [test, BIT(0)])


@instruction("Ii")
def raise_flag(to: LlvmWriter, I: Value, address: Value) -> None:
    """Marks a cell as set. It tests first, since a branch that is always predicted costs less than a store."""
    b = to.builder
    flag = b.gep(I, [address])
    with b.if_then(b.icmp_signed("==", b.load(flag), WORD(0)), likely=False):
        b.store(WORD(1), flag)


def _bytes_at(b: Builder, I: Value, address: Value) -> Value:
    return b.bitcast(b.gep(I, [address]), _BYTES)


@instruction("Iiii")
def copy(to: LlvmWriter, I: Value, target: Value, source: Value, count: Value) -> None:
    b = to.builder
    function = b.module.declare_intrinsic("llvm.memmove", [_BYTES, _BYTES, WORD])
    b.call(function, [_bytes_at(b, I, target), _bytes_at(b, I, source), b.mul(count, WORD(8)), BIT(0)])


@instruction("Iii")
def clear(to: LlvmWriter, I: Value, target: Value, count: Value) -> None:
    b = to.builder
    function = b.module.declare_intrinsic("llvm.memset", [_BYTES, WORD])
    b.call(function, [_bytes_at(b, I, target), ir.IntType(8)(0), b.mul(count, WORD(8)), BIT(0)])


@instruction("i", "I")
def ints_at(to: LlvmWriter, pointer: Value) -> Value:
    return to.builder.inttoptr(pointer, WORD.as_pointer())


@instruction("I", "F")
def as_floats(to: LlvmWriter, I: Value) -> Value:
    return to.builder.bitcast(I, REAL.as_pointer())


@instruction("I", "i")
def pointer_to(to: LlvmWriter, I: Value) -> Value:
    return to.builder.ptrtoint(I, WORD)


@instruction("Ii", "i")
def atomic_read(to: LlvmWriter, I: Value, address: Value) -> Value:
    return to.builder.load_atomic(to.builder.gep(I, [address]), _ORDER, 8)


@instruction("Iii", "i")
def atomic_add(to: LlvmWriter, I: Value, address: Value, amount: Value) -> Value:
    """Returns the word's old value, as `atomic_min` and `atomic_set` do."""
    return to.builder.atomic_rmw("add", to.builder.gep(I, [address]), amount, _ORDER)


@instruction("Iii", "i")
def atomic_min(to: LlvmWriter, I: Value, address: Value, bound: Value) -> Value:
    return to.builder.atomic_rmw("min", to.builder.gep(I, [address]), bound, _ORDER)


@instruction("Iii", "i")
def atomic_set(to: LlvmWriter, I: Value, address: Value, value: Value) -> Value:
    return to.builder.atomic_rmw("xchg", to.builder.gep(I, [address]), value, _ORDER)


@instruction("Iiii", "b")
def atomic_cas(to: LlvmWriter, I: Value, address: Value, old: Value, new: Value) -> Value:
    """Compare-and-swap: sets the word to `new` if it holds `old`, and returns whether it did."""
    return to.builder.extract_value(to.builder.cmpxchg(to.builder.gep(I, [address]), old, new, _ORDER), 1)


@instruction("", "i")
def clock(to: LlvmWriter) -> Value:
    """The time in nanoseconds, by the one clock that C has everywhere. It can be set back, so it may go backwards."""
    b = to.builder
    with b.goto_entry_block():
        time = b.alloca(ir.ArrayType(WORD, 2))
    call_declared(b, FOREIGN_PREFIX + "timespec_get", C_INT, [time, C_INT(1)])
    seconds, rest = (b.load(b.gep(time, [C_INT(0), C_INT(field)])) for field in range(2))
    return b.add(b.mul(seconds, WORD(10**9)), b.and_(rest, WORD(2**31 - 1)))  # Windows fills half of that word

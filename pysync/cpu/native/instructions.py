"""Instructions for failures, blocks of words, atomic words and the clock."""

# ruff: noqa: E741

from __future__ import annotations

from llvmlite import ir

from pysync.cpu.header import LEFT, RIGHT, SITE
from pysync.cpu.native.loader import FOREIGN_PREFIX
from pysync.cpu.native.operation import BIT, C_INT, REAL, WORD, Builder, Value, Writer, call_declared, instruction

_BYTES = ir.IntType(8).as_pointer()
_ORDER = "seq_cst"


def context_word(b: Builder, I: Value, c: Value, offset: int) -> Value:
    """A pointer to a word of the context."""
    return b.gep(I, [b.add(c, WORD(offset))])


def _record(b: Builder, I: Value, c: Value, site: Value, left: Value, right: Value) -> None:
    for offset, value in ((SITE, site), (LEFT, b.bitcast(left, WORD)), (RIGHT, right)):
        b.store(value, context_word(b, I, c, offset))


@instruction("Iiib?i")
def require(to: Writer, I: Value, c: Value, site: Value, holds: Value, left: Value, right: Value) -> None:
    with to.builder.if_then(to.builder.not_(holds), likely=False):
        _record(to.builder, I, c, site, left, right)
        to.unwind()


@instruction("Iii?i")
def fail(to: Writer, I: Value, c: Value, site: Value, left: Value, right: Value) -> None:
    assert require.emit
    require.emit(to, I, c, site, BIT(0), left, right)


@instruction("Iiiii", "i")
def index(to: Writer, I: Value, c: Value, site: Value, position: Value, length: Value) -> Value:
    b = to.builder
    counted = b.select(b.icmp_signed("<", position, WORD(0)), b.add(position, length), position)
    assert require.emit
    require.emit(to, I, c, site, b.icmp_unsigned("<", counted, length), position, length)
    return counted


@instruction("b")
def unwind_if(to: Writer, failed: Value) -> None:
    """Passes on a failure that is already in the context."""
    with to.builder.if_then(failed, likely=False):
        to.unwind()


@instruction("b", "b")
def rarely(to: Writer, test: Value) -> Value:
    return call_declared(to.builder, "llvm.expect.i1", BIT, [test, BIT(0)])


@instruction("Ii")
def raise_flag(to: Writer, I: Value, address: Value) -> None:
    """A test that is always predicted costs less than a store, of which a CPU can have only so many under way."""
    b = to.builder
    flag = b.gep(I, [address])
    with b.if_then(b.icmp_signed("==", b.load(flag), WORD(0)), likely=False):
        b.store(WORD(1), flag)


def _bytes_at(b: Builder, I: Value, address: Value) -> Value:
    return b.bitcast(b.gep(I, [address]), _BYTES)


@instruction("Iiii")
def copy(to: Writer, I: Value, target: Value, source: Value, count: Value) -> None:
    b = to.builder
    function = b.module.declare_intrinsic("llvm.memmove", [_BYTES, _BYTES, WORD])
    b.call(function, [_bytes_at(b, I, target), _bytes_at(b, I, source), b.mul(count, WORD(8)), BIT(0)])


@instruction("Iii")
def clear(to: Writer, I: Value, target: Value, count: Value) -> None:
    b = to.builder
    function = b.module.declare_intrinsic("llvm.memset", [_BYTES, WORD])
    b.call(function, [_bytes_at(b, I, target), ir.IntType(8)(0), b.mul(count, WORD(8)), BIT(0)])


@instruction("i", "I")
def ints_at(to: Writer, pointer: Value) -> Value:
    return to.builder.inttoptr(pointer, WORD.as_pointer())


@instruction("I", "F")
def as_floats(to: Writer, I: Value) -> Value:
    return to.builder.bitcast(I, REAL.as_pointer())


@instruction("I", "i")
def pointer_to(to: Writer, I: Value) -> Value:
    return to.builder.ptrtoint(I, WORD)


@instruction("Ii", "i")
def atomic_read(to: Writer, I: Value, address: Value) -> Value:
    return to.builder.load_atomic(to.builder.gep(I, [address]), _ORDER, 8)


@instruction("Iii", "i")
def atomic_add(to: Writer, I: Value, address: Value, amount: Value) -> Value:
    """Gives what the word held before, as the next two do."""
    return to.builder.atomic_rmw("add", to.builder.gep(I, [address]), amount, _ORDER)


@instruction("Iii", "i")
def atomic_lower(to: Writer, I: Value, address: Value, bound: Value) -> Value:
    return to.builder.atomic_rmw("min", to.builder.gep(I, [address]), bound, _ORDER)


@instruction("Iii", "i")
def atomic_set(to: Writer, I: Value, address: Value, value: Value) -> Value:
    return to.builder.atomic_rmw("xchg", to.builder.gep(I, [address]), value, _ORDER)


@instruction("Iiii", "b")
def atomic_change(to: Writer, I: Value, address: Value, old: Value, new: Value) -> Value:
    """Sets the word if it holds `old`, and says whether it did."""
    return to.builder.extract_value(to.builder.cmpxchg(to.builder.gep(I, [address]), old, new, _ORDER), 1)


@instruction("", "i")
def clock(to: Writer) -> Value:
    """Nanoseconds, by the one clock that C has everywhere. It may be set back, so a difference may be negative."""
    b = to.builder
    with b.goto_entry_block():
        time = b.alloca(ir.ArrayType(WORD, 2))
    call_declared(b, FOREIGN_PREFIX + "timespec_get", C_INT, [time, C_INT(1)])
    seconds, rest = (b.load(b.gep(time, [C_INT(0), C_INT(field)])) for field in range(2))
    return b.add(b.mul(seconds, WORD(10**9)), b.and_(rest, WORD(2**31 - 1)))  # Windows fills half of that word

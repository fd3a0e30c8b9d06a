"""The primitive operations as LLVM instructions. Scalars and SIMD lanes use the same code, and give the same bits."""

from __future__ import annotations

import math
from collections.abc import Callable

from llvmlite import ir

from pysync.cpu.native.llvm import BIT, C_INT, REAL, WORD, Builder, Value, call_declared, constant, like, llvm_name
from pysync.cpu.native.loader import FOREIGN_PREFIX
from pysync.cpu.native.operation import LaneMode, LlvmWriter, NativeOp, routine
from pysync.cpu.operations import C_MATH
from pysync.cpu.program import Signature

ARITHMETIC: dict[str, NativeOp] = {}


def _define(name: str, params: str, result: str, build: Callable[..., Value]) -> None:
    def emit(to: LlvmWriter, *args: Value) -> Value:
        return build(to.builder, *args)

    ARITHMETIC[name] = NativeOp(name, Signature(params, result), emit, LaneMode.ELEMENTWISE)


def _define_by_lane(name: str, params: str, result: str, scalar: Callable[..., Value]) -> None:
    """Defines an operation that has no SIMD form, and so is applied to one lane at a time."""

    def emit(to: LlvmWriter, *args: Value) -> Value:
        if not isinstance(args[0].type, ir.VectorType):
            return scalar(to, *args)
        lanes = constant(args[0], 0)
        for lane in map(C_INT, range(args[0].type.count)):
            value = scalar(to, *(to.builder.extract_element(arg, lane) for arg in args))
            lanes = to.builder.insert_element(lanes, value, lane)
        return lanes

    ARITHMETIC[name] = NativeOp(name, Signature(params, result), emit, LaneMode.ELEMENTWISE)


def _intrinsic(name: str) -> Callable[..., Value]:
    return lambda b, *args: call_declared(b, f"llvm.{name}.{llvm_name(args[0].type)}", args[0].type, list(args))


def _log2(to: LlvmWriter, x: Value) -> Value:
    """Adds 0.0 first to turn -0.0 into 0.0, since Wine's C library gives +inf for -0.0."""
    return _from_c("log2")(to, to.builder.fadd(x, ir.Constant(REAL, 0.0)))


def _from_c(name: str) -> Callable[..., Value]:
    assert name in C_MATH, "the loader links only the functions in `C_MATH`"
    # The name has a prefix, or LLVM would recognise it and rewrite some calls into others that round differently.
    return lambda to, *args: call_declared(to.builder, FOREIGN_PREFIX + name, REAL, list(args), pure=True)


def _from_routine(callee: NativeOp) -> Callable[..., Value]:
    return lambda to, *args: to.call(callee, list(args))


def _divmod(b: Builder, left: Value, right: Value) -> tuple[Value, Value]:
    """Python's quotient and remainder. A divisor of -1 is a special case: the CPU traps on the smallest int over -1."""
    zero = constant(left, 0)
    negates = b.icmp_signed("==", right, constant(left, -1))
    divisor = b.select(negates, constant(left, 1), right)
    quotient, rest = b.select(negates, b.sub(zero, left), b.sdiv(left, divisor)), b.srem(left, divisor)
    overshot = b.select(b.icmp_signed("<", right, zero), b.icmp_signed(">", rest, zero), b.icmp_signed("<", rest, zero))
    return b.add(quotient, b.sext(overshot, left.type)), b.select(overshot, b.add(rest, right), rest)


def _shifted_left(b: Builder, value: Value, count: Value) -> Value:
    return b.select(b.icmp_unsigned("<", count, constant(count, 64)), b.shl(value, count), constant(value, 0))


def _to_int(b: Builder, x: Value) -> Value:
    """The low 64 bits of the integer part. Each step is exact."""
    turns = _intrinsic("rint")(b, b.fmul(x, constant(x, 2.0**-64)))
    rest = b.fsub(x, b.fmul(turns, constant(x, 2.0**64)))
    rest = b.select(b.fcmp_ordered("<", rest, constant(x, 2.0**63)), rest, constant(x, -(2.0**63)))
    return b.fptosi(rest, like(x, WORD))


def _float_bits(b: Builder, x: Value) -> Value:
    return b.zext(b.bitcast(b.fptrunc(x, like(x, ir.FloatType())), like(x, C_INT)), like(x, WORD))


def _bits_float(b: Builder, bits: Value) -> Value:
    return b.fpext(b.bitcast(b.trunc(bits, like(bits, C_INT)), like(bits, ir.FloatType())), like(bits, REAL))


def _usually(b: Builder, test: Value, then: Value, otherwise: Value) -> Value:
    chosen = b.select(test, then, otherwise)
    chosen.set_metadata("prof", b.module.add_metadata(["branch_weights", C_INT(2000), C_INT(1)]))
    return chosen


def _against_infinity(comparison: str) -> Callable[..., Value]:
    return lambda b, x: b.fcmp_ordered(comparison, _intrinsic("fabs")(b, x), constant(x, math.inf))


_define("iadd", "ii", "i", ir.IRBuilder.add)
_define("isub", "ii", "i", ir.IRBuilder.sub)
_define("imul", "ii", "i", ir.IRBuilder.mul)
_define("ifloordiv", "ii", "i", lambda b, left, right: _divmod(b, left, right)[0])
_define("imod", "ii", "i", lambda b, left, right: _divmod(b, left, right)[1])
_define("ilshift", "ii", "i", _shifted_left)
_define("irshift", "ii", "i", lambda b, value, count: b.ashr(value, _intrinsic("umin")(b, count, constant(count, 63))))
_define("iabs", "i", "i", lambda b, n: _intrinsic("abs")(b, n, BIT(0)))
_define("imin", "ii", "i", _intrinsic("smin"))
_define("imax", "ii", "i", _intrinsic("smax"))
_define("div", "ff", "f", ir.IRBuilder.fdiv)
_define("min", "ff", "f", lambda b, first, second: b.select(b.fcmp_ordered("<", second, first), second, first))
_define("max", "ff", "f", lambda b, first, second: b.select(b.fcmp_ordered(">", second, first), second, first))
_define("copysign", "ff", "f", _intrinsic("copysign"))
_define("abs", "f", "f", _intrinsic("fabs"))
_define("round", "f", "f", _intrinsic("rint"))
for _name in ("floor", "ceil", "trunc", "sqrt"):
    _define(_name, "f", "f", _intrinsic(_name))
for _name, _arity in C_MATH.items():
    _define_by_lane(_name, "f" * _arity, "f", _log2 if _name == "log2" else _from_c(_name))
_define("isnan", "f", "b", lambda b, x: b.fcmp_unordered("uno", x, x))
_define("isinf", "f", "b", _against_infinity("=="))
_define("isfinite", "f", "b", _against_infinity("<"))
_define("to_int", "f", "i", _to_int)
_define("to_float", "i", "f", lambda b, n: b.sitofp(n, like(n, REAL)))
_define("from_bool", "b", "i", lambda b, bit: b.zext(bit, like(bit, WORD)))
_define("float_bits", "f", "i", _float_bits)
_define("bits_float", "i", "f", _bits_float)
_define("select", "b??", "?", ir.IRBuilder.select)
_define("usually", "b??", "?", _usually)

c_pow, fmod, copysign, floor, div = (ARITHMETIC[name] for name in ("pow", "fmod", "copysign", "floor", "div"))
imul, imin, imax, iabs, to_int = (ARITHMETIC[name] for name in ("imul", "imin", "imax", "iabs", "to_int"))


@routine("ff", "f")
def power(base: float, exponent: float) -> float:
    return base * base if exponent == 2.0 else c_pow(base, exponent)


@routine("ii", "i")
def int_power(base: int, exponent: int) -> int:
    result = 1
    while exponent > 0:
        if exponent & 1:
            result = imul(result, base)
        base, exponent = imul(base, base), exponent >> 1
    return result


@routine("ff", "f")
def modulo(a: float, b: float) -> float:
    rest: float = a if 0.0 < a < b else fmod(a, b)
    if rest == 0.0:
        rest = copysign(0.0, b)
    elif (b < 0.0) != (rest < 0.0):
        rest += b
    return rest


@routine("ff", "f")
def floor_divide(a: float, b: float) -> float:
    """Works from the exact remainder, as CPython does, since `a / b` may round up to a whole number."""
    result: float = div(a, b)
    if b != 0.0:
        rest = fmod(a, b)
        quotient = div(a - rest, b)
        if rest != 0.0 and (b < 0.0) != (rest < 0.0):
            quotient -= 1.0
        result = copysign(0.0, result) if quotient == 0.0 else floor(quotient)
        if quotient - result > 0.5:
            result += 1.0
    return result


_define_by_lane("pow", "ff", "f", _from_routine(power))
_define_by_lane("ipow", "ii", "i", _from_routine(int_power))
_define_by_lane("mod", "ff", "f", _from_routine(modulo))
_define_by_lane("floordiv", "ff", "f", _from_routine(floor_divide))

"""Runs numba on one Python function: type inference in nopython mode, then lowering to LLVM's IR.

It does not optimise, since the linker does that once for the whole program.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core import bytecode, cgutils, cpu, funcdesc, interpreter, lowering, targetconfig, typed_passes, types
from numba.core.callconv import create_error_model
from numba.core.compiler import Flags
from numba.core.compiler_lock import global_compiler_lock
from numba.cpython import builtins, iterators, numbers, rangeobj, tupleobj  # noqa: F401 (see `_Target`)

from pysync.cpu.native.inference import COMPARISONS, NativeOpType, SimdType, TypingContext, element_of, numba_signature
from pysync.cpu.native.lanes import broadcast
from pysync.cpu.native.llvm import C_INT, WORD, Value
from pysync.cpu.native.operation import NativeOp
from pysync.cpu.program import Signature

_FAILED = C_INT(1)
_ON_FLOAT_LANES = {
    operator.add: "fadd",
    operator.sub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
    operator.neg: "fneg",
}
_ON_INT_LANES = {
    operator.add: "add",
    operator.mul: "mul",
    operator.and_: "and_",
    operator.or_: "or_",
    operator.xor: "xor",
    operator.not_: "not_",
}


class _Target(cpu.CPUContext):  # type: ignore[misc]
    def load_additional_registries(self) -> None:
        """Loads none, since that takes longer than compiling most programs.

        Generated code needs only numbers, ranges and tuples, which the imports from `numba.cpython` register.
        """


@cache
def _target() -> Any:
    target = _Target(TypingContext())
    target.refresh()
    return target.subtarget(error_model=create_error_model("numpy", target))


@cache
def _operator(function: Any, signature: Any) -> Any:
    return _target().get_function(function, signature)


def lower(function: Callable[..., Any], name: str, signature: Signature, may_inline: bool) -> str:
    """The text of an LLVM module that defines the function under this name, in numba's calling convention."""
    with global_compiler_lock, targetconfig.ConfigStack().enter(Flags()):
        target, wanted = _target(), numba_signature(signature)
        identity = bytecode.FunctionIdentity.from_function(function)
        code = interpreter.Interpreter(identity).interpret(bytecode.ByteCode(identity))
        typed = typed_passes.type_inference_stage(target.typing_context, target, code, wanted.args, wanted.return_type)
        description = funcdesc.PythonFunctionDescriptor.from_specialized_function(
            code,
            typed.typemap,
            typed.return_type,
            typed.calltypes,
            mangler=lambda *_, **__: name,
            inline=False,
            noalias=False,
            abi_tags=(),
        )
        library = target.codegen().create_library(name)
        with target.push_code_library(library):
            writer = _Lowering(target, library, description, code)
            writer.lower_normal_function(description)
        for attribute in ("nounwind",) if may_inline else ("nounwind", "noinline"):
            writer.function.attributes.add(attribute)
        return str(writer.module)


class _Lowering(lowering.Lower):  # type: ignore[misc]
    """numba's lowering, extended to pysync's operations and SIMD vectors. It implements `LlvmWriter`."""

    def extract_function_arguments(self) -> None:
        args = list(super().extract_function_arguments())
        if self.fndesc.args[:2] == ("I", "F"):
            # LLVM must see that these are one array, to tell that `I[n]` and `F[n + 1]` do not overlap.
            args[1] = self.builder.bitcast(args[0], args[1].type)
        self.fnargs = args

    def lower_expr(self, type_: Any, expr: Any) -> Value:
        if expr.op == "call" and isinstance(callee := self.typeof(expr.func.name), NativeOpType):
            operation, args = callee.operation, self._operands(expr, expr.args)
            result = operation.emit(self, *args) if operation.emit else self.call(operation, args)
            return self.context.get_dummy_value() if type_ is types.none else result
        if expr.op in ("binop", "unary") and isinstance(type_, SimdType):
            operands = [expr.lhs, expr.rhs] if expr.op == "binop" else [expr.value]
            element = element_of(self.fndesc.calltypes[expr].args[0])
            return self._on_lanes(expr.fn, element, self._operands(expr, operands))
        if expr.op == "binop":
            # numba's own method first tries the operator on literal types, which raises several slow exceptions.
            signature = self.fndesc.calltypes[expr]
            result = _operator(expr.fn, signature)(self.builder, self._operands(expr, [expr.lhs, expr.rhs]))
            return self.context.cast(self.builder, result, signature.return_type, type_)
        return super().lower_expr(type_, expr)

    def _operands(self, expr: Any, variables: list[Any]) -> list[Value]:
        wanted = self.fndesc.calltypes[expr].args
        return [self._operand(var.name, type_) for var, type_ in zip(variables, wanted, strict=True)]

    def _operand(self, name: str, wanted: Any) -> Value:
        b, given = self.builder, self.typeof(name)
        if isinstance(given, NativeOpType):
            return b.ptrtoint(self._declared(given.operation), WORD)
        if not isinstance(wanted, SimdType) or isinstance(given, SimdType):
            return self.context.cast(b, self.loadvar(name), given, wanted)
        return broadcast(b, self._operand(name, wanted.element))

    def _on_lanes(self, function: Any, element: Any, args: list[Value]) -> Value:
        b, is_float = self.builder, element == types.float64
        if function not in COMPARISONS:
            return getattr(b, (_ON_FLOAT_LANES if is_float else _ON_INT_LANES)[function])(*args)
        if not is_float:
            return b.icmp_signed(COMPARISONS[function], *args)
        compare = b.fcmp_unordered if function is operator.ne else b.fcmp_ordered  # only `!=` holds for NaN
        return compare(COMPARISONS[function], *args)

    def _function_type(self, signature: Signature) -> Any:
        typed = numba_signature(signature)
        return self.call_conv.get_function_type(typed.return_type, typed.args)

    def _declared(self, routine: NativeOp) -> Value:
        return cgutils.get_or_insert_function(self.module, self._function_type(routine.signature), routine.name)

    def _invoke(self, function: Value, signature: Signature, args: list[Value]) -> tuple[Value, Value]:
        typed = numba_signature(signature)
        status, result = self.call_conv.call_function(self.builder, function, typed.return_type, typed.args, args)
        return self.builder.icmp_signed("!=", status.code, C_INT(0)), result

    def call(self, routine: NativeOp, args: list[Value]) -> Value:
        failed, result = self._invoke(self._declared(routine), routine.signature, args)
        with self.builder.if_then(failed, likely=False):
            self.unwind()
        return result

    def attempt(self, address: Value, signature: Signature, args: list[Value]) -> Value:
        function = self.builder.inttoptr(address, self._function_type(signature).as_pointer())
        return self._invoke(function, signature, args)[0]

    def unwind(self) -> None:
        self.builder.ret(_FAILED)

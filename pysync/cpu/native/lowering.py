"""numba's part: from one Python function, through type inference in nopython mode, to LLVM's IR.

It stops short of optimising, which the linker does once for the whole program.
"""

from __future__ import annotations

import importlib
import operator
from functools import cache
from types import FunctionType
from typing import Any

from numba.core import (
    bytecode,
    cgutils,
    compiler,
    cpu,
    funcdesc,
    interpreter,
    lowering,
    targetconfig,
    typed_passes,
    types,
)
from numba.core import ir as numba_ir
from numba.core.callconv import create_error_model
from numba.core.compiler_lock import global_compiler_lock

from pysync.cpu.native.inference import COMPARISONS, Callee, Lanes, Typing, element_of, numba_signature
from pysync.cpu.native.lanes import broadcast
from pysync.cpu.native.operation import C_INT, WORD, Operation, Value
from pysync.cpu.program import Signature

_FAILED = C_INT(1)
_ON_REAL_LANES = {
    operator.add: "fadd",
    operator.sub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
    operator.neg: "fneg",
}
_ON_WHOLE_LANES = {
    operator.add: "add",
    operator.mul: "mul",
    operator.and_: "and_",
    operator.or_: "or_",
    operator.xor: "xor",
    operator.not_: "not_",
}


class _Target(cpu.CPUContext):  # type: ignore[misc]
    def load_additional_registries(self) -> None:
        """Only numbers, ranges and tuples. The rest of numba takes longer to load than most programs to compile."""
        for name in ("builtins", "iterators", "numbers", "rangeobj", "tupleobj"):
            importlib.import_module(f"numba.cpython.{name}")


@cache
def _target() -> Any:
    target = _Target(Typing())
    target.refresh()
    return target.subtarget(error_model=create_error_model("numpy", target))


@cache
def _operator(function: Any, signature: Any) -> Any:
    return _target().get_function(function, signature)


def lower(function: FunctionType, name: str, signature: Signature, may_inline: bool) -> str:
    """The text of an LLVM module that defines the function under this name, in numba's calling convention."""
    with global_compiler_lock, targetconfig.ConfigStack().enter(compiler.Flags()):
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
    """Leaves to numba all but our operations and lanes. It is the `Writer` that those are given."""

    def extract_function_arguments(self) -> None:
        args = list(super().extract_function_arguments())
        if self.fndesc.args[:2] == ("I", "F"):
            # LLVM must see that these are one array, to tell that `I[n]` and `F[n + 1]` do not overlap.
            args[1] = self.builder.bitcast(args[0], args[1].type)
        self.fnargs = args

    def lower_block(self, block: Any) -> None:
        # numba's own formats every statement beforehand, for an error message and for debugging.
        for statement in block.body:
            self.loc = statement.loc
            if not isinstance(statement, numba_ir.Assign):
                self.lower_inst(statement)
            elif not isinstance(type_ := self.typeof(statement.target.name), Callee):
                self.storevar(self.lower_assign(type_, statement), statement.target.name)

    def lower_expr(self, type_: Any, expr: Any) -> Value:
        if expr.op == "call" and isinstance(callee := self.typeof(expr.func.name), Callee):
            operation, args = callee.operation, self._operands(expr, expr.args)
            result = operation.emit(self, *args) if operation.emit else self.call(operation, args)
            return self.context.get_dummy_value() if type_ is types.none else result
        if expr.op in ("binop", "unary") and isinstance(type_, Lanes):
            operands = [expr.lhs, expr.rhs] if expr.op == "binop" else [expr.value]
            return self._on_lanes(
                expr.fn, element_of(self.fndesc.calltypes[expr].args[0]), self._operands(expr, operands)
            )
        if expr.op == "binop":
            # numba's own first looks for a form on literals, at the cost of several exceptions.
            signature = self.fndesc.calltypes[expr]
            result = _operator(expr.fn, signature)(self.builder, self._operands(expr, [expr.lhs, expr.rhs]))
            return self.context.cast(self.builder, result, signature.return_type, type_)
        return super().lower_expr(type_, expr)

    def _operands(self, expr: Any, variables: list[Any]) -> list[Value]:
        return [
            self._operand(var.name, type_)
            for var, type_ in zip(variables, self.fndesc.calltypes[expr].args, strict=True)
        ]

    def _operand(self, name: str, wanted: Any) -> Value:
        b, given = self.builder, self.typeof(name)
        if isinstance(given, Callee):
            return b.ptrtoint(self._declared(given.operation), WORD)
        if not isinstance(wanted, Lanes) or isinstance(given, Lanes):
            return self.context.cast(b, self.loadvar(name), given, wanted)
        return broadcast(b, self._operand(name, wanted.element))

    def _on_lanes(self, function: Any, element: Any, args: list[Value]) -> Value:
        b, is_real = self.builder, element == types.float64
        if function not in COMPARISONS:
            return getattr(b, (_ON_REAL_LANES if is_real else _ON_WHOLE_LANES)[function])(*args)
        if not is_real:
            return b.icmp_signed(COMPARISONS[function], *args)
        compare = b.fcmp_unordered if function is operator.ne else b.fcmp_ordered  # only `!=` holds for NaN
        return compare(COMPARISONS[function], *args)

    def _function_type(self, signature: Signature) -> Any:
        typed = numba_signature(signature)
        return self.call_conv.get_function_type(typed.return_type, typed.args)

    def _declared(self, routine: Operation) -> Value:
        return cgutils.get_or_insert_function(self.module, self._function_type(routine.signature), routine.name)

    def _invoke(self, function: Value, signature: Signature, args: list[Value]) -> tuple[Value, Value]:
        typed = numba_signature(signature)
        status, result = self.call_conv.call_function(self.builder, function, typed.return_type, typed.args, args)
        return self.builder.icmp_signed("!=", status.code, C_INT(0)), result

    def call(self, routine: Operation, args: list[Value]) -> Value:
        failed, result = self._invoke(self._declared(routine), routine.signature, args)
        with self.builder.if_then(failed, likely=False):
            self.unwind()
        return result

    def attempt(self, address: Value, signature: Signature, args: list[Value]) -> Value:
        function = self.builder.inttoptr(address, self._function_type(signature).as_pointer())
        return self._invoke(function, signature, args)[0]

    def unwind(self) -> None:
        self.builder.ret(_FAILED)

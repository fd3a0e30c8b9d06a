"""Extends numba's type inference to pysync's operations and to SIMD vectors."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import types as numba_types
from numba.core import typing
from numba.extending import models, register_model

from pysync.cpu.native.operation import LaneMode, NativeOp
from pysync.cpu.native.target import lane_count
from pysync.cpu.program import Signature

types: Any = numba_types  # its stubs leave out much of it
_KINDS = {
    "i": types.int64,
    "f": types.float64,
    "b": types.boolean,
    "I": types.CPointer(types.int64),
    "F": types.CPointer(types.float64),
}
COMPARISONS = {
    operator.eq: "==",
    operator.ne: "!=",
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
    operator.ge: ">=",
}


class SimdType(types.Type):  # type: ignore[misc]
    """numba's type for a SIMD vector, which has one scalar in each lane."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"lanes({element})")


class NativeOpType(types.Opaque):  # type: ignore[misc]
    """numba's type for one `NativeOp`. When a routine is passed as an argument, its value is its address."""

    def __init__(self, operation: NativeOp) -> None:
        self.operation = operation
        super().__init__(operation.name)

    @property
    def key(self) -> object:
        """The value by which numba compares types."""
        return self.operation.name, self.operation.signature, self.operation.emit


@register_model(SimdType)
class _SimdModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: SimdType) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager[lanes.element].get_value_type(), lane_count()))


register_model(NativeOpType)(models.OpaqueModel)


def element_of(type_: Any) -> Any:
    """The plain scalar type of a SIMD vector or of a literal."""
    return type_.element if isinstance(type_, SimdType) else types.unliteral(type_)


def numba_signature(signature: Signature) -> Any:
    """A routine's signature in numba's types. A routine with no results returns the int 0."""
    results = [_KINDS[kind] for kind in signature.results or "i"]
    return typing.signature(types.Tuple(results) if results[1:] else results[0], *map(_KINDS.get, signature.params))


def _signature_for(operation: NativeOp, args: Sequence[Any]) -> Any:
    if operation.emit is None:
        return numba_signature(operation.signature)
    params, results = operation.signature
    kinds = _KINDS | ({"?": element_of(args[params.index("?")])} if "?" in params else {})
    has_lanes = any(isinstance(arg, SimdType) for arg in args)
    is_vector = has_lanes if operation.mode is LaneMode.ELEMENTWISE else operation.mode is not LaneMode.SCALAR
    operands = [SimdType(kinds[kind]) if is_vector and not kind.isupper() else kinds[kind] for kind in params]
    result = kinds[results] if results else types.none
    returns_lanes = is_vector and results and operation.mode is not LaneMode.REDUCTION
    return typing.signature(SimdType(result) if returns_lanes else result, *operands)


class TypingContext(typing.Context):  # type: ignore[misc]
    """numba's typing context with a cache of signatures, since a program makes the same calls thousands of times."""

    def __init__(self) -> None:
        self._resolved: dict[tuple[Any, ...], Any] = {}
        super().__init__()

    def load_additional_registries(self) -> None:
        """Loads none: generated code uses neither NumPy nor the standard library."""

    def resolve_value_type(self, value: Any) -> Any:
        """The type of a global or a constant."""
        return NativeOpType(value) if isinstance(value, NativeOp) else super().resolve_value_type(value)

    def resolve_function_type(self, callee: Any, args: Sequence[Any], named: Any) -> Any:
        """The signature of a call or an operator."""
        key = callee, *map(types.unliteral, args)
        if key not in self._resolved:
            self._resolved[key] = self._resolve(callee, key[1:], named)
        return self._resolved[key]

    def _resolve(self, callee: Any, args: Sequence[Any], named: Any) -> Any:
        if isinstance(callee, NativeOpType):
            return _signature_for(callee.operation, args)
        lanes = next((arg for arg in args if isinstance(arg, SimdType)), None)
        if lanes is None:
            return super().resolve_function_type(callee, args, named)
        result = SimdType(types.boolean) if callee.typing_key in COMPARISONS else lanes
        return typing.signature(result, *[lanes] * len(args))

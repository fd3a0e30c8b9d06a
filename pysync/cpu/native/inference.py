"""Teaches numba's type inference our operations, and lanes."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import types as numba_types
from numba.core import typing
from numba.extending import models, register_model

from pysync.cpu.native.operation import Operation, Shape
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


class Lanes(types.Type):  # type: ignore[misc]
    """One scalar for each of the elements that are computed at once."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"lanes({element})")


class Callee(types.Opaque):  # type: ignore[misc]
    """The type of one operation. As an argument, a routine is its address."""

    def __init__(self, operation: Operation) -> None:
        self.operation = operation
        super().__init__(operation.name)

    @property
    def key(self) -> object:
        """What tells it from another."""
        return self.operation.name, self.operation.signature, self.operation.emit


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager[lanes.element].get_value_type(), lane_count()))


register_model(Callee)(models.OpaqueModel)
types.Literal.ctor_map[Operation] = Callee  # or numba builds an exception each time that it meets one


def element_of(type_: Any) -> Any:
    """The scalar type of lanes or of a literal."""
    return type_.element if isinstance(type_, Lanes) else types.unliteral(type_)


def numba_signature(signature: Signature) -> Any:
    """That of a routine. One with no results gives 0."""
    results = [_KINDS[kind] for kind in signature.results or "i"]
    return typing.signature(types.Tuple(results) if results[1:] else results[0], *map(_KINDS.get, signature.params))


def _signature_for(operation: Operation, args: Sequence[Any]) -> Any:
    if operation.emit is None:
        return numba_signature(operation.signature)
    params, results = operation.signature
    kinds = _KINDS | ({"?": element_of(args[params.index("?")])} if "?" in params else {})
    has_lanes = any(isinstance(arg, Lanes) for arg in args)
    is_wide = has_lanes if operation.shape is Shape.EACH else operation.shape is not Shape.SCALAR
    operands = [Lanes(kinds[kind]) if is_wide and not kind.isupper() else kinds[kind] for kind in params]
    result = kinds[results] if results else types.none
    return typing.signature(
        Lanes(result) if is_wide and results and operation.shape is not Shape.ACROSS else result, *operands
    )


class Typing(typing.Context):  # type: ignore[misc]
    """Remembers what it resolves: a program makes the same few calls thousands of times."""

    def __init__(self) -> None:
        self._resolved: dict[tuple[Any, ...], Any] = {}
        self._types_of_callables: dict[Any, Any] = {}
        super().__init__()

    def load_additional_registries(self) -> None:
        """Loads none: generated code uses neither NumPy nor the standard library."""

    def resolve_value_type(self, value: Any) -> Any:
        """The type of a global or a constant."""
        if isinstance(value, Operation):
            return Callee(value)
        if not callable(value):
            return super().resolve_value_type(value)
        if value not in self._types_of_callables:
            self._types_of_callables[value] = super().resolve_value_type(value)
        return self._types_of_callables[value]

    def resolve_function_type(self, callee: Any, args: Sequence[Any], named: Any) -> Any:
        """The signature of a call or an operator."""
        key = callee, *map(types.unliteral, args)
        if key not in self._resolved:
            self._resolved[key] = self._resolve(callee, key[1:], named)
        return self._resolved[key]

    def _resolve(self, callee: Any, args: Sequence[Any], named: Any) -> Any:
        if isinstance(callee, Callee):
            return _signature_for(callee.operation, args)
        lanes = next((arg for arg in args if isinstance(arg, Lanes)), None)
        if lanes is None:
            return super().resolve_function_type(callee, args, named)
        return typing.signature(
            Lanes(types.boolean) if callee.typing_key in COMPARISONS else lanes, *[lanes] * len(args)
        )

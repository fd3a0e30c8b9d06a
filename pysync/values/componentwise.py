"""The base class of the vectors: construction, conversion, and operators that work on each component."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable, Iterable, Iterator
from itertools import repeat
from typing import Any, ClassVar, Generic, NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pysync.values import scalars
from pysync.values.unsigned import INTEGER_OPERATIONS, uint

T = TypeVar("T", bound=float, covariant=True)

KINDS: tuple[type, ...] = (int, uint, float)  # the types of components; mixing two gives the later one
CONVERSIONS: dict[type, Callable[[Any], Any]] = {int: lambda x: scalars.wrap_int(int(x)), uint: uint, float: float}
CLASSES: dict[tuple[type, int], Any] = {}  # the vector class for each kind and size

_DTYPES = {int: "int64", uint: "uint32", float: "float64"}
_FLOAT_OPERATIONS: dict[str, Callable[[float, float], float]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "truediv": scalars.divide,
    "floordiv": scalars.floor_divide,
    "mod": scalars.modulo,
    "pow": scalars.power,
}
_new = object.__new__


class Vector(Generic[T]):
    """The base of the vector classes."""

    __slots__ = ("_parts",)
    __array_priority__ = 100.0  # so that a NumPy scalar times a vector is a vector

    _parts: tuple[T, ...]
    _kind: ClassVar[type]
    _size: ClassVar[int]

    def __init_subclass__(cls, kind: type | None = None, size: int = 0) -> None:
        super().__init_subclass__()
        if kind:
            cls._kind, cls._size = kind, size
            CLASSES[kind, size] = cls

    def __new__(cls, *parts: float | Iterable[float]) -> Self:
        self = _new(cls)
        self._parts = cls._components_of(parts)
        return self

    @classmethod
    def _components_of(cls, parts: tuple[Any, ...]) -> tuple[Any, ...]:
        components: list[Any] = []
        for part in parts:
            if isinstance(part, Vector):
                components += part._parts
            elif kind_of(part):
                components.append(part)
            elif len(parts) == 1 and isinstance(part, Iterable) and not isinstance(part, str | bytes):
                return cls._components_of(tuple(part))
            else:
                raise TypeError(f"a `{cls.__name__}` is made from numbers and vectors, not from {part!r}")
        if len(components) < 2:
            components = (components or [0]) * cls._size
        elif len(components) != cls._size and (len(parts) > 1 or len(components) < cls._size):
            raise TypeError(
                f"a `{cls.__name__}` has {cls._size} components, but these arguments give {len(components)}"
            )
        return tuple(map(CONVERSIONS[cls._kind], components[: cls._size]))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(str, self._parts))})"

    def __format__(self, spec: str) -> str:
        return f"{type(self).__name__}({', '.join(format(part, spec) for part in self._parts)})"

    def __reduce__(self) -> tuple[type, tuple[T, ...]]:
        return type(self), self._parts

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._parts, dtype or _DTYPES[self._kind])

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[T]:
        return iter(self._parts)

    def __getitem__(self, index: int) -> T:
        return self._parts[scalars.checked_index(operator.index(index), self._size)]

    def __hash__(self) -> int:
        return hash(self._parts)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Vector):
            return NotImplemented
        # Comparing the tuples is not enough, because a tuple treats a NaN as equal to itself.
        return self._parts == other._parts and all(map(operator.eq, self._parts, other._parts))

    def __neg__(self) -> Self:
        return type(self)(*map(operator.neg, self._parts))

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> Self:
        return type(self)(*map(abs, self._parts))

    def __round__(self) -> Self:
        return type(self)(*map(scalars.round_even, self._parts)) if self._kind is float else self

    def __divmod__(self, other: Any) -> tuple[Any, Any]:
        return operator.floordiv(self, other), operator.mod(self, other)

    def __rdivmod__(self, other: Any) -> tuple[Any, Any]:
        return other // self, other % self


def kind_of(value: object) -> type | None:
    """The type, among `KINDS`, of a number or of a vector's components. None for anything else."""
    if type(value) in KINDS:
        return type(value)
    if isinstance(value, Vector):
        return value._kind
    if isinstance(value, numbers.Real):
        return int if isinstance(value, numbers.Integral) else float
    return None


def widest_kind(name: str, operands: Iterable[object]) -> type:
    """The kind that all the operands of the function `name` are converted to."""
    widest = 0
    for operand in operands:
        kind = kind_of(operand)
        if kind is None:
            raise TypeError(f"`{name}` takes numbers and vectors, not {operand!r}")
        widest = max(widest, KINDS.index(kind))
    return KINDS[widest]


def by_component(function: Callable[..., Any], kind: type, *operands: Any, result_kind: type | None = None) -> Any:
    """Converts the operands to `kind`, and applies `function` to each component. A scalar is repeated for each."""
    convert, finish = CONVERSIONS[kind], CONVERSIONS[result_kind or kind]
    sizes = {operand._size for operand in operands if isinstance(operand, Vector)}
    if not sizes:
        return finish(function(*map(convert, operands)))
    if len(sizes) > 1:
        raise TypeError(f"vectors of different sizes do not mix: {' and '.join(type(x).__name__ for x in operands)}")
    columns = [map(convert, x._parts) if isinstance(x, Vector) else repeat(convert(x)) for x in operands]
    result = _new(CLASSES[result_kind or kind, sizes.pop()])
    result._parts = tuple(map(finish, map(function, *columns)))
    return result


def _operate(name: str, a: Any, b: Any) -> Any:
    kinds = kind_of(a), kind_of(b)
    if None in kinds:
        if any(getattr(operand, "ndim", 0) for operand in (a, b)):
            return getattr(operator, f"__{name}__")(a.__array__(), b.__array__())
        return NotImplemented
    if float in kinds or name == "truediv" or (name == "pow" and isinstance(b, int) and b < 0):
        return by_component(_FLOAT_OPERATIONS[name], float, a, b) if name in _FLOAT_OPERATIONS else NotImplemented
    return by_component(INTEGER_OPERATIONS[name], uint if uint in kinds else int, a, b)


def _define_operator(name: str) -> None:
    on_floats = _FLOAT_OPERATIONS.get(name)

    def forward(self: Vector[Any], other: Any) -> Any:
        if on_floats is None or self._kind is not float:
            return _operate(name, self, other)
        if type(other) is type(self):
            parts = tuple(map(on_floats, self._parts, other._parts))
        elif type(other) is float or type(other) is int:
            parts = tuple(map(on_floats, self._parts, repeat(float(other))))
        else:
            return _operate(name, self, other)
        result = _new(type(self))
        result._parts = parts
        return result

    def reflected(self: Vector[Any], other: Any) -> Any:
        if on_floats is None or self._kind is not float or type(other) not in (float, int):
            return _operate(name, other, self)
        result = _new(type(self))
        result._parts = tuple(map(on_floats, repeat(float(other)), self._parts))
        return result

    setattr(Vector, f"__{name}__", forward)
    setattr(Vector, f"__r{name}__", reflected)


def _refuse_order(self: object, other: object) -> NoReturn:
    raise TypeError("vectors have no order: compare their components or lengths, or use pysync's `min` and `max`")


def refuse_truth(self: object) -> NoReturn:
    """The `__bool__` of vectors and matrices. Without it, they would always be true."""
    raise TypeError(f"a `{type(self).__name__}` is neither true nor false: compare it with `==` or `!=`")


# Set from outside, so that type checkers see these as missing and report their use.
for _name in _FLOAT_OPERATIONS | INTEGER_OPERATIONS:
    _define_operator(_name)
for _name in ("__lt__", "__le__", "__gt__", "__ge__"):
    setattr(Vector, _name, _refuse_order)
setattr(Vector, "__bool__", refuse_truth)  # noqa: B010

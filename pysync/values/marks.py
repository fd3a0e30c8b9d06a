"""How the library tells the compiler what its functions and classes stand for."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar, TypeVar

from pysync.structs import struct

F = TypeVar("F", bound=Callable[..., object])


@struct(frozen=True, slots=True)
class Builtin:
    """What the compiler knows of a built-in function. See `primitive` and `builtin`."""

    primitive: str | None = None
    signature: str = ""


BUILTINS: dict[object, Builtin] = {}


def _marker(mark: Builtin) -> Callable[[F], F]:
    def register(function: F) -> F:
        BUILTINS[function] = mark
        return function

    return register


def primitive(name: str) -> Callable[[F], F]:
    """Compiles a call as this row of `ir.primitives`, by component. The body serves plain Python alone.

    Ints widen to floats unless the row takes them. The names "discard", "min" and "max" stand for the
    `discard` statement and for Python's `min` and `max` extended to vectors.
    """
    return _marker(Builtin(primitive=name))


def builtin(signature: str) -> Callable[[F], F]:
    """Compiles the body like any plain function, and lets a back end use a function of its own in its place.

    `signature` has a letter for each parameter, and the arguments are converted to fit:
    `g` a float or float vector, all `g` of one shape (a scalar spreads); `s` that shape, or a float;
    `n` and `t` like `g` and `s`, but ints and uints stay so if all are; `f` a float; `i` an int;
    `3` a vec3; `m` a matrix; `*` anything.
    """
    return _marker(Builtin(signature=signature))


class Sampler:
    """The base of what a shader can take as a texture.

    Compiled, it has `sample(uv)`, `sample(uv, level)`, `[ivec2]` and `size`, an ivec2.
    """

    __slots__ = ()

    # The class of a texture as `isinstance` sees it in a shader. `pysync.scene`, a higher layer, sets it to `Texture`.
    _public_class: ClassVar[type[Sampler]]

"""The decorators that mark a Python function as a built-in for the compiler.

To add a built-in, write it in `common.py` or `geometry.py` with `@builtin`, put its GLSL under the function's name in
`shaderc/glsl/builtins.py`, and export it from this package and from `pysync`. Use `@primitive` only for an operation
that cannot be written in terms of others, since every back end must then implement it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar, TypeVar

from pysync.structs import struct

F = TypeVar("F", bound=Callable[..., object])


@struct(frozen=True, slots=True)
class Builtin:
    """The mark on a built-in function: the argument that `@primitive` or `@builtin` was given."""

    primitive: str | None = None
    signature: str = ""


BUILTINS: dict[object, Builtin] = {}  # by function


def _decorator_for(mark: Builtin) -> Callable[[F], F]:
    def register(function: F) -> F:
        BUILTINS[function] = mark
        return function

    return register


def primitive(name: str) -> Callable[[F], F]:
    """Marks a function whose calls compile to the operation `name` of `ir.primitives`, applied to each component.

    Only plain Python runs the body. Ints become floats unless the operation takes ints. Three names are special:
    "discard" is the statement, and "min" and "max" are Python's functions extended to vectors.
    """
    return _decorator_for(Builtin(primitive=name))


def builtin(signature: str) -> Callable[[F], F]:
    """Marks a function that GLSL has too. The CPU engines compile its body, like that of any plain function.

    A shader uses the GLSL that `shaderc/glsl/builtins.py` lists under the function's name, or else the body too.
    `signature` has a letter for each parameter, which says what the argument is converted to:

        g   a float or a float vector. If one `g` or `s` is a vector, each `g` becomes a vector of that size.
        s   like `g`, but a scalar stays a scalar
        n   like `g`, but ints and uints stay integers if no `n` or `t` is a float
        t   like `n`, but a scalar stays a scalar
        f   a float
        i   an int
        3   a vec3
        m   a matrix
        *   any type, unchanged

    For example, `mix` is "ggs", so `mix(0, vec2(1, 2), 1)` is compiled as `mix(vec2(0.0), vec2(1, 2), 1.0)`.
    """
    return _decorator_for(Builtin(signature=signature))


class Sampler:
    """The base class of `Texture`, by which the compiler, a lower layer, recognises a texture.

    In compiled code it has `sample(uv)`, `sample(uv, level)`, `[ivec2]` and `size`, an ivec2.
    """

    __slots__ = ()

    # The class of a texture as `isinstance` sees it in a shader. `pysync.scene`, a higher layer, sets it to `Texture`.
    _public_class: ClassVar[type[Sampler]]

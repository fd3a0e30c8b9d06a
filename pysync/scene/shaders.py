"""The `shader` decorator, and shaders with values for their uniforms."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sized
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, Generic, Literal, ParamSpec, TypeAlias, TypeVar

from pysync import upward
from pysync.errors import PysyncError, did_you_mean
from pysync.front.api import parameters_of
from pysync.ir.types import TEXTURE, ListType, MatrixType, Type
from pysync.ir.values import type_of
from pysync.language.definitions import ShaderDefinition
from pysync.lazy_annotations import signature_of
from pysync.scene.arguments import bad_argument
from pysync.scene.notebook import NotebookImage
from pysync.scene.particles import Particles, type_of_uniform
from pysync.scene.places import Place, here
from pysync.structs import struct
from pysync.values import Pixel
from pysync.values.marks import Sampler

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_MAX_CACHED = 16


class Shader(ShaderDefinition, NotebookImage, Generic[Parameters, Result]):
    """A function that runs on the GPU, as `@shader` makes it. Calling it runs it as plain Python, for tests and pdb."""

    def __init__(self, function: Callable[Parameters, Result], stage: Literal["fragment", "vertex"]) -> None:
        super().__init__(function)
        self.stage = stage
        self._kept: dict[object, Any] = {}

    def __call__(self, *args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
        result: Result = self.function(*args, **kwargs)
        return result

    def bind(self, /, **values: object) -> BoundShader[Result]:
        """Sets uniforms (the parameters after the first) by name, as in `glow.bind(radius=3)`. Returns a new object."""
        return BoundShader(self, {}, {}).bind(**values)

    @property
    def glsl(self) -> str:
        """The generated GLSL 330."""
        return upward.glsl_of(self)

    def __reduce__(self) -> str:
        return self.__qualname__

    def __repr__(self) -> str:
        return f"<{self.stage} shader {self.__qualname__}>"

    def _can_be_drawn(self) -> bool:
        return self.bind()._can_be_drawn()

    def _keep(self, key: object, make: Callable[[], Any]) -> Any:
        """Caches `make()` on the shader, so that what is compiled from a shader is freed with it."""
        made = self._kept.pop(key) if key in self._kept else make()
        self._kept[key] = made
        if len(self._kept) > _MAX_CACHED:
            del self._kept[next(iter(self._kept))]
        return made

    @cached_property
    def _parameters(self) -> Mapping[str, inspect.Parameter]:
        return signature_of(self.function).parameters

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        """The default of each uniform, in order; `inspect.Parameter.empty` where there is none."""
        return {name: parameter.default for name, parameter in list(self._parameters.items())[1:]}

    @cached_property
    def _declared(self) -> dict[str, Type | None]:
        return {parameter.name: parameter.type for parameter in parameters_of(self)}


@struct(frozen=True, slots=True)
class PerInstance:
    """A list that `per_instance` has marked: each instance of a `Draw` gets one of its items."""

    items: Any


def per_instance(items: Sized) -> PerInstance:
    """Makes a `Draw` draw its mesh once for each of `items`, which is a list, an array or `Particles`.

    With `place.bind(offset=per_instance(offsets))`, the parameter `offset` gets one item for each copy of the mesh.
    """
    if not isinstance(items, Sized) or isinstance(items, str | set | dict) or getattr(items, "ndim", 1) == 0:
        raise bad_argument("items", "a list or an array", items)
    return PerInstance(items)


class BoundShader(NotebookImage, Generic[Result]):
    """A shader with values for its uniforms, from `bind`. Calling it with its first argument runs it in Python."""

    __slots__ = ("_places", "shader", "values")

    def __init__(self, shader: Shader[..., Result], values: Mapping[str, Any], places: Mapping[str, Place]) -> None:
        self.shader, self.values, self._places = shader, values, places

    def __call__(self, first: Any, /, **values: object) -> Result:
        return self.shader(first, **{**self.values, **values})

    def bind(self, /, **values: object) -> BoundShader[Result]:
        """Sets more uniforms by name, or replaces their values. Returns a new object, and leaves this one as it is."""
        place, uniforms = here(), self.shader._defaults
        for name in values:
            if name not in uniforms:
                known = f"its uniforms are {_listed(uniforms)}" if uniforms else "it has none"
                if name in self.shader._parameters:
                    known = "the renderer gives a shader its first parameter"
                title = f"`{self.shader.__name__}` has no uniform `{name}`"
                raise place.refuse(title, did_you_mean(name, uniforms) or known)
        return BoundShader(self.shader, {**self.values, **values}, {**self._places, **dict.fromkeys(values, place)})

    @property
    def glsl(self) -> str:
        """The generated GLSL 330."""
        return self.shader.glsl

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BoundShader) and (other.shader, other.values) == (self.shader, self.values)

    def __hash__(self) -> int:
        return hash(self.shader)

    def __repr__(self) -> str:
        return f"{self.shader.__name__}.bind({', '.join(f'{name}=...' for name in self.values)})"

    def _can_be_drawn(self) -> bool:
        first = next(iter(self.shader._declared.values()), None)
        return getattr(first, "cls", None) is Pixel and not unbound(self)


AnyShader: TypeAlias = Shader[..., Any] | BoundShader[Any]


def unbound(bound: BoundShader[Any]) -> list[str]:
    """The uniforms that have neither a value nor a default."""
    empty = inspect.Parameter.empty
    return [name for name, default in bound.shader._defaults.items() if default is empty and name not in bound.values]


def arguments_of(bound: BoundShader[Any]) -> dict[str, Any]:
    """The value of each uniform, defaults included. A `per_instance` uniform gives its whole list."""
    values = {**bound.shader._defaults, **bound.values}
    return {name: value.items if isinstance(value, PerInstance) else value for name, value in values.items()}


def inferred_uniform_types(bound: BoundShader[Any]) -> tuple[tuple[str, Type], ...]:
    """For each uniform whose annotation leaves its type open, the type of its value."""
    types = []
    for name, declared in bound.shader._declared.items():
        if declared is None and name in bound.values:
            value = bound.values[name]
            try:
                found = type_of_uniform(value.items if isinstance(value, PerInstance) else value)
            except PysyncError as error:
                raise blame_uniform(bound, name, error) from None
            if isinstance(value, PerInstance) and isinstance(found, ListType):
                found = found.element
            types.append((name, found))
    return tuple(types)


def blame_uniform(bound: BoundShader[Any], name: str, error: PysyncError) -> PysyncError:
    """The error, pointing at the `bind` call that gave the uniform `name` its value."""
    place = bound._places.get(name) or Place(bound.shader.function.__code__, 0, None)
    if not error.diagnostic.help and (hint := _binding_help(bound.values.get(name), bound.shader._declared.get(name))):
        error = type(error)(replace(error.diagnostic, help=hint))
    return place.blame(error, f"the uniform `{name}` of `{bound.shader.__name__}`: ")


def _binding_help(value: object, declared: Type | None) -> str | None:
    if declared is TEXTURE and (isinstance(value, str) or hasattr(value, "ndim")):
        return "wrap it in `Texture(...)`"
    if isinstance(declared, MatrixType) and getattr(value, "shape", None) == (declared.size, declared.size):
        return f"wrap the array in `{declared}(...)`"
    with suppress(PysyncError):
        found = None if isinstance(value, Particles) else type_of(value)
        if found is None or (isinstance(found, ListType) and found.element is declared):
            return None if isinstance(declared, ListType) else "to draw once for each item, bind `per_instance(items)`"
    return None


def checked_shader(name: str, given: object, stage: str) -> BoundShader[Any]:
    """Checks that the argument `name` is a shader of this stage with a value for each uniform."""
    decorator = "`@shader.vertex`" if stage == "vertex" else "`@shader`"
    bound = BoundShader(given, {}, {}) if isinstance(given, Shader) else given
    if not isinstance(bound, BoundShader):
        hint = f"put {decorator} above it" if inspect.isfunction(given) else None
        hint = "a Sprite draws a texture" if isinstance(given, Sampler) else hint
        raise bad_argument(name, f"a {stage} shader", given, hint)
    called = bound.shader.__name__
    if bound.shader.stage != stage:
        title = f"`{name}` must be a {stage} shader, and `{called}` is a {bound.shader.stage} shader"
        raise here().refuse(title, f"a {stage} shader has {decorator} above it")
    if missing := unbound(bound):
        hint = f"write `{called}.bind({', '.join(f'{name}=...' for name in missing)})`, or give it a default"
        raise here().refuse(f"`{called}` has no value for {_listed(missing)}", hint)
    return bound


def _listed(names: Any) -> str:
    return ", ".join(f"`{name}`" for name in names)


class _ShaderDecorator:
    """Decorates a function to run on the GPU: `@shader` colours a pixel, and `@shader.vertex` places a vertex.

    The renderer gives the first argument. The other parameters are uniforms, which you set with `.bind(name=value)`.
    """

    def __call__(self, function: Callable[Parameters, Result]) -> Shader[Parameters, Result]:
        """Makes a fragment shader. It takes a `Pixel` or a vertex shader's result, and returns a `vec3` or `vec4`."""
        return Shader(function, "fragment")

    def vertex(self, function: Callable[Parameters, Result]) -> Shader[Parameters, Result]:
        """Makes a vertex shader. It returns a `vec4` in clip space, or a record with that as its `position` field."""
        return Shader(function, "vertex")


shader = _ShaderDecorator()

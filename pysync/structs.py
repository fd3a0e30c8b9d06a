"""Dataclasses that cost little to define, for pysync's own hundreds of them.

`dataclass` compiles up to six methods for each class, which would add a tenth to the wait for an app's first frame.
"""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from dataclasses import MISSING
from operator import attrgetter
from types import CodeType, FunctionType
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(field_specifiers=(dataclasses.field,))
def struct(
    *, frozen: bool = False, eq: bool = True, repr: bool = True, slots: bool = False, weakref_slot: bool = False
) -> Callable[[type[T]], type[T]]:
    """Like `dataclass(...)`. Only the type checker enforces `frozen`, which makes such objects quicker to build."""

    def decorate(cls: Any) -> Any:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` would work one out from the signature
        own = set(vars(cls))
        cls = dataclasses.dataclass(cls, init=False, repr=False, eq=False, slots=slots, weakref_slot=weakref_slot)
        methods: dict[str, Any] = {"__init__": _init_on_first_use(cls)}
        if repr:
            methods["__repr__"] = _shown
        if eq:
            methods |= _comparison(cls, hashable=frozen)
        for name in methods.keys() - own:
            setattr(cls, name, methods[name])
        return cls

    return decorate


def _init_on_first_use(cls: Any) -> Callable[..., None]:
    def init(self: object, /, *args: object, **named: object) -> None:
        cls.__init__ = _compiled_init(cls)
        cls.__init__(self, *args, **named)

    return init


def _compiled_init(cls: Any) -> FunctionType:
    fields = dataclasses.fields(cls)
    given = [field for field in fields if field.init]
    made = [field for field in fields if field.default_factory is not MISSING]
    code = _init_code(tuple((field.init, field in made) for field in fields))
    names = {f"_{index}": field.name for index, field in enumerate(fields)}
    code = code.replace(
        co_varnames=tuple(names.get(name, name) for name in code.co_varnames),
        co_names=tuple(names.get(name, name) for name in code.co_names),
        co_qualname=f"{cls.__qualname__}.__init__",
    )
    defaults = (
        MISSING if field in made else field.default for field in given if field in made or field.default is not MISSING
    )
    factories = {f"_make_{index}": field.default_factory for index, field in enumerate(fields)}
    return FunctionType(code, {"MISSING": MISSING, **factories}, None, tuple(defaults))


@functools.cache
def _init_code(fields: tuple[tuple[bool, bool], ...]) -> CodeType:
    """With numbers for names, so that classes share it. Each field says if it is given, and if it has a factory."""
    params, lines = ["self"], ["pass"]
    for index, (is_given, has_factory) in enumerate(fields):
        name, made = f"_{index}", f"_make_{index}()"
        value = made if not is_given else f"{made} if {name} is MISSING else {name}" if has_factory else name
        params += [name] if is_given else []
        lines.append(f"self.{name} = {value}")
    module = compile(f"def __init__({', '.join(params)}): {'; '.join(lines)}", "<struct>", "exec")
    return next(constant for constant in module.co_consts if isinstance(constant, CodeType))


def _shown(self: Any) -> str:
    parts = (f"{field.name}={getattr(self, field.name)!r}" for field in dataclasses.fields(self) if field.repr)
    return f"{type(self).__qualname__}({', '.join(parts)})"


def _comparison(cls: Any, *, hashable: bool) -> dict[str, Any]:
    # With the class in it the key is a tuple, whose items are equal if they are identical.
    key = attrgetter("__class__", *(field.name for field in dataclasses.fields(cls) if field.compare))

    def equals(self: object, other: object) -> Any:
        return key(self) == key(other) if other.__class__ is self.__class__ else NotImplemented

    def hashed(self: object) -> int:
        return hash(key(self))

    return {"__eq__": equals, "__hash__": hashed if hashable else None}

"""Dataclasses that cost little to define, for pysync's own hundreds of them.

`dataclass` compiles up to six methods for each class, which would be a fifth of the wait for an app's first frame.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")

_UNGIVEN = object()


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


def _compiled_init(cls: Any) -> Any:
    names: dict[str, Any] = {"_UNGIVEN": _UNGIVEN}
    params, lines = ["self"], ["pass"]
    for field in dataclasses.fields(cls):
        param = value = field.name
        default = f"_default_{field.name}"
        if field.default_factory is not dataclasses.MISSING:
            names[default], param = field.default_factory, f"{param}=_UNGIVEN"
            value = f"{default}() if {value} is _UNGIVEN else {value}" if field.init else f"{default}()"
        elif field.default is not dataclasses.MISSING:
            names[default], param = field.default, f"{param}={default}"
            value = value if field.init else default
        params += [param] if field.init else []
        lines.append(f"self.{field.name} = {value}")
    exec(f"def __init__({', '.join(params)}): {'; '.join(lines)}", names)
    names["__init__"].__qualname__ = f"{cls.__qualname__}.__init__"
    return names["__init__"]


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

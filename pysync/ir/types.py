"""The types of compiled values. Equal types are one object, so compare them with `is`."""

from __future__ import annotations

import enum
import threading
import weakref
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import fields
from functools import cached_property
from typing import Any, ClassVar

from pysync.structs import struct


class _Interned(type):
    _known: ClassVar[weakref.WeakValueDictionary[Hashable, Any]] = weakref.WeakValueDictionary()
    _lock = threading.RLock()

    def __call__(cls, /, *args: Any, **kwargs: Any) -> Any:
        made = super().__call__(*args, **kwargs)
        with cls._lock:
            return cls._known.setdefault((cls, _identity(made.__reduce__()[1])), made)


def _identity(part: object) -> Hashable:
    # The key uses ids, since one that held a user's class would keep every reloaded module alive.
    if isinstance(part, tuple):
        return tuple(map(_identity, part))
    return id(part) if isinstance(part, type | Type) else getattr(part, "identity", part)


@struct(frozen=True, eq=False, repr=False)
class Type(metaclass=_Interned):
    """The base of all types. `str()` writes one as a user would."""

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        return str(self)

    @property
    def parts(self) -> tuple[Type, ...]:
        """The types that `Get` can take out of a product, in order. Empty for any other type."""
        return ()

    @property
    def inner(self) -> tuple[Type, ...]:
        """Every type directly inside it: parts, a union's members, a list's element."""
        return self.parts

    @cached_property
    def holds_list(self) -> bool:
        """Whether it is a list or has one inside."""
        return isinstance(self, ListType) or any(inner.holds_list for inner in self.inner)

    @cached_property
    def depth(self) -> int:
        """How deeply types nest in it."""
        return 1 + max((inner.depth for inner in self.inner), default=0)

    @cached_property
    def breadth(self) -> int:
        """How many scalars it is made of, counting one item for a list."""
        return sum(inner.breadth for inner in self.inner) or 1


@struct(frozen=True, eq=False, repr=False)
class Basic(Type):
    """A type with no other type inside it."""

    name: str

    def __str__(self) -> str:
        return self.name


BOOL = Basic("bool")
INT = Basic("int")
UINT = Basic("uint")
FLOAT = Basic("float")
STR = Basic("str")  # stored as `values.string_id(text)`, and only compared
NONE = Basic("None")  # takes no storage
TEXTURE = Basic("Texture")  # on the GPU only
NEVER = Basic("Never")  # has no values and takes no storage: the element of a list that is always empty


@struct(frozen=True, eq=False, repr=False)
class ComplexType(Type):
    """A product of the real and the imaginary part. The front end turns its arithmetic into calls."""

    def __str__(self) -> str:
        return "complex"

    @property
    def parts(self) -> tuple[Type, ...]:
        return (FLOAT, FLOAT)


COMPLEX = ComplexType()


@struct(frozen=True, eq=False, repr=False)
class VectorType(Type):
    """A product of two to four floats, ints or uints."""

    element: Type
    size: int

    def __str__(self) -> str:
        return f"{'' if self.element is FLOAT else str(self.element)[0]}vec{self.size}"

    @property
    def parts(self) -> tuple[Type, ...]:
        return (self.element,) * self.size


@struct(frozen=True, eq=False, repr=False)
class MatrixType(Type):
    """A square matrix, as a product of columns. The front end turns its arithmetic into calls."""

    size: int

    def __str__(self) -> str:
        return f"mat{self.size}"

    @property
    def parts(self) -> tuple[Type, ...]:
        return (VectorType(FLOAT, self.size),) * self.size


@struct(frozen=True, eq=False, repr=False)
class EnumType(Type):
    """A user's enum. A value is stored as the member's index in `members`."""

    cls: type[enum.Enum]

    def __str__(self) -> str:
        return self.cls.__name__

    @cached_property
    def members(self) -> tuple[enum.Enum, ...]:
        """The members in order of definition, without aliases."""
        return tuple(self.cls)


@struct(frozen=True, eq=False, repr=False)
class TupleType(Type):
    """A product of unnamed parts."""

    items: tuple[Type, ...]

    def __str__(self) -> str:
        return f"tuple[{', '.join(map(str, self.items)) or '()'}]"

    @property
    def parts(self) -> tuple[Type, ...]:
        return self.items


@struct(frozen=True, eq=False, repr=False)
class RecordType(Type):
    """A product of named parts, possibly none.

    With `cls`, it is the user's dataclass or NamedTuple. Without, the compiler made it, for example for a node's state
    or a closure's captured values. Its Python value is then a plain tuple, and `origin` says what it stands for.
    """

    name: str
    fields: tuple[tuple[str, Type], ...]
    cls: type | None = None
    origin: Hashable = None

    def __str__(self) -> str:
        return self.name

    @cached_property
    def parts(self) -> tuple[Type, ...]:
        return tuple(part for _, part in self.fields)

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each field's index, by name."""
        return {name: index for index, (name, _) in enumerate(self.fields)}


@struct(frozen=True, eq=False, repr=False)
class UnionType(Type):
    """One of two or more member types, tagged with the member's index. Make one with `union_of`."""

    members: tuple[Type, ...]

    def __str__(self) -> str:
        return " | ".join(str(member) for member in sorted(self.members, key=lambda member: member is NONE))

    @property
    def inner(self) -> tuple[Type, ...]:
        return self.members


@struct(frozen=True, eq=False, repr=False)
class ListType(Type):
    """A list. On the GPU, `size` is its length, unless the list is a uniform. Otherwise `size` is None."""

    element: Type
    size: int | None = None

    def __str__(self) -> str:
        text = "list" if self.element is NEVER else f"list[{self.element}]"
        return text if self.size is None else f"{text} of {self.size}"

    @property
    def inner(self) -> tuple[Type, ...]:
        return (self.element,)


@struct(frozen=True, eq=False, slots=True)
class Static:
    """The `origin` of an empty record that stands for a function, node, class or module known at compile time."""

    thing: Any

    @property
    def identity(self) -> int:
        """The key by which types with this origin are interned."""
        return id(self.thing)


def static_type(thing: object) -> RecordType:
    """The type whose only value is `thing`, known at compile time."""
    return RecordType(getattr(thing, "__name__", type(thing).__name__), (), origin=Static(thing))


def members_of(type_: Type) -> tuple[Type, ...]:
    """The alternatives of a union, or the type alone."""
    if isinstance(type_, UnionType):
        return type_.members
    return () if type_ is NEVER else (type_,)


def union_of(types: Iterable[Type]) -> Type:
    """The union in its one canonical order. None comes first, so zeroed storage reads as None."""
    members = list(dict.fromkeys(member for type_ in types for member in members_of(type_)))
    if len(members) < 2:
        return members[0] if members else NEVER
    return UnionType(tuple(sorted(members, key=_rank)))


def without_none(type_: Type) -> Type:
    """The type of the values other than None."""
    return union_of(member for member in members_of(type_) if member is not NONE)


def _rank(member: Type) -> tuple[bool, str, str]:
    cls = getattr(member, "cls", None)
    return member is not NONE, str(member), f"{cls.__module__}.{cls.__qualname__}" if cls else ""


def with_parts(product: Type, parts: Iterable[Type]) -> Type:
    """A tuple or record type like `product`, with other types for its parts."""
    if isinstance(product, RecordType):
        return RecordType(product.name, tuple(zip(product.positions, parts)), product.cls, product.origin)
    return TupleType(tuple(parts))


def element_of(type_: Type) -> Type:
    """The component type of a vector. Any other type is returned as it is."""
    return type_.element if isinstance(type_, VectorType) else type_


def types_within(type_: Type) -> Iterator[Type]:
    """The type and every type nested in it, each once, inner ones first."""
    seen: set[Type] = set()

    def visit(current: Type) -> Iterator[Type]:
        if current not in seen:
            seen.add(current)
            for inner in current.inner:
                yield from visit(inner)
            yield current

    return visit(type_)

"""Which types convert implicitly to which, and the *join* of two types: the narrowest that holds both."""

from __future__ import annotations

from pysync.ir import types
from pysync.ir.types import EnumType, ListType, RecordType, TupleType, Type, UnionType, VectorType

_WIDENS_TO: dict[Type, tuple[Type, ...]] = {
    types.BOOL: (types.INT, types.FLOAT, types.COMPLEX),
    types.INT: (types.FLOAT, types.COMPLEX),
    types.UINT: (types.FLOAT, types.COMPLEX),
    types.FLOAT: (types.COMPLEX,),
}


def join(a: Type, b: Type) -> Type | None:
    """The join of two types, or None if they do not mix.

    An int and a float join to float. Records, enums and strings join to a union, as do None and any type.
    """
    if a is b or b is types.NEVER:
        return a
    if a is types.NEVER:
        return b
    members = list(types.members_of(a))
    for member in types.members_of(b):
        if member not in members and not _merge_into(members, member):
            members.append(member)
    mixed = [member for member in members if member is not types.NONE]
    if len(mixed) > 1 and not all(map(_can_join_union, mixed)) and len(mixed) > max(_member_count(a), _member_count(b)):
        return None
    return types.union_of(members)


def fits(source: Type, target: Type) -> bool:
    """Whether every value of `source` converts to `target`."""
    return source is target or all(fitting_member(member, target) is not None for member in types.members_of(source))


def fitting_member(member: Type, target: Type) -> Type | None:
    """The member of `target` that a value of type `member` converts to, or None."""
    options = types.members_of(target)
    if member in options:
        return member
    return next((option for option in options if _widens(member, option)), None)


def _widens(source: Type, target: Type) -> bool:
    if isinstance(source, ListType) and isinstance(target, ListType):
        return source.size == target.size and fits(source.element, target.element)
    if _same_product(source, target):
        return all(map(fits, source.parts, target.parts))
    return target in _WIDENS_TO.get(source, ())


def _can_join_union(member: Type) -> bool:
    return member is types.STR or isinstance(member, EnumType) or (isinstance(member, RecordType) and bool(member.cls))


def _member_count(type_: Type) -> int:
    return sum(member is not types.NONE for member in type_.members) if isinstance(type_, UnionType) else 0


def _merge_into(members: list[Type], new: Type) -> bool:
    for index, member in enumerate(members):
        if (joined := _join_alike(member, new)) is not None:
            members[index] = joined
            return True
    return False


def _same_product(a: Type, b: Type) -> bool:
    if isinstance(a, RecordType) and isinstance(b, RecordType):
        return a.cls is not None and a.cls is b.cls
    if isinstance(a, VectorType) and isinstance(b, VectorType):
        return a.size == b.size
    return isinstance(a, TupleType) and isinstance(b, TupleType) and len(a.items) == len(b.items)


def _join_alike(a: Type, b: Type) -> Type | None:
    if _widens(a, b):
        return b
    if _widens(b, a):
        return a
    if isinstance(a, ListType) and isinstance(b, ListType) and a.size == b.size:
        element = join(a.element, b.element)
        return None if element is None else ListType(element, a.size)
    if isinstance(a, VectorType) or not _same_product(a, b):
        return None
    parts = [joined for joined in map(join, a.parts, b.parts) if joined is not None]
    return types.with_parts(a, parts) if len(parts) == len(a.parts) else None

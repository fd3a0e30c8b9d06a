"""The Python classes behind types, for `isinstance`, class patterns and `except`."""

from __future__ import annotations

import ast
import types
import typing

from pysync.front import build
from pysync.front.arithmetic import is_tuple
from pysync.front.callee import MISSING
from pysync.front.checker import Checker
from pysync.ir.annotations import CLASS_OF_TYPE
from pysync.ir.types import (
    ListType,
    Type,
)


def python_class(member: Type) -> type:
    """The class of this type's values in Python."""
    if isinstance(member, ListType):
        return list
    cls: type | None = getattr(member, "cls", None) or CLASS_OF_TYPE.get(member)
    return cls or (tuple if is_tuple(member) else types.FunctionType)


def classes_in(cx: Checker, syntax: ast.expr) -> list[type]:
    """The classes that the second argument of `isinstance` names."""
    match syntax:
        case ast.Tuple(elts=parts):
            return [cls for part in parts for cls in classes_in(cx, part)]
        case ast.BinOp(left=left, op=ast.BitOr(), right=right):
            return classes_in(cx, left) + classes_in(cx, right)
        case ast.Constant(value=None):
            return [types.NoneType]
    found = cx.outer_object(syntax)
    found = build.static_thing(cx.value(syntax)) if found is MISSING else found
    if typing.get_origin(found) in (types.UnionType, typing.Union):
        found = typing.get_args(found)
    classes = list(found) if isinstance(found, tuple) else [found]
    try:
        issubclass(object, tuple(classes))
    except TypeError:
        classes = [None]
    if not all(isinstance(cls, type) for cls in classes):
        raise cx.error(syntax, "this is not a class")
    return classes

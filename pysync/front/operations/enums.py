"""The attributes of enums, as tables that are filled at compile time."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from typing import Any

from pysync.errors import did_you_mean
from pysync.front.core.checker import Checker
from pysync.ir import build
from pysync.ir.code import Const, Expr
from pysync.ir.types import EnumType


def table_item(cx: Checker, values: Sequence[object], index: Expr, at: Any) -> Expr:
    """`values[index]`, for an index that is known to be in range."""
    return build.item(cx.constant(list(values), at), index)


def enum_attribute(cx: Checker, member: Expr, name: str, at: ast.AST) -> Expr:
    """`member.name`, looked up in a table of that attribute of every member."""
    assert isinstance(member.type, EnumType)
    members = [build.constant(member)] if isinstance(member, Const) else member.type.members
    try:
        values = [getattr(each, name) for each in members]
    except AttributeError:
        known = [known for known in dir(members[0]) if not known.startswith("_")]
        raise cx.error(at, f"`{member.type}` has no attribute `{name}`", did_you_mean(name, known)) from None
    except Exception as error:
        raise cx.error(at, f"`{member.type}.{name}` raises {type(error).__name__}: {error}") from None
    if any(map(callable, values)):
        raise cx.error(at, f"the method `{name}` can only be called", f"wrap it, as in `lambda: x.{name}()`")
    if isinstance(member, Const):
        return cx.constant(values[0], at)
    return table_item(cx, values, build.prim("to_int", member), at)


def as_plain(cx: Checker, value: Expr, at: Any) -> Expr:
    """Converts a member of an IntEnum or the like to its value, as Python does. Returns anything else unchanged."""
    if isinstance(value.type, EnumType) and issubclass(value.type.cls, int | float | str):
        return enum_attribute(cx, value, "value", at)
    return value

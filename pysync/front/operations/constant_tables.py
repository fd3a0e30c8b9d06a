"""Turns constant dicts, sets and strings into lists, so that they can be searched or looped over."""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Iterable
from typing import Any

from pysync import limits
from pysync.front.core.checker import Checker
from pysync.ir import bulk
from pysync.ir.code import Expr
from pysync.ir.types import ListType, Type

VIEWS = {name: operator.methodcaller(name) for name in ("keys", "values", "items")}


def listed(cx: Checker, whole: Any, at: Any, items: Callable[[Any], Iterable[object]] | None = None) -> Expr:
    """The items of a constant dict, set or string, as a list that is made once however often it is used."""
    if (key := (id(whole), items)) not in cx.program.constants.listed:
        cx.program.constants.listed[key] = whole, list((items or _in_fixed_order)(whole))
    return cx.constant(cx.program.constants.listed[key][1], at)


def _in_fixed_order(whole: Collection[object]) -> Collection[object]:
    """Sorts a set whose order differs between runs, as one of strings does, so that generated code is stable."""
    varies = isinstance(whole, set | frozenset) and not _have_fixed_hashes(list(whole))
    return sorted(whole, key=repr) if varies else whole


def _have_fixed_hashes(values: list[Any]) -> bool:
    return all(
        _have_fixed_hashes(bulk.end_to_end(group)) if issubclass(cls, tuple) else cls in (bool, int, float)
        for cls, group in bulk.by_class(values).items()
    )


def require_searchable(cx: Checker, items: Type, at: Any) -> None:
    """Refuses to index a long constant at run time in a shader, since drivers take minutes to compile that."""
    is_long = cx.gpu and _total_length(items) > limits.SHADER_TABLE
    if is_long and cx.program.constants.has_list(items):
        title = f"this constant is too long for a shader to pick from: the limit is {limits.SHADER_TABLE:,} items"
        raise cx.error(at, title, "make it a parameter of the shader, and `bind` it")


def _total_length(type_: Type) -> int:
    return (type_.size or 0) * _total_length(type_.element) if isinstance(type_, ListType) else 1

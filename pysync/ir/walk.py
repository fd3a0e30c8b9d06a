"""Generic traversal of the IR, so that a pass names only the forms it cares about."""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from pysync.ir.code import Call, Expr, Function, Stmt, Var
from pysync.ir.streams import Arm, State, Statement, Transition

Tree = Expr | Stmt | Statement | Arm | State | Transition
_TREES = (Expr, Stmt, Statement, Arm, State, Transition)
T = TypeVar("T", bound=Tree)
_HELD = re.compile(r"(?:list\[)?(?:\w+\.)?(\w+)(?:\]| \| None)?")  # the `X` in `X`, `list[X]` or `X | None`


@functools.cache
def _child_fields(cls: Any) -> list[str]:
    """The names of the fields whose annotation is a tree, an optional tree or a list of trees."""
    forms: list[Any] = list(_TREES)
    for form in forms:
        forms += form.__subclasses__()
    names = {form.__name__ for form in forms}
    annotations = {field.name: str(field.type) for field in dataclasses.fields(cls)}
    return [name for name, text in annotations.items() if (held := _HELD.fullmatch(text)) and held[1] in names]


@functools.cache
def _fields(cls: Any) -> list[tuple[str, bool]]:
    """The name of each field, and whether it holds children."""
    return [(field.name, field.name in _child_fields(cls)) for field in dataclasses.fields(cls)]


def children(tree: Any) -> list[Tree]:
    """The trees directly inside `tree`, in the order of its fields. Called functions and nodes are not entered."""
    found: list[Tree] = []
    for name in _child_fields(tree.__class__):
        value = getattr(tree, name)
        if value.__class__ is list:
            found += value
        elif value is not None:
            found.append(value)
    return found


def walk(trees: Tree | Iterable[Tree]) -> Iterator[Tree]:
    """The trees and everything inside them, each parent before its children."""
    stack: list[Any] = [trees] if isinstance(trees, _TREES) else list(trees)[::-1]
    while stack:
        tree = stack.pop()
        yield tree
        if _child_fields(tree.__class__):
            stack += children(tree)[::-1]


def map_children(tree: T, change: Callable[[Any], Any]) -> T:
    """A copy with `change` applied to each child. For a child in a list, `change` may return a list to splice in."""
    cls: Any = tree.__class__
    if not _child_fields(cls):
        return tree
    values = []
    for name, holds_children in _fields(cls):
        value = getattr(tree, name)
        if holds_children and value is not None:
            value = map_list(value, change) if value.__class__ is list else change(value)
        values.append(value)
    result: T = cls(*values)
    return result


def map_list(trees: Iterable[Tree], change: Callable[[Any], Any]) -> list[Any]:
    """The results of `change` on each tree. A result that is a list is spliced in."""
    result: list[Any] = []
    for tree in trees:
        changed = change(tree)
        if changed.__class__ is list:
            result += changed
        else:
            result.append(changed)
    return result


def substitute(tree: T, replacements: dict[Var, Expr]) -> T:
    """A copy with variables replaced."""

    def change(current: Any) -> Any:
        return replacements.get(current, current) if isinstance(current, Var) else map_children(current, change)

    result: T = change(tree)
    return result


def functions_from(roots: Iterable[Function]) -> list[Function]:
    """The roots and all that they call, each once, callees first."""
    order: dict[Function, None] = {}

    def visit(function: Function) -> None:
        if function not in order:
            for tree in walk(function.body):
                if isinstance(tree, Call):
                    visit(tree.function)
            order[function] = None

    for root in roots:
        visit(root)
    return list(order)

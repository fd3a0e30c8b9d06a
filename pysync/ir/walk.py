"""Generic traversal of the IR, so that a pass names only the forms it cares about."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from pysync.ir.code import Call, Const, Expr, Function, Stmt, Var
from pysync.ir.streams import Arm, State, Statement, Transition

Tree = Expr | Stmt | Statement | Arm | State | Transition
_TREES = (Expr, Stmt, Statement, Arm, State, Transition)
T = TypeVar("T", bound=Tree)


class _Slots(dict[type, tuple[str, ...]]):
    """For each class, the fields that may hold children."""

    def __missing__(self, cls: Any) -> tuple[str, ...]:
        self[cls] = tuple(field.name for field in dataclasses.fields(cls) if field.name not in ("type", "span"))
        return self[cls]


_SLOTS = _Slots({Var: (), Const: ()})


def children(tree: Tree) -> list[Tree]:
    """What lies directly inside, in the order of the fields. Called functions and nodes are not entered."""
    found: list[Tree] = []
    for name in _SLOTS[tree.__class__]:
        value = getattr(tree, name)
        if isinstance(value, _TREES):
            found.append(value)
        elif value.__class__ is list:
            found += value
    return found


def walk(trees: Tree | Iterable[Tree]) -> Iterator[Tree]:
    """Everything inside, each parent before its children."""
    stack: list[Tree] = [trees] if isinstance(trees, _TREES) else list(trees)[::-1]
    while stack:
        tree = stack.pop()
        yield tree
        stack += children(tree)[::-1]


def map_children(tree: T, change: Callable[[Any], Any]) -> T:
    """A copy with `change` applied to each child. Inside a list, `change` may give a list to splice in."""
    names = _SLOTS[tree.__class__]
    if not names:
        return tree
    result = copy.copy(tree)
    for name in names:
        value = getattr(tree, name)
        if isinstance(value, _TREES):
            setattr(result, name, change(value))
        elif value.__class__ is list:
            setattr(result, name, map_list(value, change))
    return result


def map_list(trees: Iterable[Tree], change: Callable[[Any], Any]) -> list[Any]:
    """`change` of each tree, with lists spliced in."""
    result: list[Any] = []
    for tree in trees:
        changed = change(tree)
        result += changed if isinstance(changed, list) else [changed]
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

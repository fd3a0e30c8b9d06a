"""Generic traversal of the IR, so that a pass names only the forms it cares about."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

from pysync.ir.code import Call, Const, Expr, Function, Stmt, Var
from pysync.ir.streams import Arm, State, Statement, Transition

Tree = Expr | Stmt | Statement | Arm | State | Transition
_TREES = (Expr, Stmt, Statement, Arm, State, Transition)
T = TypeVar("T", bound=Tree)


class _Shape(NamedTuple):
    """How to `read` all the fields of a class at once, and which of them may hold children."""

    read: Callable[[Any], tuple[Any, ...]]
    positions: tuple[int, ...]
    names: tuple[str, ...]


class _Shapes(dict[type, _Shape]):
    def __missing__(self, cls: Any) -> _Shape:
        fields = [field.name for field in dataclasses.fields(cls)]
        names = () if cls in (Var, Const) else tuple(name for name in fields if name not in ("type", "span"))
        read = attrgetter(*fields) if len(fields) > 1 else lambda tree: tuple(getattr(tree, name) for name in fields)
        self[cls] = _Shape(read, tuple(map(fields.index, names)), names)
        return self[cls]


_SHAPES = _Shapes()


def children(tree: Tree) -> list[Tree]:
    """What lies directly inside, in the order of the fields. Called functions and nodes are not entered."""
    found: list[Tree] = []
    for name in _SHAPES[tree.__class__].names:
        value = getattr(tree, name)
        if value.__class__ is list:
            found += value
        elif isinstance(value, _TREES):
            found.append(value)
    return found


def walk(trees: Tree | Iterable[Tree]) -> Iterator[Tree]:
    """Everything inside, each parent before its children."""
    stack: list[Tree] = [trees] if isinstance(trees, _TREES) else list(trees)[::-1]
    while stack:
        tree = stack.pop()
        yield tree
        if tree.__class__ is not Var and tree.__class__ is not Const:
            stack += children(tree)[::-1]


def map_children(tree: T, change: Callable[[Any], Any]) -> T:
    """A copy with `change` applied to each child. Inside a list, `change` may give a list to splice in."""
    read, positions, _ = _SHAPES[tree.__class__]
    if not positions:
        return tree
    values = list(read(tree))
    for position in positions:
        value = values[position]
        if value.__class__ is list:
            values[position] = map_list(value, change)
        elif isinstance(value, _TREES):
            values[position] = change(value)
    build: Any = tree.__class__
    result: T = build(*values)
    return result


def map_list(trees: Iterable[Tree], change: Callable[[Any], Any]) -> list[Any]:
    """`change` of each tree, with lists spliced in."""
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

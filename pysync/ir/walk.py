"""Generic traversal of the IR, so that a pass names only the forms it cares about."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

from pysync.ir.code import Call, Expr, Function, Stmt, Var
from pysync.ir.streams import Arm, State, Statement, Transition

Tree = Expr | Stmt | Statement | Arm | State | Transition
_TREES = (Expr, Stmt, Statement, Arm, State, Transition)
T = TypeVar("T", bound=Tree)
_HELD = re.compile(r"(?:list\[)?(?:\w+\.)?(\w+)(?:\]| \| None)?")


class _Shape(NamedTuple):
    """How to `read` all the fields of a class at once, and which of them hold a child, or a list of children."""

    read: Callable[[Any], tuple[Any, ...]]
    slots: tuple[tuple[int, bool], ...]


def _child_fields(cls: Any) -> dict[str, str]:
    """The annotation of each field that holds children. They are compared as text, which is far quicker to do."""
    forms: list[Any] = list(_TREES)
    for form in forms:
        forms += form.__subclasses__()
    names = {form.__name__ for form in forms}
    annotations = {field.name: str(field.type) for field in dataclasses.fields(cls)}
    return {name: text for name, text in annotations.items() if (held := _HELD.fullmatch(text)) and held[1] in names}


class _Shapes(dict[type, _Shape]):
    def __missing__(self, cls: Any) -> _Shape:
        fields = [field.name for field in dataclasses.fields(cls)]
        slots = tuple((fields.index(name), text.startswith("list")) for name, text in _child_fields(cls).items())
        read = attrgetter(*fields) if len(fields) > 1 else lambda tree: tuple(getattr(tree, name) for name in fields)
        self[cls] = _Shape(read, slots)
        return self[cls]


class _Backwards(dict[type, Callable[[Any], Sequence[Tree]] | None]):
    """For each class, what gives its children from the last to the first. None if it has none."""

    def __missing__(self, cls: Any) -> Callable[[Any], Sequence[Tree]] | None:
        fields = _child_fields(cls)
        self[cls] = _backwards_reader(dict(reversed(fields.items()))) if fields else None
        return self[cls]


def _backwards_reader(fields: dict[str, str]) -> Callable[[Any], Sequence[Tree]]:
    """Every pass spends much of its time here, so the common layouts each have their own."""
    read: Callable[[Any], Any] = attrgetter(*fields)
    is_plain = not any(text.endswith(("]", "None")) for text in fields.values())
    if is_plain:
        return read if len(fields) > 1 else lambda tree: (read(tree),)
    if len(fields) == 1 and next(iter(fields.values())).startswith("list"):
        return lambda tree: read(tree)[::-1]

    def mixed(tree: Any) -> list[Tree]:
        found: list[Tree] = []
        for name in fields:
            value = getattr(tree, name)
            if value.__class__ is list:
                found += value[::-1]
            elif value is not None:
                found.append(value)
        return found

    return mixed


_SHAPES, _BACKWARDS = _Shapes(), _Backwards()


def children(tree: Tree) -> Sequence[Tree]:
    """What lies directly inside, in the order of the fields. Called functions and nodes are not entered."""
    backwards = _BACKWARDS[tree.__class__]
    return backwards(tree)[::-1] if backwards else ()


def walk(trees: Tree | Iterable[Tree]) -> Iterator[Tree]:
    """Everything inside, each parent before its children."""
    stack: list[Tree] = [trees] if isinstance(trees, _TREES) else list(trees)[::-1]
    while stack:
        tree = stack.pop()
        yield tree
        if backwards := _BACKWARDS[tree.__class__]:
            stack += backwards(tree)


def map_children(tree: T, change: Callable[[Any], Any]) -> T:
    """A copy with `change` applied to each child. Inside a list, `change` may give a list to splice in."""
    read, slots = _SHAPES[tree.__class__]
    if not slots:
        return tree
    values = list(read(tree))
    for position, is_list in slots:
        value = values[position]
        if is_list:
            values[position] = map_list(value, change)
        elif value is not None:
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

"""The state that the modules of this folder share. Nothing outside the folder reads it."""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import field
from typing import Any, Protocol

from pysync.errors import Span
from pysync.front.context.env import Env
from pysync.front.context.reporter import Reporter
from pysync.ir.code import Expr
from pysync.ir.types import ListType, Type, members_of
from pysync.structs import struct

Iterated = list[tuple[str, int]]  # lists that loops are going over, each as a name and a number of subscripts


class CheckerView(Protocol):
    """The part of `Checker` that ownership needs."""

    env: Env
    report: Reporter
    gpu: bool

    def is_local(self, name: str) -> bool: ...
    def outer_object(self, syntax: ast.expr) -> Any: ...


@struct(eq=False, slots=True)
class ListState:
    """All that is tracked about the lists of one function."""

    cx: CheckerView
    fresh: dict[Expr, int] = field(default_factory=dict)  # the freshness of each new list
    changes: int = 0  # how many changes to lists have been checked
    reads: list[str] = field(default_factory=list)  # the names holding lists that this statement has read
    captured: dict[str, Span] = field(default_factory=dict)  # the names that this statement's closures capture
    frozen: dict[str, Span] = field(default_factory=dict)  # the names that stored closures have captured
    iterated: Iterated = field(default_factory=list)
    iterated_outside: Iterated = field(default_factory=list)  # `iterated`, as it is outside the innermost loop
    gathered: dict[ast.expr, bool] = field(default_factory=dict)  # loop sources that are values: is each a new one?
    changing: Collection[str] = ()  # while the source of a `for` is checked, the names that its body changes
    live: Collection[Expr] = ()  # of those, the lists whose changes the loop must see

    @contextmanager
    def iterating(self, lists: Iterated) -> Iterator[None]:
        before, self.iterated = self.iterated, lists
        try:
            yield
        finally:
            self.iterated = before

    def require_unfrozen(self, name: str, at: Any) -> None:
        """Refuses to change a captured name: Python's closure would see the change, but a compiled one holds a copy."""
        if name in self.frozen:
            line = self.frozen[name].line
            title = f"`{name}` cannot change after the function stored on line {line} has captured it"
            raise self.cx.report.error(at, title, "pass it to that function as an argument")


def beneath(type_: Type, levels: int) -> Type:
    """The type that lies this many subscripts inside nested lists."""
    for _ in range(levels):
        lists = [member for member in members_of(type_) if isinstance(member, ListType)]
        if not lists:
            break
        type_ = lists[0].element
    return type_

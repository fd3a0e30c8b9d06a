"""`Ownership`: what is known about the lists of one function, and the checks on storing and changing them."""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any, Protocol

from pysync.errors import Span
from pysync.front.context.env import Bound, Env
from pysync.front.context.reporter import Reporter
from pysync.front.syntax.callee import holds_captures
from pysync.ir.code import Expr
from pysync.ir.join import fits
from pysync.ir.types import ListType, Type, members_of, types_within

Iterated = list[tuple[str, int]]  # lists that loops are going over, each as a name and a number of subscripts
_EVERY_LEVEL = 99  # the freshness of a value in which nothing is shared


class CheckerView(Protocol):
    """The part of `Checker` that ownership needs."""

    env: Env
    report: Reporter
    gpu: bool

    def is_local(self, name: str) -> bool: ...
    def outer_object(self, syntax: ast.expr) -> Any: ...


class Ownership:
    """Knows which lists one function may change: those that it made, for as long as they have one name."""

    def __init__(self, cx: CheckerView) -> None:
        self.cx = cx
        self._fresh: dict[Expr, int] = {}  # the freshness of each new list
        self._captured: dict[str, Span] = {}  # the names that this statement's closures capture
        # Rules use these four.
        self.reads: list[str] = []  # the names holding lists that this statement has read
        self.change_count = 0  # how many changes to lists have been checked
        self.changed_by_loop: Collection[str] = ()  # while the source of a `for` is checked: the names that it changes
        self.live: Collection[Expr] = ()  # of those, the lists that the loop must read itself, and not a copy
        # These are only for this folder.
        self.frozen: dict[str, Span] = {}  # the names that cannot change, because stored closures have captured them
        self.iterated: Iterated = []
        self.iterated_outside: Iterated = []  # `iterated`, as it is outside the innermost loop
        self.gathered: dict[ast.expr, bool] = {}  # for each loop source that is computed whole: is it a new list?

    # New lists

    def freshness(self, value: Expr, returned: ast.AST | None = None) -> int:
        """The value's freshness. `returned` is its syntax in a `return`, where a name gives up the list it owns."""
        if not value.type.holds_list:
            return _EVERY_LEVEL
        binding = self.cx.env.names.get(returned.id) if isinstance(returned, ast.Name) else None
        return binding.owned if isinstance(binding, Bound) else self._fresh.get(value, 0)

    def mark_fresh(self, value: Expr, freshness: int) -> Expr:
        self._fresh[value] = freshness
        return value

    def mark_new(self, result: Expr, items: Sequence[Expr] = ()) -> Expr:
        """Marks a list as new. The lists inside it are as fresh as the least fresh of `items`, if those are given."""
        assert isinstance(result.type, ListType)
        if not result.type.element.holds_list:
            return self.mark_fresh(result, _EVERY_LEVEL)
        return self.mark_fresh(result, 1 + min(map(self.freshness, items), default=0))

    def inherit(self, result: Expr, original: Expr) -> Expr:
        """Marks `result` as being as fresh as the value that it was converted or copied from."""
        return self.mark_fresh(result, self._fresh[original]) if original in self._fresh else result

    # Names. A stored list may be any list that its statement has read, so the reads are logged.

    def statement(self, jump: ast.stmt | None) -> AbstractContextManager[None]:
        """Enters a statement. If `jump`, a `break` or `return`, must follow, the loops it ends see no change."""
        self.reads, self._captured = [], {}
        still_iterated = self.iterated_outside if isinstance(jump, ast.Break) else []
        return self.iterating(still_iterated if jump else self.iterated)

    @contextmanager
    def equation(self) -> Iterator[None]:
        """Enters an equation of a node. Afterwards the statement around it, such as an `if`, carries on."""
        before = self.reads, self._captured
        self.reads, self._captured = [], {}
        try:
            yield
        finally:
            self.reads, self._captured = before

    def note_read(self, name: str, value: Expr) -> None:
        if value.type.holds_list:
            self.reads.append(name)

    def note_captured(self, name: str, at: Any) -> None:
        self._captured[name] = self.cx.report.span(at)

    def note_stored(self, value: Expr, at: Any) -> None:
        """The value is being kept somewhere, so each list that it may have come from now has a second name."""
        names = self.cx.env.names
        if self._captured and holds_captures(value.type):
            self.frozen = self.frozen | self._captured
        exposed = beneath(value.type, self.freshness(value))
        if not exposed.holds_list:
            return
        reachable = [type_ for type_ in types_within(exposed) if isinstance(type_, ListType)]
        for name in set(self.reads):
            binding = names.get(name)
            if not isinstance(binding, Bound):
                continue
            for level in range(min(binding.owned, binding.value.type.depth)):
                lists = [t for t in members_of(beneath(binding.value.type, level)) if isinstance(t, ListType)]
                if any(fits(own, other) for own in lists for other in reachable):
                    names[name] = replace(binding, owned=level, shared_at=self.cx.report.span(at))
                    break

    def note_assigned(self, name: str, value: Expr, at: Any) -> int:
        """The value is being given this name. Returns how many levels of list the name will own."""
        self.require_unfrozen(name, at)
        self.note_stored(value, at)
        return self.freshness(value) if value.type.holds_list else 0

    # Changes. `level` counts the subscripts after the name: it is 1 for `grid[y].append(x)`.

    def note_change(self, name: str, level: int, at: Any) -> None:
        """A name's list is about to change. Refuses that unless the name owns the list."""
        binding = self.cx.env.names.get(name)
        self.require_unfrozen(name, at)
        if isinstance(binding, Bound) and binding.owned > level:
            self.change_count += 1
            return
        what = f"`{name}`" if level == 0 else f"a list inside `{name}`"
        copy = f"list({name})" if level == 0 else f"[list(row) for row in {name}]"
        if not self.cx.is_local(name):
            reason = "is a constant"
        elif isinstance(binding, Bound) and binding.shared_at:
            reason = f"has had a second name since line {binding.shared_at.line}"
        else:
            reason = "was not made by this function, or is shared"
        help = f"lists are values: change a copy, such as `{copy}`"
        raise self.cx.report.error(at, f"{what} cannot be changed: it {reason}", help)

    def note_item_stored(self, name: str, level: int, item: Expr, at: Any) -> None:
        """The item is going into a name's list. Below that list, the name then owns only what is fresh in the item."""
        self.note_stored(item, at)
        binding = self.cx.env.names[name]
        assert isinstance(binding, Bound)
        self.cx.env.names[name] = replace(binding, owned=min(binding.owned, level + 1 + self.freshness(item)))

    def require_unfrozen(self, name: str, at: Any) -> None:
        """Refuses to change a captured name: Python's closure would see the change, but a compiled one holds a copy."""
        if name in self.frozen:
            line = self.frozen[name].line
            title = f"`{name}` cannot change after the function stored on line {line} has captured it"
            raise self.cx.report.error(at, title, "pass it to that function as an argument")

    def require_not_iterated(self, name: str, level: int, at: Any) -> None:
        if (name, level) in self.iterated:
            title = f"`{name}` is changed while a loop goes over it"
            raise self.cx.report.error(at, title, "loop over a copy, or use `while`")

    def require_unchanged_operand(self, operand: Expr, syntax: ast.expr) -> None:
        """Refuses `f(xs, xs.pop())` and the like, where Python would see the change through the earlier operand."""
        later = self.cx.report.callee.clobbered[syntax]
        is_shared = not self.freshness(operand)
        seen = later.assigned | later.changed if holds_captures(operand.type) else later.changed if is_shared else ()
        if seen:
            title = f"`{min(seen)}` is changed while this expression holds it"
            raise self.cx.report.error(syntax, title, "make the change in a statement of its own")

    # Loops

    @contextmanager
    def iterating(self, lists: Iterated) -> Iterator[None]:
        """Enters code in which loops are going over these lists, so that their lengths must not change."""
        before, self.iterated = self.iterated, lists
        try:
            yield
        finally:
            self.iterated = before

    def note_gathered(self, source: ast.expr, value: Expr) -> None:
        """The source of a loop is this value, computed whole before the loop starts."""
        self.gathered[source] = self.freshness(value) > 0


def beneath(type_: Type, levels: int) -> Type:
    """The type that lies this many subscripts inside nested lists."""
    for _ in range(levels):
        lists = [member for member in members_of(type_) if isinstance(member, ListType)]
        if not lists:
            break
        type_ = lists[0].element
    return type_

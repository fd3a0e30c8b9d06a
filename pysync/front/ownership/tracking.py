"""`Ownership`, through which the rest of the front end reaches this folder."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any

from pysync.front.context.env import Bound
from pysync.front.ownership.loop_reads import iterated_inside, require_no_lazy_reads
from pysync.front.ownership.loops import ForLoopLists, LoopCaptures
from pysync.front.ownership.state import CheckerView, ListState, beneath
from pysync.front.syntax.callee import holds_captures
from pysync.front.syntax.queries import lists_changed
from pysync.ir.code import Expr
from pysync.ir.join import fits
from pysync.ir.types import ListType, members_of, types_within

_EVERY_LEVEL = 99


class Ownership:
    """Knows which lists one function may change: those that it made, for as long as they have one name."""

    def __init__(self, cx: CheckerView) -> None:
        self._cx, self._state = cx, ListState(cx)

    # New lists

    def freshness(self, value: Expr, moved_from: ast.AST | None = None) -> int:
        """The value's freshness. `moved_from` is its syntax, where a name gives the list up, as in `return xs`."""
        if not value.type.holds_list:
            return _EVERY_LEVEL
        binding = self._cx.env.names.get(moved_from.id) if isinstance(moved_from, ast.Name) else None
        return binding.owned if isinstance(binding, Bound) else self._state.fresh.get(value, 0)

    def mark_fresh(self, value: Expr, freshness: int) -> Expr:
        self._state.fresh[value] = freshness
        return value

    def mark_new(self, result: Expr, items: Sequence[Expr] = ()) -> Expr:
        """Marks a list as new. The lists inside it are as fresh as the least fresh of `items`, if those are given."""
        assert isinstance(result.type, ListType)
        if not result.type.element.holds_list:
            return self.mark_fresh(result, _EVERY_LEVEL)
        return self.mark_fresh(result, 1 + min(map(self.freshness, items), default=0))

    def inherit(self, result: Expr, original: Expr) -> Expr:
        """Marks `result` as being as fresh as the value that it was converted or copied from."""
        return self.mark_fresh(result, self._state.fresh[original]) if original in self._state.fresh else result

    # Names. A stored list may be any list that its statement has read, so the reads are logged.

    def begin_statement(self) -> None:
        self._state.reads, self._state.captured = [], {}

    @contextmanager
    def equation(self) -> Iterator[None]:
        """Like `begin_statement`, but afterwards the statement around this one carries on."""
        before = self._state.reads, self._state.captured
        self.begin_statement()
        try:
            yield
        finally:
            self._state.reads, self._state.captured = before

    def note_read(self, name: str, value: Expr) -> None:
        if value.type.holds_list:
            self._state.reads.append(name)

    def reads(self) -> Sequence[str]:
        """The log of reads. It goes on growing until `reset_reads` or the next statement starts another."""
        return self._state.reads

    def reset_reads(self, names: Sequence[str] = ()) -> None:
        self._state.reads = list(names)

    def note_captured(self, name: str, at: Any) -> None:
        self._state.captured[name] = self._cx.report.span(at)

    def note_stored(self, value: Expr, at: Any) -> None:
        """The value is being kept somewhere, so each list that it may have come from now has a second name."""
        state, names = self._state, self._cx.env.names
        if state.captured and holds_captures(value.type):
            state.frozen = state.frozen | state.captured
        exposed = beneath(value.type, self.freshness(value))
        if not exposed.holds_list:
            return
        reachable = [type_ for type_ in types_within(exposed) if isinstance(type_, ListType)]
        for name in set(state.reads):
            binding = names.get(name)
            if not isinstance(binding, Bound):
                continue
            for level in range(min(binding.owned, binding.value.type.depth)):
                lists = [t for t in members_of(beneath(binding.value.type, level)) if isinstance(t, ListType)]
                if any(fits(own, other) for own in lists for other in reachable):
                    names[name] = replace(binding, owned=level, shared_at=self._cx.report.span(at))
                    break

    def note_assigned(self, name: str, value: Expr, at: Any) -> int:
        """The value is being given this name. Returns how many levels of list the name will own."""
        self._state.require_unfrozen(name, at)
        self.note_stored(value, at)
        return self.freshness(value) if value.type.holds_list else 0

    # Changes. `level` counts the subscripts after the name: it is 1 for `grid[y].append(x)`.

    @property
    def change_count(self) -> int:
        return self._state.changes

    def note_change(self, name: str, level: int, at: Any) -> None:
        """A name's list is about to change. Refuses that unless the name owns the list."""
        binding = self._cx.env.names.get(name)
        self._state.require_unfrozen(name, at)
        if isinstance(binding, Bound) and binding.owned > level:
            self._state.changes += 1
            return
        what = f"`{name}`" if level == 0 else f"a list inside `{name}`"
        copy = f"list({name})" if level == 0 else f"[list(row) for row in {name}]"
        if not self._cx.is_local(name):
            reason = "is a constant"
        elif isinstance(binding, Bound) and binding.shared_at:
            reason = f"has had a second name since line {binding.shared_at.line}"
        else:
            reason = "was not made by this function, or is shared"
        help = f"lists are values: change a copy, such as `{copy}`"
        raise self._cx.report.error(at, f"{what} cannot be changed: it {reason}", help)

    def note_item_stored(self, name: str, level: int, item: Expr, at: Any) -> None:
        """The item is going into a name's list. Below that list, the name then owns only what is fresh in the item."""
        self.note_stored(item, at)
        binding = self._cx.env.names[name]
        assert isinstance(binding, Bound)
        self._cx.env.names[name] = replace(binding, owned=min(binding.owned, level + 1 + self.freshness(item)))

    def require_not_iterated(self, name: str, level: int, at: Any) -> None:
        if (name, level) in self._state.iterated:
            title = f"`{name}` is changed while a loop goes over it"
            raise self._cx.report.error(at, title, "loop over a copy, or use `while`")

    def require_not_read_lazily(self, name: str, source: ast.expr) -> None:
        """Refuses a generator or a function that reads a name's list while that list is changing."""
        require_no_lazy_reads(self._state, source, [name])

    def require_unchanged_operand(self, operand: Expr, syntax: ast.expr) -> None:
        """Refuses `f(xs, xs.pop())` and the like, where Python would see the change through the earlier operand."""
        later = self._cx.report.callee.clobbered[syntax]
        is_shared = not self.freshness(operand)
        seen = later.assigned | later.changed if holds_captures(operand.type) else later.changed if is_shared else ()
        if seen:
            title = f"`{min(seen)}` is changed while this expression holds it"
            raise self._cx.report.error(syntax, title, "make the change in a statement of its own")

    # Loops

    def loop(self, syntax: ast.For | ast.While) -> LoopCaptures:
        return LoopCaptures(self._state, syntax)

    def for_loop(self, syntax: ast.For) -> ForLoopLists:
        return ForLoopLists(self._state, syntax)

    def leaving_by(self, jump: ast.stmt | None) -> AbstractContextManager[None]:
        """Enters code that is sure to reach this `break` or `return`, if any. The loops it leaves see no changes."""
        state = self._state
        outside = state.iterated_outside if isinstance(jump, ast.Break) else []
        return state.iterating(outside if jump else state.iterated)

    @contextmanager
    def comprehension_clause(self, syntax: ast.ListComp | ast.GeneratorExp, index: int) -> Iterator[None]:
        """Enters the part of a comprehension that runs for each item of its `for` number `index`."""
        state, frozen = self._state, self._state.frozen
        clause, *inner = syntax.generators[index:]
        require_no_lazy_reads(state, clause.iter, lists_changed([syntax.elt, *clause.ifs, *inner]))
        state.frozen = frozen if index else {}  # a comprehension has names of its own
        try:
            with state.iterating(iterated_inside(state, clause.iter)):
                yield
        finally:
            state.frozen = state.frozen if index else frozen

    def note_gathered(self, source: ast.expr, value: Expr) -> None:
        """The source of a loop is this value, computed whole before the loop starts."""
        self._state.gathered[source] = self.freshness(value) > 0

    def is_changed_by_loop(self, name: str) -> bool:
        """While the source of a `for` is being checked: whether its body changes the name."""
        return name in self._state.changing

    def is_live_in_loop(self, items: Expr) -> bool:
        """While the source of a `for` is being checked: whether it must read this very list, and not a copy."""
        return items in self._state.live

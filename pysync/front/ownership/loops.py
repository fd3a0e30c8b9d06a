"""Ownership across the iterations of `for` and `while` statements."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace

from pysync.errors import Span
from pysync.front.context.env import Bound, Env
from pysync.front.ownership.loop_reads import iterated_inside, lists_read_by_loop, require_no_lazy_reads
from pysync.front.ownership.state import Iterated, ListState
from pysync.front.syntax.callee import holds_captures
from pysync.front.syntax.queries import assigned_names, lists_changed, lists_written
from pysync.ir.types import ListType


class LoopCaptures:
    """Follows the names that closures capture in the body of one loop."""

    def __init__(self, state: ListState, syntax: ast.For | ast.While) -> None:
        self._state, self._syntax = state, syntax
        self._frozen: dict[str, Span] = {}

    @contextmanager
    def iteration(self) -> Iterator[None]:
        """Enters one check of the body."""
        state = self._state
        before, state.iterated_outside = (state.frozen, state.iterated_outside), state.iterated
        try:
            yield
            self._frozen = state.frozen
        finally:
            state.frozen, state.iterated_outside = before

    def finish(self, head: Env) -> None:
        """Keeps a captured name frozen if the closure outlives its iteration. `head` holds at the top of the loop."""
        state, assigned = self._state, assigned_names([self._syntax])

        def has_closure(env: Env) -> bool:
            bindings = map(env.names.get, assigned)
            return any(isinstance(binding, Bound) and holds_captures(binding.value.type) for binding in bindings)

        if has_closure(head) or has_closure(state.cx.env):
            state.frozen = state.frozen | self._frozen
        if has_closure(head):
            for name, at in (dict.fromkeys(sorted(lists_changed([self._syntax])), self._syntax) | assigned).items():
                state.require_unfrozen(name, at)


class ForLoopLists:
    """Follows the lists that one `for` goes over. `live` has those whose items the body assigns meanwhile."""

    def __init__(self, state: ListState, syntax: ast.For) -> None:
        self._state, self._syntax, self._frozen = state, syntax, state.frozen
        self._iterated: Iterated = []
        self._written = lists_written(syntax)
        read = [each.name for each in lists_read_by_loop(state, syntax.iter) if each.direct]
        bindings = {name: state.cx.env.names.get(name) for name in read if name in self._written}
        self.live = {name: binding.value for name, binding in bindings.items() if isinstance(binding, Bound)}

    @contextmanager
    def source(self) -> Iterator[None]:
        """Enters the check of the expression after `in`."""
        state, syntax = self._state, self._syntax
        before = state.changing, state.live
        state.changing, state.live = lists_changed([syntax]).union(assigned_names([syntax])), self.live.values()
        try:
            yield
        finally:
            state.changing, state.live = before
        self._iterated = iterated_inside(state, syntax.iter)

    def require_unchanged_source(self) -> None:
        """Refuses a body whose changes Python would see in the items, where compiled code would not."""
        state, syntax = self._state, self._syntax
        assigned = assigned_names([syntax.target, *syntax.body])
        require_no_lazy_reads(state, syntax.iter, lists_changed(syntax.body), assigned)
        for each in lists_read_by_loop(state, syntax.iter):
            is_copied = each.name in assigned or not each.direct or (state.cx.gpu and each.level)
            if is_copied and each.name in self._written:
                title = f"this loop cannot go over `{each.name}`, because its body changes it"
                raise state.cx.report.error(syntax.iter, title, "loop over the indices, with `range(len(...))`")

    def body(self) -> AbstractContextManager[None]:
        return self._state.iterating(self._iterated)

    def rewind(self) -> None:
        """Forgets what the loop's closures captured, because the loop is about to be checked again."""
        self._state.frozen = self._frozen

    def finish(self, entry: Env) -> None:
        """After `for row in grid`, `grid` owns its rows again, unless the loop may have kept one somewhere."""
        names, assigned = self._state.cx.env.names, assigned_names([self._syntax])
        for name in (*assigned, *lists_changed([self._syntax])):
            if isinstance(binding := names.get(name), Bound):
                type_ = binding.value.type
                if (type_.element if isinstance(type_, ListType) and name not in assigned else type_).holds_list:
                    return
        for name, before in entry.names.items():
            after = names.get(name)
            if isinstance(before, Bound) and isinstance(after, Bound) and after.owned < before.owned:
                names[name] = replace(before, value=after.value)

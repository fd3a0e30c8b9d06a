"""Ownership across the iterations of loops and comprehensions.

Python reads a loop's source lazily, item by item, and so sees what the body changes. Compiled code may hold copies. So
the body may assign the items of a list that the loop indexes directly, and any other change that Python would see is
refused.
"""

from __future__ import annotations

import ast
import itertools
from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace

from pysync.errors import Span
from pysync.front.context.env import Bound, Env, LocalFunction
from pysync.front.ownership.tracking import Iterated, Ownership, beneath
from pysync.front.syntax.callee import holds_captures
from pysync.front.syntax.queries import assigned_names, captured_reads, free_reads, lists_changed, lists_written
from pysync.ir.types import ListType
from pysync.structs import struct

_READ_EAGERLY = frozenset(map(id, (list, sorted, len, range, itertools.product, itertools.combinations)))
_READ_BY_INDEX = frozenset(map(id, (enumerate, zip, reversed, itertools.chain)))
_READ_ITEM_BY_ITEM = frozenset(map(id, (enumerate, map, filter)))


class LoopCaptures:
    """Follows the names that closures capture in the body of one loop."""

    def __init__(self, lists: Ownership, syntax: ast.For | ast.While) -> None:
        self._lists, self._syntax = lists, syntax
        self._frozen: dict[str, Span] = {}

    @contextmanager
    def iteration(self) -> Iterator[None]:
        """Enters one check of the body."""
        lists = self._lists
        before = lists.frozen, lists.iterated_outside
        lists.iterated_outside = lists.iterated
        try:
            yield
            self._frozen = lists.frozen
        finally:
            lists.frozen, lists.iterated_outside = before

    def finish(self, head: Env) -> None:
        """Keeps a captured name frozen if the closure outlives its iteration. `head` is `Env` at the loop's top."""
        lists, assigned = self._lists, assigned_names([self._syntax])

        def has_closure(env: Env) -> bool:
            bindings = map(env.names.get, assigned)
            return any(isinstance(binding, Bound) and holds_captures(binding.value.type) for binding in bindings)

        if has_closure(head) or has_closure(lists.cx.env):
            lists.frozen = lists.frozen | self._frozen
        if has_closure(head):
            for name, at in (dict.fromkeys(sorted(lists_changed([self._syntax])), self._syntax) | assigned).items():
                lists.require_unfrozen(name, at)


class ForLoopLists:
    """Follows the lists that one `for` goes over. `live` has those whose items the body assigns meanwhile."""

    def __init__(self, lists: Ownership, syntax: ast.For) -> None:
        self._lists, self._syntax, self._frozen = lists, syntax, lists.frozen
        self._iterated: Iterated = []
        self._written = lists_written(syntax)
        read = [each.name for each in _lists_read_by_loop(lists, syntax.iter) if each.direct]
        bindings = {name: lists.cx.env.names.get(name) for name in read if name in self._written}
        self.live = {name: binding.value for name, binding in bindings.items() if isinstance(binding, Bound)}

    @contextmanager
    def source(self) -> Iterator[None]:
        """Enters the check of the expression after `in`."""
        lists, syntax = self._lists, self._syntax
        before = lists.changed_by_loop, lists.live
        lists.changed_by_loop, lists.live = lists_changed([syntax]).union(assigned_names([syntax])), self.live.values()
        try:
            yield
        finally:
            lists.changed_by_loop, lists.live = before
        self._iterated = _iterated_inside(lists, syntax.iter)

    def require_unchanged_source(self) -> None:
        """Refuses a body whose changes Python would see in the items, where compiled code would not."""
        lists, syntax = self._lists, self._syntax
        assigned = assigned_names([syntax.target, *syntax.body])
        require_no_lazy_reads(lists, syntax.iter, lists_changed(syntax.body), assigned)
        for each in _lists_read_by_loop(lists, syntax.iter):
            is_copied = each.name in assigned or not each.direct or (lists.cx.gpu and each.level)
            if is_copied and each.name in self._written:
                title = f"this loop cannot go over `{each.name}`, because its body changes it"
                raise lists.cx.report.error(syntax.iter, title, "loop over the indices, with `range(len(...))`")

    def body(self) -> AbstractContextManager[None]:
        return self._lists.iterating(self._iterated)

    def rewind(self) -> None:
        """Forgets what the loop's closures captured, because the loop is about to be checked again."""
        self._lists.frozen = self._frozen

    def finish(self, entry: Env) -> None:
        """After `for row in grid`, `grid` owns its rows again, unless the loop may have kept one somewhere."""
        names, assigned = self._lists.cx.env.names, assigned_names([self._syntax])
        for name in (*assigned, *lists_changed([self._syntax])):
            if isinstance(binding := names.get(name), Bound):
                type_ = binding.value.type
                if (type_.element if isinstance(type_, ListType) and name not in assigned else type_).holds_list:
                    return
        for name, before in entry.names.items():
            after = names.get(name)
            if isinstance(before, Bound) and isinstance(after, Bound) and after.owned < before.owned:
                names[name] = replace(before, value=after.value)


@contextmanager
def comprehension_clause(lists: Ownership, syntax: ast.ListComp | ast.GeneratorExp, index: int) -> Iterator[None]:
    """Enters the part of a comprehension that runs for each item of its `for` number `index`."""
    clause, *inner = syntax.generators[index:]
    require_no_lazy_reads(lists, clause.iter, lists_changed([syntax.elt, *clause.ifs, *inner]))
    frozen = lists.frozen
    lists.frozen = frozen if index else {}  # a comprehension has names of its own
    try:
        with lists.iterating(_iterated_inside(lists, clause.iter)):
            yield
    finally:
        lists.frozen = lists.frozen if index else frozen


@struct(frozen=True, slots=True)
class _ListRead:
    """A list that a loop reads, `level` subscripts inside a name. `direct` means that compiled code makes no copy."""

    name: str
    level: int
    direct: bool


def _lists_read_by_loop(
    lists: Ownership, syntax: ast.expr, level: int = 0, *, direct: bool = True
) -> Iterator[_ListRead]:
    """The lists that Python may read while a loop goes over this source."""
    if lists.gathered.get(syntax) and not level:
        return
    match syntax:
        case ast.Name(id=name):
            binding = lists.cx.env.names.get(name)
            if isinstance(binding, Bound) and beneath(binding.value.type, level).holds_list:
                yield _ListRead(name, level, direct)
        case ast.Subscript(value=base, slice=index) if not isinstance(index, ast.Slice):
            yield from _lists_read_by_loop(lists, base, level + 1, direct=direct)
        case ast.GeneratorExp(generators=[first, *_]):
            yield from _lists_read_by_loop(lists, first.iter, direct=direct)
        case ast.Call(func=function, args=args, keywords=keywords):
            called = id(lists.cx.outer_object(function))
            for arg in [] if called in _READ_EAGERLY else [*args, *(keyword.value for keyword in keywords)]:
                in_place = called in _READ_ITEM_BY_ITEM or (called in _READ_BY_INDEX and _is_indexed(lists, arg))
                yield from _lists_read_by_loop(lists, arg, direct=direct and in_place)
        case ast.IfExp() | ast.BoolOp() | ast.NamedExpr() | ast.Starred() | ast.Tuple():
            for part in ast.iter_child_nodes(syntax):
                if isinstance(part, ast.expr) and part is not getattr(syntax, "test", None):
                    yield from _lists_read_by_loop(lists, part, level, direct=False)


def _is_indexed(lists: Ownership, syntax: ast.expr) -> bool:
    if isinstance(syntax, ast.Call) and id(lists.cx.outer_object(syntax.func)) in _READ_BY_INDEX:
        return all(_is_indexed(lists, arg) for arg in syntax.args)
    return isinstance(syntax, ast.Name | ast.Subscript)


def _lazy_reads(lists: Ownership, syntax: ast.expr) -> Iterator[ast.Name]:
    """The names that are looked up again for each item."""
    cx = lists.cx
    if syntax in lists.gathered:
        return
    match syntax:
        case ast.GeneratorExp(generators=[first, *_]):
            early = {name for name, _ in free_reads(first.iter)}
            yield from _through_functions(lists, (name for name, _ in free_reads(syntax) if name not in early))
            yield from _lazy_reads(lists, first.iter)
        case ast.Lambda():
            yield from _through_functions(lists, (name for name, _ in captured_reads(syntax)))
        case ast.Name(id=name) if isinstance(cx.env.names.get(name), LocalFunction):
            yield from _through_functions(lists, [syntax])
        case ast.Call(function, args, keywords) if id(cx.outer_object(function)) not in _READ_EAGERLY:
            for part in (function, *args, *(keyword.value for keyword in keywords)):
                yield from _lazy_reads(lists, part)


def _through_functions(lists: Ownership, names: Iterable[ast.Name]) -> list[ast.Name]:
    """The names, plus every name that the nested functions among them capture."""
    found = list(names)
    for name in found:
        if isinstance(function := lists.cx.env.names.get(name.id), LocalFunction):
            found += [inner for inner, _ in captured_reads(function.syntax) if inner not in found]
    return found


def require_no_lazy_reads(
    lists: Ownership, source: ast.expr, changed: Collection[str], assigned: Collection[str] = ()
) -> None:
    """Refuses a generator that reads a list which is `changed`, or a name which is `assigned`, while it runs."""
    for name in _lazy_reads(lists, source):
        binding = lists.cx.env.names.get(name.id)
        if name.id in assigned or (name.id in changed and isinstance(binding, Bound) and binding.owned):
            title = f"`{name.id}` is read here for each item, and changes meanwhile"
            raise lists.cx.report.error(name, title, "move this into the body of a `for` loop, or work on a copy")


def _iterated_inside(lists: Ownership, source: ast.expr) -> Iterated:
    """The value of `lists.iterated` inside a loop over `source`."""
    return [*lists.iterated, *((each.name, each.level) for each in _lists_read_by_loop(lists, source))]

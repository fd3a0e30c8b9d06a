"""Finds what a loop's source reads lazily, item by item, and so would see the loop's body change.

The code that makes the items is checked once, before the body, and may hold copies of lists. So the body may assign the
items of a list that the loop indexes directly. Any other change that Python's iterator would see is refused.
"""

from __future__ import annotations

import ast
import itertools
from collections.abc import Collection, Iterable, Iterator

from pysync.front.context.env import Bound, LocalFunction
from pysync.front.ownership.state import Iterated, ListState, beneath
from pysync.front.syntax.queries import captured_reads, free_reads
from pysync.structs import struct

_READ_EAGERLY = frozenset(map(id, (list, sorted, len, range, itertools.product, itertools.combinations)))
_READ_BY_INDEX = frozenset(map(id, (enumerate, zip, reversed, itertools.chain)))
_READ_ITEM_BY_ITEM = frozenset(map(id, (enumerate, map, filter)))


@struct(frozen=True, slots=True)
class ListRead:
    """A list that a loop reads, `level` subscripts inside a name. `direct` means that compiled code makes no copy."""

    name: str
    level: int
    direct: bool


def lists_read_by_loop(
    state: ListState, syntax: ast.expr, level: int = 0, *, direct: bool = True
) -> Iterator[ListRead]:
    """The lists that Python may read while a loop goes over this source."""
    if state.gathered.get(syntax) and not level:
        return
    match syntax:
        case ast.Name(id=name):
            binding = state.cx.env.names.get(name)
            if isinstance(binding, Bound) and beneath(binding.value.type, level).holds_list:
                yield ListRead(name, level, direct)
        case ast.Subscript(value=base, slice=index) if not isinstance(index, ast.Slice):
            yield from lists_read_by_loop(state, base, level + 1, direct=direct)
        case ast.GeneratorExp(generators=[first, *_]):
            yield from lists_read_by_loop(state, first.iter, direct=direct)
        case ast.Call(func=function, args=args, keywords=keywords):
            called = id(state.cx.outer_object(function))
            for arg in [] if called in _READ_EAGERLY else [*args, *(keyword.value for keyword in keywords)]:
                in_place = called in _READ_ITEM_BY_ITEM or (called in _READ_BY_INDEX and _is_indexed(state, arg))
                yield from lists_read_by_loop(state, arg, direct=direct and in_place)
        case ast.IfExp() | ast.BoolOp() | ast.NamedExpr() | ast.Starred() | ast.Tuple():
            for part in ast.iter_child_nodes(syntax):
                if isinstance(part, ast.expr) and part is not getattr(syntax, "test", None):
                    yield from lists_read_by_loop(state, part, level, direct=False)


def _is_indexed(state: ListState, syntax: ast.expr) -> bool:
    if isinstance(syntax, ast.Call) and id(state.cx.outer_object(syntax.func)) in _READ_BY_INDEX:
        return all(_is_indexed(state, arg) for arg in syntax.args)
    return isinstance(syntax, ast.Name | ast.Subscript)


def _lazy_reads(state: ListState, syntax: ast.expr) -> Iterator[ast.Name]:
    """The names that are looked up again for each item."""
    cx = state.cx
    if syntax in state.gathered:
        return
    match syntax:
        case ast.GeneratorExp(generators=[first, *_]):
            early = {name for name, _ in free_reads(first.iter)}
            yield from _through_functions(state, (name for name, _ in free_reads(syntax) if name not in early))
            yield from _lazy_reads(state, first.iter)
        case ast.Lambda():
            yield from _through_functions(state, (name for name, _ in captured_reads(syntax)))
        case ast.Name(id=name) if isinstance(cx.env.names.get(name), LocalFunction):
            yield from _through_functions(state, [syntax])
        case ast.Call(func=function, args=args, keywords=keywords) if (
            id(cx.outer_object(function)) not in _READ_EAGERLY
        ):
            for part in (function, *args, *(keyword.value for keyword in keywords)):
                yield from _lazy_reads(state, part)


def _through_functions(state: ListState, names: Iterable[ast.Name]) -> list[ast.Name]:
    """The names, plus every name that the nested functions among them capture."""
    found = list(names)
    for name in found:
        if isinstance(function := state.cx.env.names.get(name.id), LocalFunction):
            found += [inner for inner, _ in captured_reads(function.syntax) if inner not in found]
    return found


def require_no_lazy_reads(
    state: ListState, source: ast.expr, changed: Collection[str], assigned: Collection[str] = ()
) -> None:
    """Refuses a generator that reads a list which is `changed`, or a name which is `assigned`, while it runs."""
    for name in _lazy_reads(state, source):
        binding = state.cx.env.names.get(name.id)
        if name.id in assigned or (name.id in changed and isinstance(binding, Bound) and binding.owned):
            title = f"`{name.id}` is read here for each item, and changes meanwhile"
            raise state.cx.report.error(name, title, "move this into the body of a `for` loop, or work on a copy")


def iterated_inside(state: ListState, source: ast.expr) -> Iterated:
    """The value of `state.iterated` inside a loop over `source`."""
    return [*state.iterated, *((each.name, each.level) for each in lists_read_by_loop(state, source))]

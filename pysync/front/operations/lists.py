"""Builds new lists: from items, and by concatenation, repetition and slicing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from pysync import limits
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import common_type, unify
from pysync.front.syntax.callee import holds_captures
from pysync.ir import build
from pysync.ir.code import Assign, CopyItems, Expr, ListOf, NewList, Stmt, Var, Zero
from pysync.ir.convert import convert
from pysync.ir.types import NEVER, ListType, Type


def new_list_type(cx: Checker, element: Type, size: int | None, at: Any) -> ListType:
    """The type of a new list. On the GPU its length is part of the type, and so must be known."""
    if holds_captures(element):
        raise cx.error(at, "a list cannot hold functions that capture variables", "keep the values in the list")
    if not cx.gpu:
        return ListType(element)
    if size is None:
        help = "loop over the items, or give them straight to `sum`, `min`, `max`, `any` or `all`"
        raise cx.error(at, "in a shader, the length of a list must be known at compile time", help)
    if size > limits.SHADER_LIST:
        raise cx.error(at, f"this list is too long for a shader: the limit is {limits.SHADER_LIST}", "bind it")
    return ListType(element, size)


def _size_of(items: Expr) -> int | None:
    assert isinstance(items.type, ListType)
    return items.type.size


def list_of(cx: Checker, items: Sequence[Expr], at: Any) -> Expr:
    items = unify(cx, items, at, "the items of this list")
    list_type = new_list_type(cx, items[0].type if items else NEVER, len(items), at)
    return cx.lists.mark_new(ListOf(list_type, items, cx.span(at)), items)


def concatenate(cx: Checker, lists: Sequence[Expr], at: Any) -> Expr:
    element = common_type(cx, [Zero(build.element_type(items.type)) for items in lists], at, "the items of these lists")
    sizes = [size for items in lists if (size := _size_of(items)) is not None]
    result = Var(new_list_type(cx, element, sum(sizes) if len(sizes) == len(lists) else None, at), "joined")
    out: list[Stmt] = []
    sources = [build.share(convert(items, ListType(element, _size_of(items))), out, "items") for items in lists]
    copies: list[Stmt] = []
    total: Expr = build.integer(0)
    for source in sources:
        copies.append(CopyItems(result, total, source, build.integer(0), build.length(source)))
        total = build.plus(total, build.length(source))
    out += [Assign(result, NewList(result.type, total, cx.span(at))), *copies]
    return cx.lists.mark_new(build.do(out, result))


def repeat(cx: Checker, items: Expr, count: Expr, at: Any) -> Expr:
    times, size = cx.env.known_int(count), _size_of(items)
    total_size = None if times is None or size is None else max(times, 0) * size
    list_type = new_list_type(cx, build.element_type(items.type), total_size, at)
    out: list[Stmt] = []
    only = items.items[0] if isinstance(items, ListOf) and len(items.items) == 1 else None
    source = build.share(only or items, out)
    total = build.prim("max", count, build.integer(0))
    total = build.share(total if only else build.prim("mul", total, build.length(source)), out, "count")

    def at_index(index: Expr) -> Expr:
        return source if only else build.item(source, build.prim("mod", index, build.length(source), span=cx.span(at)))

    total = total if list_type.size is None else build.integer(list_type.size)
    return cx.lists.mark_new(build.do(out, build.tabulate(list_type, total, at_index, cx.span(at))))


def sliced(cx: Checker, items: Expr, start: Expr | None, stop: Expr | None, step: int, at: Any) -> Expr:
    """`items[start:stop:step]`."""
    known = [None if bound is None else cx.env.known_int(bound) for bound in (start, stop)]
    size = _size_of(items)
    indices = None
    if size is not None and all(bound is None or value is not None for bound, value in zip((start, stop), known)):
        indices = range(size)[known[0] : known[1] : step]
    list_type = new_list_type(cx, build.element_type(items.type), None if indices is None else len(indices), at)
    out: list[Stmt] = []
    items = build.share(items, out, "items")
    if indices is None:
        first, count = slice_range(build.length(items), start, stop, step, out)
    else:
        first, count = build.integer(indices.start), build.integer(len(indices))
    if step == 1:
        result = Var(list_type, "part")
        out.append(Assign(result, NewList(list_type, count, cx.span(at))))
        out.append(CopyItems(result, build.integer(0), items, first, count))
        return cx.lists.mark_new(build.do(out, result))
    stride = build.integer(step)
    picked = build.tabulate(list_type, count, lambda i: build.item(items, nth(first, stride, i)), cx.span(at))
    return cx.lists.mark_new(build.do(out, picked))


def slice_range(length: Expr, start: Expr | None, stop: Expr | None, step: int, out: list[Stmt]) -> tuple[Expr, Expr]:
    """The first index of a slice, and how many items it has."""
    low, high = (build.integer(0), length) if step > 0 else (build.integer(-1), build.plus(length, -1))
    first = _bound(start, low if step > 0 else high, length, low, high, out)
    end = _bound(stop, high if step > 0 else low, length, low, high, out)
    return first, build.share(steps_between(first, end, step), out)


def _bound(given: Expr | None, default: Expr, length: Expr, low: Expr, high: Expr, out: list[Stmt]) -> Expr:
    if given is None:
        return default
    given = build.share(given, out, "bound")
    from_end = build.prim("max", build.plus(given, length), low)
    from_start = build.prim("min", given, high)
    negative = build.prim("lt", given, build.integer(0))
    if (value := build.constant(negative)) is not None:
        return build.share(from_end if value else from_start, out, "bound")
    return build.share(build.choose(negative, from_end, from_start), out, "bound")


def steps_between(start: Expr, stop: Expr, step: int) -> Expr:
    """`len(range(start, stop, step))`."""
    low, high = (start, stop) if step > 0 else (stop, start)
    distance = high if build.constant(low) == 0 else build.prim("sub", high, low)
    if abs(step) > 1:
        distance = build.prim("floordiv", build.plus(distance, abs(step) - 1), build.integer(abs(step)))
    count = build.prim("max", distance, build.integer(0))
    value = build.constant(count)
    return count if value is None else build.integer(value)


def nth(start: Expr, step: Expr, index: Expr) -> Expr:
    """`start + index * step`."""
    return build.plus(start, index if build.constant(step) == 1 else build.prim("mul", index, step))

"""`range`, `enumerate`, `zip` and the other built-ins that make items for a loop."""

from __future__ import annotations

import ast
from dataclasses import replace

from pysync.front import build
from pysync.front.access import index_value
from pysync.front.arguments import arguments, call_name
from pysync.front.checker import Checker, form
from pysync.front.comparison import truth
from pysync.front.iteration import (
    Indexed,
    Iteration,
    Streamed,
    collect,
    combined_size,
    indexed,
    iteration_of,
    iterator,
    mapped,
)
from pysync.front.lists import nth, steps_between
from pysync.front.splice import Yield
from pysync.ir.code import Assign, Expr, Fail, If, Stmt, Var
from pysync.ir.types import INT, NEVER, NONE, TupleType, Type


@iterator(range)
def _range(cx: Checker, syntax: ast.Call) -> Iteration:
    setup: list[Stmt] = []
    given = [index_value(cx, arg, "a bound of `range`") for arg in arguments(cx, syntax, "a, b=0, step=1, /") if arg]
    if len(given) == 1:
        given.insert(0, build.integer(0))
    start, stop, step = [*given, build.integer(1)][:3]
    known = [cx.known_int(bound) for bound in (start, stop, step)]
    if known[2] == 0:
        raise cx.error(syntax, "the step of `range` cannot be zero")
    size = None if None in known else len(range(*(bound or 0 for bound in known)))
    first = build.save(start, setup, "start")
    counting: list[Stmt] = []
    if known[2]:
        stop = build.save(stop, setup, "stop")
        count = build.share(steps_between(first, stop, known[2]), counting, "count")
        stride = build.integer(known[2])
        bounds = (first, stop, known[2])
        return Indexed(INT, setup, count, lambda i: nth(first, stride, i), size, bounds, counting=tuple(counting))
    stop, step = build.save(stop, setup, "stop"), build.save(step, setup, "step")
    zero = Fail(ValueError, "the step of `range` is zero", cx.span(syntax))
    setup.append(If(build.prim("eq", step, build.integer(0)), [zero]))
    steps = build.prim("neg", build.prim("floordiv", build.prim("sub", first, stop), step, span=cx.span(syntax)))
    count = build.save(build.prim("max", steps, build.integer(0)), setup, "count")
    return Indexed(INT, setup, count, lambda i: nth(first, step, i))


@form(range)
def _range_as_value(cx: Checker, syntax: ast.Call) -> Expr:
    return collect(cx, _range(cx, syntax), syntax)


def tuple_type(parts: list[Type]) -> Type:
    return NEVER if NEVER in parts else TupleType(tuple(parts))


@iterator(enumerate)
def _enumerate(cx: Checker, syntax: ast.Call) -> Iteration:
    source, start = arguments(cx, syntax, "iterable, start=0")
    items = iteration_of(cx, source)
    first = index_value(cx, start, "the start of `enumerate`") if start else build.integer(0)
    if items.type is NEVER:
        return items
    type_ = tuple_type([INT, items.type])
    if isinstance(items, Indexed):
        setup, at = items.prepared(), items.at
        first = build.save(first, setup, "start")
        return Indexed(type_, setup, items.count, lambda i: build.make_tuple([build.plus(first, i), at(i)]), items.size)
    count = Var(INT, "count")
    numbered = items.loop(lambda x: [Assign(count, build.plus(count, 1)), Yield(build.make_tuple([count, x]))])
    return Streamed(type_, [Assign(count, build.plus(first, -1)), *numbered], items.size)


@iterator(zip)
def _zip(cx: Checker, syntax: ast.Call) -> Iteration:
    first, others, strict = arguments(cx, syntax, "first, /, *others, strict=False")
    sources = [indexed(cx, iteration_of(cx, source), source) for source in (first, *others)]
    setup = [statement for source in sources for statement in source.prepared()]
    count = sources[0].count
    for source in sources[1:]:
        count = build.prim("min", count, source.count)
    if strict:
        uneven = build.any_of(build.prim("ne", source.count, sources[0].count) for source in sources[1:])
        failure = Fail(ValueError, "the arguments of `zip` have different lengths", cx.span(syntax))
        setup.append(If(build.all_of([truth(cx, cx.value(strict), strict), uneven]), [failure]))
    type_ = tuple_type([source.type for source in sources])
    size = combined_size([source.size for source in sources], min)
    count = build.integer(0) if type_ is NEVER else build.share(count, setup, "count")
    return Indexed(type_, setup, count, lambda i: build.make_tuple([source.at(i) for source in sources]), size)


@iterator(reversed)
def _reversed(cx: Checker, syntax: ast.Call) -> Iteration:
    (source,) = arguments(cx, syntax, "sequence, /")
    items = indexed(cx, iteration_of(cx, source), source)

    def from_end(index: Expr) -> Expr:
        return build.with_shared([build.prim("sub", build.plus(items.count, -1), index)], items.at)

    return replace(items, at=from_end, bounds=None)


@iterator(map)
def _map(cx: Checker, syntax: ast.Call) -> Iteration:
    written, first, others = arguments(cx, syntax, "function, first, /, *others")
    function = cx.value(written)
    if not others:
        items = iteration_of(cx, first)
        with cx.setting(loops=cx.loops + 1):
            return mapped(items, lambda item: cx.call(function, [item], syntax))
    rows = _zip(cx, ast.copy_location(ast.Call(syntax.func, [first, *others], []), syntax))
    with cx.setting(loops=cx.loops + 1):
        return mapped(rows, lambda row: cx.call(function, build.unpack(row, []), syntax))


@iterator(filter)
def _filter(cx: Checker, syntax: ast.Call) -> Iteration:
    written, source = arguments(cx, syntax, "function, iterable, /")
    function, items = cx.value(written), iteration_of(cx, source)

    def keep(item: Expr) -> list[Stmt]:
        return [
            If(truth(cx, item if function.type is NONE else cx.call(function, [item], syntax), syntax), [Yield(item)])
        ]

    with cx.setting(loops=cx.loops + 1):
        return Streamed(items.type, items.loop(keep))


@form(enumerate, zip, reversed, map, filter)
def only_in_a_loop(cx: Checker, syntax: ast.Call) -> Expr:
    raise cx.error(
        syntax, f"`{call_name(syntax)}` can only be looped over where it is made", "gather it with `list(...)`"
    )

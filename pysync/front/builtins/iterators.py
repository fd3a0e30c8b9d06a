"""The built-ins that make items for a loop, such as `range`, `zip` and the functions of `itertools`."""

from __future__ import annotations

import ast
import math
from dataclasses import replace

from pysync import limits
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import coerce, common_type, unify
from pysync.front.expressions.access import index_value
from pysync.front.expressions.arguments import arguments, call_name, with_spread
from pysync.front.iteration.items import Indexed, Iteration, Streamed, combined_size, mapped
from pysync.front.iteration.iterables import collect, indexed, iteration_of, over_value
from pysync.front.iteration.splice import Yield, may_be_endless
from pysync.front.operations.arithmetic import binary
from pysync.front.operations.comparison import truth
from pysync.front.operations.lists import nth, steps_between
from pysync.ir import build
from pysync.ir.code import Assign, Break, Expr, Fail, For, If, Stmt, Var, While, Zero
from pysync.ir.convert import convert, narrow
from pysync.ir.types import INT, NEVER, NONE, TupleType, Type, without_none


def iterate_range(cx: Checker, syntax: ast.Call) -> Iteration:
    setup: list[Stmt] = []
    syntax = with_spread(cx, syntax, lambda value: build.share(value, setup))
    given = [index_value(cx, arg, "a bound of `range`") for arg in arguments(cx, syntax, "a, b=0, step=1, /") if arg]
    if len(given) == 1:
        given.insert(0, build.integer(0))
    start, stop, step = [*given, build.integer(1)][:3]
    known = [cx.env.known_int(bound) for bound in (start, stop, step)]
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


def call_range(cx: Checker, syntax: ast.Call) -> Expr:
    return cx.program.stand_ins.marked(collect(cx, iterate_range(cx, syntax), syntax), range)


def _tuple_type(parts: list[Type]) -> Type:
    return NEVER if NEVER in parts else TupleType(tuple(parts))


def iterate_enumerate(cx: Checker, syntax: ast.Call) -> Iteration:
    source, start = arguments(cx, syntax, "iterable, start=0")
    items = iteration_of(cx, source)
    first = index_value(cx, start, "the start of `enumerate`") if start else build.integer(0)
    if items.type is NEVER:
        return items
    type_ = _tuple_type([INT, items.type])
    if isinstance(items, Indexed):
        setup, at = items.prepared(), items.at
        first = build.save(first, setup, "start")
        return Indexed(type_, setup, items.count, lambda i: build.make_tuple([build.plus(first, i), at(i)]), items.size)
    count = Var(INT, "count")
    numbered = items.loop(lambda x: [Assign(count, build.plus(count, 1)), Yield(build.make_tuple([count, x]))])
    return Streamed(type_, [Assign(count, build.plus(first, -1)), *numbered], items.size)


def iterate_zip(cx: Checker, syntax: ast.Call) -> Iteration:
    setup: list[Stmt] = []
    syntax = with_spread(cx, syntax, lambda value: build.share(value, setup))
    first, others, strict = arguments(cx, syntax, "first, /, *others, strict=False")
    found = [(iteration_of(cx, source), source) for source in (first, *others)]
    streams = [items for items, _ in found if isinstance(items, Streamed)]
    # One generator can drive the loop, and so runs no further than in Python. Any other is collected first.
    driver = max(streams, key=lambda items: may_be_endless(items.producer)) if streams and not strict else None
    sources = [indexed(cx, items, source) for items, source in found if items is not driver]
    setup += [statement for source in sources for statement in source.prepared()]
    type_ = _tuple_type([items.type for items, _ in found])
    size = combined_size([items.size for items, _ in found], min)
    if driver:
        position = [items is driver for items, _ in found].index(True)
        return Streamed(type_, setup + ([] if type_ is NEVER else _zip_with_generator(driver, position, sources)), size)
    count = sources[0].count
    for source in sources[1:]:
        count = build.prim("min", count, source.count)
    if strict:
        uneven = build.any_of(build.prim("ne", source.count, sources[0].count) for source in sources[1:])
        failure = Fail(ValueError, "the arguments of `zip` have different lengths", cx.span(syntax))
        setup.append(If(build.all_of([truth(cx, cx.value(strict), strict), uneven]), [failure]))
    count = build.integer(0) if type_ is NEVER else build.share(count, setup, "count")
    return Indexed(type_, setup, count, lambda i: build.make_tuple([source.at(i) for source in sources]), size)


def _zip_with_generator(driver: Streamed, position: int, others: list[Indexed]) -> list[Stmt]:
    """The rows of a `zip` with a generator. As in Python, it is not advanced once an earlier argument has ended."""
    index = Var(INT, "i")

    def ended(sources: list[Indexed]) -> Expr:
        return build.any_of(build.prim("ge", index, source.count) for source in sources)

    def stop_after(sources: list[Indexed]) -> list[Stmt]:
        return [If(ended(sources), [Break()])] if sources else []

    def row(item: Expr) -> list[Stmt]:
        parts = [source.at(index) for source in others]
        parts.insert(position, item)
        give: list[Stmt] = [Yield(build.make_tuple(parts)), Assign(index, build.plus(index, 1))]
        return stop_after(others[position:]) + give + stop_after(others[:position])

    return [Assign(index, build.integer(0)), If(build.not_(ended(others[:position])), driver.loop(row))]


def iterate_count(cx: Checker, syntax: ast.Call) -> Iteration:
    given = zip(arguments(cx, syntax, "start=0, step=1"), (0, 1))
    values = [cx.value(arg) if arg else build.integer(default) for arg, default in given]
    start, step = unify(cx, values, syntax, "the start and the step")
    number, stride = Var(start.type, "number"), Var(step.type, "step")
    onward = Assign(number, coerce(cx, binary(cx, ast.Add, number, stride, syntax), number.type, syntax, "the count"))
    loop = While(build.TRUE, [Yield(number), onward])
    return Streamed(number.type, [Assign(number, start), Assign(stride, step), loop])


def iterate_reversed(cx: Checker, syntax: ast.Call) -> Iteration:
    (source,) = arguments(cx, syntax, "sequence, /")
    items = indexed(cx, iteration_of(cx, source), source)

    def from_end(index: Expr) -> Expr:
        return build.with_shared([build.prim("sub", build.plus(items.count, -1), index)], items.at)

    return replace(items, at=from_end, bounds=None)


def iterate_map(cx: Checker, syntax: ast.Call) -> Iteration:
    written, first, others = arguments(cx, syntax, "function, first, /, *others")
    setup: list[Stmt] = []
    function = build.save(cx.value(written), setup, "function")
    if others:
        items = iterate_zip(cx, ast.copy_location(ast.Call(syntax.func, [first, *others], []), syntax))
    else:
        items = iteration_of(cx, first)
    with cx.position.loop():
        results = mapped(items, lambda item: cx.call(function, build.unpack(item, []) if others else [item], syntax))
    return replace(results, producer=setup + results.producer)


def iterate_filter(cx: Checker, syntax: ast.Call) -> Iteration:
    written, source = arguments(cx, syntax, "function, iterable, /")
    setup: list[Stmt] = []
    function, items = build.save(cx.value(written), setup, "function"), iteration_of(cx, source)
    kept = without_none(items.type) if function.type is NONE else items.type

    def keep(item: Expr) -> list[Stmt]:
        test = truth(cx, item if function.type is NONE else cx.call(function, [item], syntax), syntax)
        return [] if kept is NEVER else [If(test, [Yield(narrow(item, kept))])]

    with cx.position.loop():
        return Streamed(kept, setup + items.loop(keep))


def _pool(cx: Checker, syntax: ast.expr) -> Indexed:
    """A snapshot of the items, since Python copies them before it combines them."""
    items = iteration_of(cx, syntax)
    if isinstance(items, Indexed) and items.bounds:
        return items
    return indexed(cx, over_value(cx, collect(cx, items, syntax), syntax), syntax)


def _tuple_length(cx: Checker, syntax: ast.expr, times: int = 1) -> int:
    count = cx.env.known_int(index_value(cx, syntax, "this"))
    if count is None or not 0 < count * times <= limits.LOOP_DEPTH:
        raise cx.error(syntax, f"this must be a constant that makes tuples of 1 to {limits.LOOP_DEPTH} items")
    return count


def _nested_loops(setup: list[Stmt], pools: list[Indexed], *, ascending: bool) -> Streamed:
    """A tuple for each choice of one item from every pool, or only for those whose indices ascend."""
    type_ = _tuple_type([pool.type for pool in pools])
    if type_ is NEVER:
        return Streamed(NEVER, setup)
    indices = [Var(INT, "i") for _ in pools]
    starts = [build.integer(0), *(build.plus(index, 1) if ascending else build.integer(0) for index in indices)]
    loop: Stmt = Yield(build.make_tuple([pool.at(index) for pool, index in zip(pools, indices)]))
    for pool, index, start in reversed(list(zip(pools, indices, starts))):
        loop = For(index, start, pool.count, 1, [loop])
    count = (lambda sizes: math.comb(sizes[0], len(sizes))) if ascending else math.prod
    return Streamed(type_, [*setup, loop], combined_size([pool.size for pool in pools], count))


def iterate_product(cx: Checker, syntax: ast.Call) -> Iteration:
    first, others, repeat = arguments(cx, syntax, "first, /, *others, repeat=1")
    pools = [_pool(cx, source) for source in (first, *others)]
    times = _tuple_length(cx, repeat or ast.copy_location(ast.Constant(1), syntax), len(pools))
    return _nested_loops([step for pool in pools for step in pool.prepared()], pools * times, ascending=False)


def iterate_combinations(cx: Checker, syntax: ast.Call) -> Iteration:
    source, length = arguments(cx, syntax, "iterable, r")
    pool = _pool(cx, source)
    return _nested_loops(pool.prepared(), [pool] * _tuple_length(cx, length), ascending=True)


def iterate_chain(cx: Checker, syntax: ast.Call) -> Iteration:
    (sources,) = arguments(cx, syntax, "*iterables")
    parts = [indexed(cx, iteration_of(cx, source), source) for source in sources]
    type_ = common_type(cx, [Zero(part.type) for part in parts], syntax, "the items to chain")
    setup = [step for part in parts for step in part.prepared()]
    ready = [replace(part, setup=[], counting=()) for part in parts]
    loops = [step for part in ready for step in part.loop(lambda item: [Yield(convert(item, type_))])]
    return Streamed(type_, setup + loops, combined_size([part.size for part in parts], sum))


def iterate_pairwise(cx: Checker, syntax: ast.Call) -> Iteration:
    (source,) = arguments(cx, syntax, "iterable, /")
    items = indexed(cx, iteration_of(cx, source), source)
    if items.independent:  # each item is used twice, but must be computed once
        items = indexed(cx, mapped(items, lambda item: item), source)
    if items.type is NEVER:
        return items

    def pair(index: Expr) -> Expr:
        return build.make_tuple([items.at(index), build.with_shared([build.plus(index, 1)], items.at)])

    setup = items.prepared()
    count = build.save(steps_between(build.integer(1), items.count, 1), setup, "count")
    return Indexed(_tuple_type([items.type] * 2), setup, count, pair, items.size and items.size - 1)


def refuse_outside_loop(cx: Checker, syntax: ast.Call) -> Expr:
    title = f"`{call_name(syntax)}` can only be looped over where it is made"
    raise cx.error(syntax, title, "gather it with `list(...)`")

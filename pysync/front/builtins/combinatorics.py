"""The functions of `itertools` that combine items: `product`, `combinations`, `chain` and `pairwise`."""

from __future__ import annotations

import ast
import math
from dataclasses import replace

from pysync import limits
from pysync.front.builtins.iterators import tuple_type
from pysync.front.core.checker import Checker
from pysync.front.core.conversion import common_type
from pysync.front.expressions.access import index_value
from pysync.front.expressions.arguments import arguments
from pysync.front.iteration.items import Indexed, Iteration, Streamed, combined_size, mapped
from pysync.front.iteration.iterables import collect, indexed, iteration_of, over_value
from pysync.front.iteration.splice import Yield
from pysync.front.operations.lists import steps_between
from pysync.ir import build
from pysync.ir.code import Expr, For, Stmt, Var, Zero
from pysync.ir.convert import convert
from pysync.ir.types import INT, NEVER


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
    type_ = tuple_type([pool.type for pool in pools])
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
    return Indexed(tuple_type([items.type] * 2), setup, count, pair, items.size and items.size - 1)

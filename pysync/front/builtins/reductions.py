"""The built-ins that consume items, such as `sum`, `min`, `any`, `next`, `sorted` and `list`."""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import Any

from pysync.front.core.checker import Checker, NoValue
from pysync.front.core.conversion import coerce, unify
from pysync.front.expressions.arguments import arguments
from pysync.front.iteration.items import Iteration, mapped, started
from pysync.front.iteration.iterables import collect, iteration_of, over_value, source_of, tuple_of
from pysync.front.operations.arithmetic import NUMBERS, binary, componentwise, is_sequence
from pysync.front.operations.comparison import ordered, truth
from pysync.front.operations.enums import as_plain
from pysync.front.operations.lists import list_of
from pysync.front.support import reals, sequences
from pysync.ir import build
from pysync.ir.code import Assign, Break, Expr, Fail, If, Make, Stmt, Var, Zero
from pysync.ir.convert import cast
from pysync.ir.types import BOOL, FLOAT, NEVER, NONE, ListType, VectorType

_Step = Callable[[Expr, Var, Var], list[Stmt]]  # step(item, chosen, seen) gives the code that runs for each item


def _accumulate(cx: Checker, operator: type, items: Iteration, start: Expr, at: Any) -> Expr:
    if items.type is NEVER:
        return build.do(items.loop(lambda _: []), start)
    out: list[Stmt] = []
    items = started(items, out)
    type_ = binary(cx, operator, Zero(start.type), Zero(items.type), at).type
    if isinstance(type_, VectorType) and start.type in NUMBERS:
        start = Make(type_, [cast(start, type_.element)])
    total = Var(type_, "total")
    out.append(Assign(total, coerce(cx, cast(start, type_) if type_ in NUMBERS else start, type_, at, "the start")))
    out += items.loop(lambda x: [Assign(total, coerce(cx, binary(cx, operator, total, x, at), type_, at, "the total"))])
    return build.do(out, total)


def call_sum(cx: Checker, syntax: ast.Call) -> Expr:
    source, start = arguments(cx, syntax, "iterable, /, start=0")
    return _accumulate(cx, ast.Add, iteration_of(cx, source), cx.value(start) if start else build.integer(0), syntax)


def call_prod(cx: Checker, syntax: ast.Call) -> Expr:
    source, start = arguments(cx, syntax, "iterable, /, *, start=1")
    return _accumulate(cx, ast.Mult, iteration_of(cx, source), cx.value(start) if start else build.integer(1), syntax)


def call_fsum(cx: Checker, syntax: ast.Call) -> Expr:
    (source,) = arguments(cx, syntax, "iterable, /")
    cx.require_cpu(syntax, "`math.fsum`", "use `sum`")
    items = mapped(iteration_of(cx, source), lambda item: coerce(cx, item, FLOAT, source, "an item"))
    return cx.call(reals.exact_sum, [collect(cx, items, syntax)], syntax)


def call_any_or_all(is_any: bool, cx: Checker, syntax: ast.Call) -> Expr:
    (source,) = arguments(cx, syntax, "iterable, /")
    found = Var(BOOL, "found")

    def try_one(item: Expr) -> list[Stmt]:
        test = truth(cx, item, source)
        return [If(test if is_any else build.not_(test), [Assign(found, build.TRUE), Break()])]

    search = iteration_of(cx, source).loop(try_one)
    return build.do([Assign(found, build.FALSE), *search], found if is_any else build.not_(found))


def _pick(cx: Checker, items: Iteration, default: ast.expr | None, empty: Fail, at: Any, step: _Step) -> Expr:
    """The item that `step` leaves in `chosen`. With no items, gives the default or else fails with `empty`."""
    out: list[Stmt] = []
    items = started(items, out)
    fallback = build.share(cx.value(default), out, "default") if default else None
    if items.type is NEVER:
        if fallback is None:
            raise NoValue([*items.loop(lambda _: []), empty])
        return build.do([*out, *items.loop(lambda _: [])], fallback)
    chosen, seen = Var(items.type, "chosen"), Var(BOOL, "seen")
    out += [Assign(chosen, Zero(items.type)), Assign(seen, build.FALSE)]
    out += items.loop(lambda item: step(item, chosen, seen))
    if fallback is None:
        return build.do([*out, If(build.not_(seen), [empty])], chosen)
    return build.do(out, build.choose(seen, *unify(cx, [chosen, fallback], at, "the items and the default")))


def call_next(cx: Checker, syntax: ast.Call) -> Expr:
    source, default = arguments(cx, syntax, "iterator, default=None, /")
    items = source_of(cx, source)
    if isinstance(items, Expr) and isinstance(source, ast.GeneratorExp):  # it has instances of nodes, so it is a list
        items = over_value(cx, items, source)
    if isinstance(items, Expr):
        raise cx.error(source, "`next` takes a generator that is made on the spot")
    empty = Fail(StopIteration, "there is no next item", cx.span(syntax))

    def take(item: Expr, chosen: Var, seen: Var) -> list[Stmt]:
        return [Assign(chosen, item), Assign(seen, build.TRUE), Break()]

    return _pick(cx, items, default, empty, syntax, take)


def _key_function(cx: Checker, key: ast.expr | None, out: list[Stmt]) -> Expr | None:
    function = build.share(cx.value(key), out, "key") if key else build.NOTHING
    return None if function.type is NONE else function


def call_min_or_max(op: str, cx: Checker, syntax: ast.Call, *, on_vectors: bool = False) -> Expr:
    """`on_vectors` is for pysync's `min` and `max`, which also work on vectors, by component."""
    first, others, key, default = arguments(cx, syntax, "first, /, *others, key=None, default=None")
    out: list[Stmt] = []
    if others:
        if default:
            raise cx.error(default, f"`{op}` takes a default only with a single iterable")
        values = [cx.value(arg) for arg in (first, *others)]
        if len({value.type for value in values}) > 1 and not key:
            values = [as_plain(cx, value, syntax) for value in values]
        vectors = any(isinstance(value.type, VectorType) for value in values)
        if vectors and not key and not on_vectors:
            help = f"`from pysync import {op}` gives one that works by component"
            raise cx.error(syntax, f"Python's `{op}` cannot compare vectors", help)
        if not key and (result := _by_primitive(cx, op, values, syntax)) is not None:
            return result
        items = over_value(cx, build.make_tuple(values), syntax)
    else:
        items = iteration_of(cx, first)
    function = _key_function(cx, key, out)

    def consider(item: Expr, chosen: Var, seen: Var) -> list[Stmt]:
        body: list[Stmt] = []
        if on_vectors and function is None and isinstance(item.type, VectorType):
            better = _by_primitive(cx, op, [chosen, item], syntax)
            return [Assign(chosen, build.choose(seen, better or item, item)), Assign(seen, build.TRUE)]
        with cx.position.loop():
            measure = build.share(cx.call(function, [item], key), body, "measure") if function else item
        best = Var(measure.type, "best") if function else chosen
        keep: list[Stmt] = [Assign(chosen, item), Assign(seen, build.TRUE)]
        if function:
            out.append(Assign(best, Zero(best.type)))
            keep.append(Assign(best, measure))
        beats = ordered(cx, ast.Lt if op == "min" else ast.Gt, measure, best, syntax)
        return [*body, If(build.any_of([build.not_(seen), beats]), keep)]

    empty = Fail(ValueError, f"`{op}` of no items", cx.span(syntax))
    return build.do(out, _pick(cx, items, default, empty, syntax, consider))


def _by_primitive(cx: Checker, op: str, values: list[Expr], at: Any) -> Expr | None:
    """Folds from the left, as Python does. The GPU promises nothing about NaN, so there it is a tree, for speed."""
    if len(values) == 1:
        return values[0]
    middle = (len(values) + 1) // 2 if cx.gpu else len(values) - 1
    left, right = (_by_primitive(cx, op, part, at) for part in (values[:middle], values[middle:]))
    return left and right and componentwise(cx, op, [left, right], at)


def call_sorted(cx: Checker, syntax: ast.Call) -> Expr:
    source, key, reverse = arguments(cx, syntax, "iterable, /, *, key=None, reverse=False")
    cx.require_cpu(syntax, "sorting")
    out: list[Stmt] = []
    items = keys = build.save(collect(cx, iteration_of(cx, source), source), out, "items")
    assert isinstance(items.type, ListType)
    if items.type.element is NEVER:
        return cx.lists.mark_new(build.do(out, items))
    if function := _key_function(cx, key, out):
        with cx.position.loop():
            keys = collect(cx, mapped(over_value(cx, items, source), lambda item: cx.call(function, [item], key)), key)
    backwards = truth(cx, cx.value(reverse), reverse) if reverse else build.FALSE
    order = build.save(cx.call(sequences.sorted_order, [keys, backwards], syntax), out, "order")
    count = build.length(items)
    result = build.tabulate(items.type, count, lambda i: build.item(items, build.item(order, i)), cx.span(syntax))
    return cx.lists.mark_new(build.do(out, result))


def call_list(cx: Checker, syntax: ast.Call) -> Expr:
    (source,) = arguments(cx, syntax, "iterable=(), /")
    return collect(cx, iteration_of(cx, source), syntax) if source else list_of(cx, [], syntax)


def call_tuple(cx: Checker, syntax: ast.Call) -> Expr:
    (source,) = arguments(cx, syntax, "iterable=(), /")
    if source is None:
        return build.make_tuple([])
    value = tuple_of(cx, source)
    if not is_sequence(value.type):
        raise cx.error(syntax, "the length of a tuple must be known at compile time", "use a list")
    return build.with_shared([value], lambda whole: build.make_tuple(build.unpack(whole, [])))

"""List comprehensions and generator expressions."""

from __future__ import annotations

import ast
import math
from collections.abc import Sequence
from dataclasses import replace

from pysync.front.context.env import Bound, Env, LocalFunction, Unusable
from pysync.front.core.checker import Checker, NoValue
from pysync.front.expressions.conditions import condition
from pysync.front.expressions.targets import assign, assign_item, item_name
from pysync.front.iteration.items import Indexed, Iteration, Streamed, combined_size
from pysync.front.iteration.iterables import collect, iteration_of
from pysync.front.iteration.splice import Yield
from pysync.front.ownership.loops import comprehension_clause
from pysync.front.syntax.queries import assigned_names, free_reads
from pysync.ir import build
from pysync.ir.code import Assign, Expr, If, Stmt, Var, Zero
from pysync.ir.types import INT, NEVER

Comprehension = ast.ListComp | ast.GeneratorExp
_ESCAPED = Unusable("was assigned inside a comprehension", "use it inside only, or write a `for` loop")


def check_list_comprehension(cx: Checker, syntax: ast.ListComp) -> Expr:
    elements: list[Expr] = []
    found = iterate_generator(cx, syntax, elements)
    if isinstance(found, Expr):
        return found
    return cx.lists.mark_fresh(collect(cx, found, syntax), 1 + min(map(cx.lists.freshness, elements), default=0))


def iterate_list_comprehension(cx: Checker, syntax: ast.ListComp) -> Iteration | Expr:
    """The GPU cannot build a list of unknown length. A loop needs none, unless its body changes what this reads."""
    reads = [name.id for name, _ in free_reads(syntax)]
    may_change = (n in cx.lists.changed_by_loop or isinstance(cx.env.names.get(n), LocalFunction) for n in reads)
    if not cx.gpu or any(may_change):
        return cx.value(syntax)
    found = iterate_generator(cx, syntax)
    return found if isinstance(found, Expr) or found.size is None else collect(cx, found, syntax)


def iterate_generator(cx: Checker, syntax: Comprehension, elements: list[Expr] | None = None) -> Iteration | Expr:
    """Like `items_of`, but in a node a comprehension with memory gives a finished list."""
    rule = cx.program.rules.node_comprehension if cx.kind == "node" else items_of
    return rule(cx, syntax, [] if elements is None else elements)


def refuse_generator(cx: Checker, syntax: ast.GeneratorExp) -> Expr:
    raise cx.error(syntax, "a generator expression can only be looped over where it is made", "write it with `[...]`")


def items_of(cx: Checker, syntax: Comprehension, elements: list[Expr]) -> Iteration:
    """The items of a comprehension. Its checked element is appended to `elements`."""
    if any(clause.is_async for clause in syntax.generators):
        raise cx.error(syntax, "`async` is not supported in compiled code")
    first = syntax.generators[0]
    source = iteration_of(cx, first.iter)
    outer, changes = cx.env, cx.lists.change_count
    targets = assigned_names(clause.target for clause in syntax.generators)
    with (
        comprehension_clause(cx.lists, syntax, 0),
        cx.locals.comprehension({name: outer.names.get(name) for name in targets}),
        cx.position.loop(),
        cx.using(outer.copy()),
    ):
        if isinstance(source, Indexed) and len(syntax.generators) == 1 and not first.ifs and source.type is not NEVER:
            by_index = _element_by_index(cx, syntax, source, elements)
            items: Iteration = replace(by_index, independent=cx.lists.change_count == changes)
        else:
            sizes: list[int | None] = []
            producer = _clauses(cx, syntax, source, elements, sizes)
            items = Streamed(elements[-1].type if elements else NEVER, producer, combined_size(sizes, math.prod))
        _update_outer_names(cx, syntax, cx.env, outer, set(targets), changed=cx.lists.change_count != changes)
    return items


def _update_outer_names(
    cx: Checker, syntax: Comprehension, inner: Env, outer: Env, targets: set[str], *, changed: bool
) -> None:
    """Copies the comprehension's effects on outer names into `outer`, and refuses those that cannot be kept."""
    escaping = assigned_names([syntax])
    for name, before in outer.names.items():
        after = inner.names.get(name)
        if name in escaping and isinstance(before, Bound):
            title = f"`:=` in a comprehension cannot assign the outer `{name}`"
            raise cx.error(escaping[name], title, "write a `for` loop")
        if name not in targets and isinstance(before, Bound) and isinstance(after, Bound):
            if after.value is not before.value:
                raise cx.error(syntax, f"this comprehension changes the type of `{name}`", "write a `for` loop")
            if changed:  # otherwise the aliases that it made end with it
                outer.names[name] = after
    if cx.kind != "node":
        outer.names.update(dict.fromkeys(escaping, _ESCAPED))


def _element_by_index(cx: Checker, syntax: Comprehension, source: Indexed, elements: list[Expr]) -> Indexed:
    position = Var(INT, "i")
    binding: list[Stmt] = []
    try:
        assign(cx, syntax.generators[0].target, source.at(position), binding)
        element = cx.value_or_hole(syntax.elt)
    except NoValue as missing:
        element = build.do(missing.instead, Zero(NEVER))
    elements.append(element)

    def at(index: Expr) -> Expr:
        return cx.lists.inherit(build.do([Assign(position, index), *binding], element), element)

    return Indexed(element.type, source.prepared(), source.count, at, source.size)


def _clauses(
    cx: Checker, syntax: Comprehension, source: Iteration, elements: list[Expr], sizes: list[int | None]
) -> list[Stmt]:
    """Builds the loop for the next `for` clause. `sizes` has the count of items, if known, of each earlier clause."""
    clause, *inner = syntax.generators[len(sizes) :]
    sizes.append(None if clause.ifs else source.size)

    def after(tests: Sequence[ast.expr]) -> list[Stmt]:
        if tests:
            outcome = condition(cx, tests[0])
            if outcome.if_true is None:
                return build.evaluate(outcome.test)
            cx.env = outcome.if_true
            return [If(outcome.test, after(tests[1:]))]
        try:
            if inner:
                items = iteration_of(cx, inner[0].iter)
                with comprehension_clause(cx.lists, syntax, len(syntax.generators) - len(inner)):
                    return _clauses(cx, syntax, items, elements, sizes)
            elements.append(cx.value(syntax.elt))
        except NoValue as missing:
            return missing.instead
        return [Yield(elements[-1])]

    def consume(item: Expr) -> list[Stmt]:
        out: list[Stmt] = []
        assign_item(cx, clause.target, item, out)
        return out + after(clause.ifs)

    return source.loop(consume, item_name(clause.target))

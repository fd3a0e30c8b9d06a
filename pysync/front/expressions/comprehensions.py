"""List comprehensions and generator expressions."""

from __future__ import annotations

import ast
import math
from collections.abc import Sequence
from dataclasses import replace

from pysync.front.core.checker import Checker, NoValue, expression
from pysync.front.core.env import Bound, Env, LocalFunction, Unusable
from pysync.front.expressions.conditions import condition
from pysync.front.iteration.iterables import (
    Indexed,
    Iteration,
    Streamed,
    collect,
    combined_size,
    iteration_of,
    iterator,
)
from pysync.front.iteration.splice import Yield
from pysync.front.ownership.loop_reads import being_iterated, require_unseen
from pysync.front.ownership.tracking import freshness
from pysync.front.statements.targets import assign, assign_item, item_name
from pysync.front.syntax.queries import assigned_names, free_reads, lists_changed
from pysync.ir import build
from pysync.ir.code import Assign, Expr, If, Stmt, Var, Zero
from pysync.ir.types import INT, NEVER

Comprehension = ast.ListComp | ast.GeneratorExp
_ESCAPED = Unusable("was assigned inside a comprehension", "use it inside only, or write a `for` loop")


@expression(ast.ListComp)
def _list_comprehension(cx: Checker, syntax: ast.ListComp) -> Expr:
    elements: list[Expr] = []
    found = cx.comprehension(syntax, lambda: items_of(cx, syntax, elements))
    if isinstance(found, Expr):
        return found
    result = collect(cx, found, syntax)
    cx.fresh[result] = 1 + min((freshness(cx, element) for element in elements), default=0)
    return result


@iterator(ast.ListComp)
def _list_comprehension_as_items(cx: Checker, syntax: ast.ListComp) -> Iteration | Expr:
    """The GPU cannot keep a list of unknown length, but need not if nothing that it reads changes meanwhile."""
    reads = [name.id for name, _ in free_reads(syntax)]
    if not cx.gpu or any(name in cx.changing or isinstance(cx.env.names.get(name), LocalFunction) for name in reads):
        return cx.value(syntax)
    found = _generator_expression(cx, syntax)
    return found if isinstance(found, Expr) or found.size is None else collect(cx, found, syntax)


@iterator(ast.GeneratorExp)
def _generator_expression(cx: Checker, syntax: Comprehension) -> Iteration | Expr:
    return cx.comprehension(syntax, lambda: items_of(cx, syntax, []))


@expression(ast.GeneratorExp)
def _generator_as_value(cx: Checker, syntax: ast.GeneratorExp) -> Expr:
    raise cx.error(syntax, "a generator expression can only be looped over where it is made", "write it with `[...]`")


def items_of(cx: Checker, syntax: Comprehension, elements: list[Expr]) -> Iteration:
    """The items that the comprehension gives. `elements` receives its checked element."""
    for clause in syntax.generators:
        if clause.is_async:
            raise cx.error(syntax, "`async` is not supported in compiled code")
    first = syntax.generators[0]
    source = iteration_of(cx, first.iter)
    outer, changes = cx.env, cx.changes
    targets = assigned_names(clause.target for clause in syntax.generators)
    require_unseen(cx, first.iter, lists_changed([syntax.elt, *first.ifs, *syntax.generators[1:]]))
    iterated = being_iterated(cx, first.iter)
    shadowed = {name: outer.names.get(name) for name in targets} | cx.shadowed
    with cx.setting(
        env=outer.copy(), variables={}, loops=cx.loops + 1, frozen={}, iterated=iterated, shadowed=shadowed
    ):
        if isinstance(source, Indexed) and len(syntax.generators) == 1 and not first.ifs and source.type is not NEVER:
            by_index = _element_by_index(cx, syntax, source, elements)
            items: Iteration = replace(by_index, independent=cx.changes == changes)
        else:
            sizes: list[int | None] = []
            producer = _clauses(cx, syntax, source, elements, sizes)
            items = Streamed(elements[-1].type if elements else NEVER, producer, combined_size(sizes, math.prod))
        _carry_out(cx, syntax, cx.env, outer, set(targets), changed=cx.changes != changes)
    return items


def _carry_out(cx: Checker, syntax: Comprehension, inner: Env, outer: Env, targets: set[str], *, changed: bool) -> None:
    """Keeps what the comprehension did to the names around it."""
    escaping = assigned_names([syntax])
    for name, before in outer.names.items():
        after = inner.names.get(name)
        if name in escaping and isinstance(before, Bound):
            raise cx.error(
                escaping[name], f"`:=` in a comprehension cannot assign the outer `{name}`", "write a `for` loop"
            )
        if name not in targets and isinstance(before, Bound) and isinstance(after, Bound):
            if after.value is not before.value:
                raise cx.error(syntax, f"this comprehension changes the type of `{name}`", "write a `for` loop")
            if changed:  # otherwise the second names that it gave to lists end with it
                outer.names[name] = after
    if not cx.has_equations:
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
        return cx.like(build.do([Assign(position, index), *binding], element), element)

    return Indexed(element.type, source.prepared(), source.count, at, source.size)


def _clauses(
    cx: Checker, syntax: Comprehension, source: Iteration, elements: list[Expr], sizes: list[int | None]
) -> list[Stmt]:
    """The loop of the next `for`. `sizes` has one entry for each before it: how many items pass, if known."""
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
                require_unseen(cx, inner[0].iter, lists_changed([syntax.elt, *inner[0].ifs, *inner[1:]]))
                with cx.setting(iterated=being_iterated(cx, inner[0].iter)):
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

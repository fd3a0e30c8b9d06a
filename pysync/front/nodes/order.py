"""Orders a block's statements so that most names are typed before they are read, which saves rounds of checking."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterable, Sequence

from pysync.front.core.checker import Checker
from pysync.front.nodes.plan import PlannedDeclaration, PlannedStatement, called
from pysync.front.syntax.queries import assigned_names, free_reads
from pysync.language import forms


def typing_order(cx: Checker, items: Sequence[PlannedStatement]) -> list[PlannedStatement]:
    definers: dict[str, list[PlannedStatement]] = {}
    for item in items:
        for name in assigned_names([item.syntax]):
            definers.setdefault(name, []).append(item)
    any_tick: dict[PlannedStatement, list[PlannedStatement]] = {}
    this_tick: dict[PlannedStatement, list[PlannedStatement]] = {}
    for item in items:
        delayed = _delayed_syntax(cx, item.syntax)
        needs = [(read, definer) for read, _ in free_reads(item.syntax) for definer in definers.get(read.id, ())]
        any_tick[item] = [definer for _, definer in needs]
        this_tick[item] = [
            definer for read, definer in needs if read not in delayed or isinstance(definer, PlannedDeclaration)
        ]
    return _needs_first(_needs_first(items, any_tick.__getitem__), this_tick.__getitem__)


def _delayed_syntax(cx: Checker, statement: ast.AST) -> set[ast.AST]:
    calls = [tree for tree in ast.walk(statement) if isinstance(tree, ast.Call) and tree.args]
    delays = [call for call in calls if called(cx, call) is forms.fby or called(cx, call) is forms.last]
    return {tree for call in delays for tree in ast.walk(call.args[-1])}


def _needs_first(
    items: Iterable[PlannedStatement], needs: Callable[[PlannedStatement], list[PlannedStatement]]
) -> list[PlannedStatement]:
    order: list[PlannedStatement] = []
    seen: set[PlannedStatement] = set()
    stack = [(item, False) for item in items][::-1]
    while stack:
        item, ready = stack.pop()
        if ready:
            order.append(item)
        elif item not in seen:
            seen.add(item)
            stack += [(item, True), *((need, False) for need in reversed(needs(item)))]
    return order

"""Splits a list-building loop into two loops, so that the items can be computed in parallel.

In `[f(x) for x in xs if p(x)]`, an item's position depends on the items before it. So the first loop only saves each
`x` that passes the filter. The second computes `f(x)` for those, and its iterations are independent.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from pysync.cpu.generate.costs import cost_of
from pysync.cpu.generate.lifetimes import escapes, read_before_assigned, variable_of
from pysync.cpu.program import LoopReport
from pysync.ir import code as ir
from pysync.ir.effects import Effect, effects_of, root_of
from pysync.ir.structure import blocks_in
from pysync.ir.types import INT, ListType, TupleType
from pysync.ir.walk import map_children, substitute, walk
from pysync.optimise.variables import STORES, changed_by, variables_in

_MIN_ITEM_COST = 300  # instructions in an item; for a lighter one, the extra list costs more than threads save


class _InOrder(Exception):
    """The loop cannot be split, or is not worth it. The message says why."""


def with_loops_split(body: list[ir.Stmt], reports: list[LoopReport]) -> list[ir.Stmt]:
    """A function's body, with loops split where that is safe and pays. Adds a report for each loop that is not."""
    return _Splitter(Counter(variables_in(body)), reports).block(body)


class _Splitter:
    def __init__(self, mentions: Counter[ir.Var], reports: list[LoopReport]) -> None:
        self.mentions, self.reports = mentions, reports

    def block(self, block: Sequence[ir.Stmt]) -> list[ir.Stmt]:
        out: list[ir.Stmt] = []
        empty: set[ir.Expr] = set()
        for statement in map(self._with_inner_blocks_split, block):
            forms = walk(statement) if empty else ()
            appends = [form for form in forms if isinstance(form, ir.Append) and form.target in empty]
            if len(appends) == 1 and isinstance(statement, ir.For | ir.While):
                try:
                    out += (split := self._split(statement, appends[0]))
                    self.mentions.subtract(variables_in(statement))
                    self.mentions.update(variables_in(split))
                except _InOrder as reason:
                    self.reports.append(LoopReport(appends[0].span, "list", f"one core, since {reason}", "scalar"))
                    out.append(statement)
            else:
                out.append(statement)
            empty.difference_update(variables_in(statement) if empty else ())
            match statement:
                case ir.Assign(ir.Var() as var, value) if _is_empty_list(value):
                    empty.add(var)
        return out

    def _with_inner_blocks_split(self, statement: ir.Stmt) -> ir.Stmt:
        if not blocks_in(statement):
            return statement
        copy = map_children(statement, lambda child: [] if isinstance(child, ir.Stmt) else child)
        for new, old in zip(blocks_in(copy), blocks_in(statement)):
            new += self.block(old)
        return copy

    def _split(self, nest: ir.For | ir.While, append: ir.Append) -> list[ir.Stmt]:
        result = append.target
        if variables_in(nest).count(root_of(result)) > 1:
            raise _InOrder("it is read while it is built")
        blocks = (block for form in walk(nest) if isinstance(form, ir.Stmt) for block in blocks_in(form))
        item = self._item_code(next(block for block in blocks if append in block), append)
        if cost_of(item) < _MIN_ITEM_COST:
            raise _InOrder("it has a filter or several loops, and its items are light")
        changing = set(changed_by(nest))
        needs = [var for var in read_before_assigned(item) if var in changing and var is not result]
        saved_inputs = ir.Var(ListType(TupleType(tuple(var.type for var in needs))), "notes")
        save = ir.Append(saved_inputs, ir.Make(saved_inputs.type.inner[0], [*needs]), append.span)

        def saving(tree: Any) -> Any:
            return save if tree is append else [] if tree in item else map_children(tree, saving)

        loops = saving(nest)
        _check_order([loops], item, save)
        index, count = ir.Var(INT, "i"), ir.Length(INT, saved_inputs)
        inputs = ir.Item(save.value.type, saved_inputs, index)
        own: dict[ir.Var, ir.Expr] = {var: ir.Var(var.type, var.name) for var in needs}
        body: list[ir.Stmt] = [ir.Assign(own[var], ir.Get(var.type, inputs, n)) for n, var in enumerate(needs)]
        fill = ir.Assign(ir.Item(append.value.type, result, index), append.value)
        body += [substitute(statement, own) for statement in [*item[:-1], fill]]
        return [
            ir.Assign(saved_inputs, ir.ListOf(saved_inputs.type, [])),
            loops,
            ir.Assign(result, ir.NewList(result.type, count, append.span)),
            ir.For(index, ir.Const(INT, 0), count, 1, body, independent=True, span=append.span),
        ]

    def _item_code(self, block: list[ir.Stmt], append: ir.Append) -> list[ir.Stmt]:
        """The statements that compute the item, ending in the `Append`.

        They are the longest run whose assigned variables are used nowhere else, nor carried between iterations.
        """
        end = block.index(append)
        for start in range(end):
            run = block[start : end + 1]
            inside, live_in = Counter(variables_in(run)), read_before_assigned(run)
            changed = changed_by(run[:-1])
            if not escapes(run) and all(inside[var] == self.mentions[var] and var not in live_in for var in changed):
                return run
        return [append]


def _is_empty_list(value: ir.Expr) -> bool:
    match value:
        case ir.ListOf(items=[]) | ir.Const(value=[]) | ir.Zero():
            return isinstance(value.type, ListType)
    return False


def _check_order(loops: list[ir.Stmt], item: list[ir.Stmt], save: ir.Append) -> None:
    """Raises _InOrder if the program could tell that all the loops ran before any item was computed."""
    loop_effects, item_effects = effects_of(loops), effects_of(item)
    calls = [form for form in walk([*loops, *item]) if isinstance(form, ir.Call)]
    if (loop_effects | item_effects) & (Effect.PRINTS | Effect.REMEMBERS) or any(call.references for call in calls):
        raise _InOrder("it prints or remembers as it goes")
    stores = [form for form in walk(loops) if isinstance(form, STORES) and form is not save]
    if not all(isinstance(store, ir.Assign) and variable_of(store.target) for store in stores):
        raise _InOrder("its loops change another list")
    may_stop = Effect.RAISES in loop_effects or any(isinstance(form, ir.Return | ir.While) for form in walk(loops))
    if may_stop and Effect.RAISES in item_effects:
        raise _InOrder("both its loops and its items may fail, and the first failure must be the one reported")

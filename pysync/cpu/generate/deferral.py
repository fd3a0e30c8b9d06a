"""Finds the independent rounds in a list that is built item by item, as with a filter or several `for`s.

The loops are left to note what each item needs. One independent loop after them then computes the items.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from pysync.cpu.generate.costs import cost_of
from pysync.cpu.generate.lifetimes import escapes, exposed, variable_of
from pysync.cpu.program import Choice
from pysync.ir import code as ir
from pysync.ir.effects import Effect, effects_of, root_of
from pysync.ir.structure import blocks_in
from pysync.ir.types import INT, ListType, TupleType
from pysync.ir.walk import map_children, substitute, walk
from pysync.optimise.variables import STORES, changed_by, variables_in

_HEAVY = 300  # instructions in an item; noting a lighter one would cost more than sharing it saves


class _InOrder(Exception):
    """The items must be computed where they are. The message says why."""


def with_items_deferred(body: list[ir.Stmt], choices: list[Choice]) -> list[ir.Stmt]:
    """The body of a function, changed where that is safe and pays. `choices` is told where it is not."""
    if not any(isinstance(form, ir.Append) for form in walk(body)):
        return body
    return _Deferral(Counter(variables_in(body)), choices).block(body)


class _Deferral:
    def __init__(self, mentions: Counter[ir.Var], choices: list[Choice]) -> None:
        self.mentions, self.choices = mentions, choices

    def block(self, block: Sequence[ir.Stmt]) -> list[ir.Stmt]:
        out: list[ir.Stmt] = []
        empty: set[ir.Expr] = set()
        for statement in map(self._with_inner_blocks_done, block):
            forms = walk(statement) if empty else ()
            appends = [form for form in forms if isinstance(form, ir.Append) and form.target in empty]
            if len(appends) == 1 and isinstance(statement, ir.For | ir.While):
                try:
                    out += (deferred := self._deferred(statement, appends[0]))
                    self.mentions.subtract(variables_in(statement))
                    self.mentions.update(variables_in(deferred))
                except _InOrder as reason:
                    self.choices.append(Choice(appends[0].span, "list", f"one core, since {reason}", "scalar"))
                    out.append(statement)
            else:
                out.append(statement)
            empty.difference_update(variables_in(statement) if empty else ())
            if (
                isinstance(statement, ir.Assign)
                and _is_empty_list(statement.value)
                and isinstance(statement.target, ir.Var)
            ):
                empty.add(statement.target)
        return out

    def _with_inner_blocks_done(self, statement: ir.Stmt) -> ir.Stmt:
        if not blocks_in(statement):
            return statement
        copy = map_children(statement, lambda child: [] if isinstance(child, ir.Stmt) else child)
        for new, old in zip(blocks_in(copy), blocks_in(statement)):
            new += self.block(old)
        return copy

    def _deferred(self, nest: ir.For | ir.While, append: ir.Append) -> list[ir.Stmt]:
        result = append.target
        if variables_in(nest).count(root_of(result)) > 1:
            raise _InOrder("it is read while it is built")
        item = self._item(next(block for form in walk(nest) for block in _blocks(form) if append in block), append)
        if cost_of(item) < _HEAVY:
            raise _InOrder("it has a filter or several loops, and its items are light")
        changing = set(changed_by(nest))
        needs = [var for var in exposed(item) if var in changing and var is not result]
        notes = ir.Var(ListType(TupleType(tuple(var.type for var in needs))), "notes")
        note = ir.Append(notes, ir.Make(notes.type.inner[0], [*needs]), append.span)

        def noting(tree: Any) -> Any:
            return note if tree is append else [] if tree in item else map_children(tree, noting)

        loops = noting(nest)
        _check_order([loops], item, note)
        index, count = ir.Var(INT, "i"), ir.Length(INT, notes)
        noted = ir.Item(note.value.type, notes, index)
        own: dict[ir.Var, ir.Expr] = {var: ir.Var(var.type, var.name) for var in needs}
        rounds: list[ir.Stmt] = [ir.Assign(own[var], ir.Get(var.type, noted, n)) for n, var in enumerate(needs)]
        fill = ir.Assign(ir.Item(append.value.type, result, index), append.value)
        rounds += [substitute(statement, own) for statement in [*item[:-1], fill]]
        return [
            ir.Assign(notes, ir.ListOf(notes.type, [])),
            loops,
            ir.Assign(result, ir.NewList(result.type, count, append.span)),
            ir.For(index, ir.Const(INT, 0), count, 1, rounds, independent=True, span=append.span),
        ]

    def _item(self, block: list[ir.Stmt], append: ir.Append) -> list[ir.Stmt]:
        """The longest run up to the `Append` that only it depends on, and that starts afresh each time."""
        end = block.index(append)
        for start in range(end):
            run = block[start : end + 1]
            inside, carried = Counter(variables_in(run)), exposed(run)
            changed = changed_by(run[:-1])
            if not escapes(run) and all(inside[var] == self.mentions[var] and var not in carried for var in changed):
                return run
        return [append]


def _blocks(form: object) -> list[list[ir.Stmt]]:
    return blocks_in(form) if isinstance(form, ir.Stmt) else []


def _is_empty_list(value: ir.Expr) -> bool:
    match value:
        case ir.ListOf(items=[]) | ir.Const(value=[]) | ir.Zero():
            return isinstance(value.type, ListType)
    return False


def _check_order(loops: list[ir.Stmt], item: list[ir.Stmt], note: ir.Append) -> None:
    """Raises _InOrder if running all of the loops first could be told from running them in turns."""
    theirs, own = effects_of(loops), effects_of(item)
    calls = [form.function for form in walk([*loops, *item]) if isinstance(form, ir.Call)]
    if (theirs | own) & (Effect.PRINTS | Effect.REMEMBERS) or any(p.by_reference for f in calls for p in f.params):
        raise _InOrder("it prints or remembers as it goes")
    if any(isinstance(form, STORES) and form is not note and not _is_local(form) for form in walk(loops)):
        raise _InOrder("its loops change another list")
    may_stop = Effect.RAISES in theirs or any(isinstance(form, ir.Return | ir.While) for form in walk(loops))
    if may_stop and Effect.RAISES in own:
        raise _InOrder("both its loops and its items may fail, and the first failure must be the one reported")


def _is_local(store: ir.Stmt) -> bool:
    return isinstance(store, ir.Assign) and variable_of(store.target) is not None

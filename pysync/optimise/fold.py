"""Constant folding and copy propagation, in one forward walk. The code must have no `Do`."""

from __future__ import annotations

import dataclasses
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from pysync.ir import code as ir
from pysync.ir.code import Expr, Stmt, Var
from pysync.ir.effects import root_of
from pysync.ir.walk import map_children
from pysync.optimise.constants import simplified
from pysync.optimise.variables import STORES, changed_by, variables_in


def fold(block: Sequence[Stmt]) -> list[Stmt]:
    """The statements with constants computed, copies replaced by their sources, and untaken branches removed."""
    return _Folder().block(block)


class _Folder:
    def __init__(self) -> None:
        # Each variable's known value, which is valid while the variables involved have these counts in `changes`.
        self.known: dict[Var, tuple[Expr, list[tuple[Var, int]]]] = {}
        self.changes: Counter[Var] = Counter()
        self.learnt: list[Var] = []

    def block(self, block: Sequence[Stmt]) -> list[Stmt]:
        out: list[Stmt] = []
        for statement in block:
            out += self.statement(statement)
            if out and isinstance(out[-1], ir.Return | ir.Break | ir.Continue):
                break
        return out

    def inner_block(self, block: Sequence[Stmt]) -> list[Stmt]:
        """Folds a block that may not run. What is learnt inside it is forgotten after it."""
        start = len(self.learnt)
        out = self.block(block)
        while len(self.learnt) > start:
            self.known.pop(self.learnt.pop(), None)
        return out

    def statement(self, statement: Stmt) -> list[Stmt]:
        match statement:
            case ir.If(test, then, otherwise):
                test = self.expr(test)
                if isinstance(test, ir.Const):
                    return self.block(then if test.value else otherwise)
                return [ir.If(test, self.inner_block(then), self.inner_block(otherwise))]
            case ir.While(test, body):
                self.forget(changed_by(body))
                test = self.expr(test)
                return [] if isinstance(test, ir.Const) and not test.value else [ir.While(test, self.inner_block(body))]
            case ir.For(start=start, stop=stop, body=body):
                start, stop = self.expr(start), self.expr(stop)
                self.forget(changed_by(statement))
                return [dataclasses.replace(statement, start=start, stop=stop, body=self.inner_block(body))]
            case ir.Assign(Var() as var, value):
                value = self.expr(value)
                self.learn(var, value)
                return [] if value is var else [ir.Assign(var, value)]
        if isinstance(statement, STORES):
            target = iter([self.place(statement.target)])  # it is the first child
            folded = map_children(statement, lambda child: next(target, None) or self.expr(child))
            self.forget([root_of(statement.target)])
            return [folded]
        return [map_children(statement, lambda c: self.expr(c) if isinstance(c, Expr) else self.inner_block([c]))]

    def forget(self, changed: Iterable[Var]) -> None:
        self.changes.update(changed)

    def learn(self, var: Var, value: Expr) -> None:
        parts = value.parts if isinstance(value, ir.Make) else [value.value] if isinstance(value, ir.Wrap) else [value]
        is_propagated = not var.by_reference and all(map(_is_cheap, parts)) and not _would_lose_name(var, value)
        versions = [(source, self.changes[source]) for source in variables_in(value)] if is_propagated else []
        self.changes[var] += 1
        if is_propagated:
            self.known[var] = value, [*versions, (var, self.changes[var])]
            self.learnt.append(var)

    def value_of(self, var: Var) -> Expr:
        value, versions = self.known.get(var, (var, []))
        return value if all(self.changes[source] == count for source, count in versions) else var

    def place(self, place: Expr) -> Expr:
        if isinstance(place, ir.Item):
            return ir.Item(place.type, self.place(place.base), self.expr(place.index), place.span)
        return ir.Get(place.type, self.place(place.base), place.index) if isinstance(place, ir.Get) else place

    def expr(self, expr: Any) -> Expr:
        if isinstance(expr, Var):
            value = self.value_of(expr)
            return expr if isinstance(value, ir.Make | ir.Wrap) else value
        if isinstance(expr, ir.Call):
            pairs = zip(expr.function.params, expr.args)
            args = [self.place(arg) if param.by_reference else self.expr(arg) for param, arg in pairs]
            return ir.Call(expr.type, expr.function, args, expr.span)
        expr = map_children(expr, self.expr)
        if isinstance(expr, ir.Get | ir.Holds | ir.Unwrap):
            opened = map_children(expr, lambda whole: self.value_of(whole) if isinstance(whole, Var) else whole)
            part = simplified(opened)
            return expr if part is opened else part
        return simplified(expr)


def _is_cheap(expr: Expr) -> bool:
    """Whether evaluating the expression again costs nothing, and gives the same value."""
    while isinstance(expr, ir.Get):
        expr = expr.base
    if isinstance(expr, Var):
        return not expr.by_reference
    return isinstance(expr, ir.Const) and not expr.type.holds_list


def _would_lose_name(var: Var, value: Expr) -> bool:
    """Whether propagating the value would remove one of the user's names, which help to read the output."""
    return var.span is not None and (isinstance(value, ir.Get) or (isinstance(value, Var) and value.span is None))

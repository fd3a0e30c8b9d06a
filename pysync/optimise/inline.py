"""Replaces calls by the bodies of their functions."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

from pysync.ir import build
from pysync.ir import code as ir
from pysync.ir.code import Expr, Function, Stmt, Var
from pysync.ir.hoist import hoist_block
from pysync.ir.memo import memoised
from pysync.ir.structure import always_returns
from pysync.ir.types import BOOL
from pysync.ir.walk import map_children, map_list, walk

_DEEPEST_ELSE = 8  # past this depth, the code that a `return` skips goes under a flag instead


@memoised
def size_of(function: Function) -> int:
    """The number of forms in the function's body."""
    return sum(1 for _ in walk(function.body))


def inline_calls(
    block: Sequence[Stmt], wanted: Callable[[Function], bool], improved: Callable[[Function], Function] | None = None
) -> list[Stmt]:
    """Inlines each call of a `wanted` function, to any depth. The result has no `Do`.

    Each function that the block calls directly is first replaced by `improved(function)`.
    """
    return hoist_block(_inlined(block, wanted, improved))


def _inlined(
    block: Sequence[Stmt], wanted: Callable[[Function], bool], improved: Callable[[Function], Function] | None = None
) -> list[Stmt]:
    def change(tree: Any) -> Any:
        if tree.__class__ is Var:
            return tree
        tree = map_children(tree, change)
        if not isinstance(tree, ir.Call):
            return tree
        if improved:
            tree.function = improved(tree.function)
        return _expanded(tree, _inlined(tree.function.body, wanted)) if wanted(tree.function) else tree

    return map_list(block, change)


def _expanded(call: ir.Call, body: list[Stmt]) -> Expr:
    before: list[Stmt] = []
    renamed: dict[Var, Expr] = {}

    def rename(tree: Any) -> Any:
        if not isinstance(tree, Var):
            return map_children(tree, rename)
        if tree not in renamed:
            renamed[tree] = Var(tree.type, tree.name)
        return renamed[tree]

    for param, arg in zip(call.function.params, call.args):
        if param.by_reference:
            renamed[param] = _with_saved_indices(arg, before)
        else:
            before.append(ir.Assign(rename(param), arg))
    body = map_list(body, rename)
    if body and isinstance(body[-1], ir.Return) and not _has_return(body[:-1]):
        return ir.Do(call.type, before + body[:-1], body[-1].value)
    result = Var(call.type, call.function.name)
    return ir.Do(call.type, before + _ReturnRemover(result).rewrite(body), result)


def _with_saved_indices(place: Expr, before: list[Stmt]) -> Expr:
    """The place, with its indices evaluated once."""
    if isinstance(place, ir.Get):
        return ir.Get(place.type, _with_saved_indices(place.base, before), place.index)
    if isinstance(place, ir.Item):
        base, index = _with_saved_indices(place.base, before), Var(place.index.type, "index")
        before.append(ir.Assign(index, place.index))
        return ir.Item(place.type, base, index, place.span)
    return place


def _has_return(block: Sequence[Stmt]) -> bool:
    return any(isinstance(tree, ir.Return) for tree in walk(block))


class _ReturnRemover:
    """Turns each `return` into an assignment. The code that it skips goes in an `else`, or under a flag."""

    def __init__(self, result: Var) -> None:
        self.result = result
        self.done = Var(BOOL, "returned")

    def rewrite(self, body: list[Stmt]) -> list[Stmt]:
        block = self._block(body, 0, flagged=False)
        forms = list(walk(block))
        start: list[Stmt] = [ir.Assign(self.done, build.FALSE)] if self.done in forms else []
        # The GPU goes on past a `Fail`, so the result must have a value there too.
        if start or any(isinstance(form, ir.Fail | ir.Discard) for form in forms):
            start.append(ir.Assign(self.result, ir.Zero(self.result.type)))
        return start + block

    def _block(self, block: Sequence[Stmt], depth: int, flagged: bool) -> list[Stmt]:
        """If `flagged`, later code tests whether this block returned, so a return must set the flag."""
        out: list[Stmt] = []
        current = out
        for position, statement in enumerate(block):
            if not _has_return([statement]):
                current.append(statement)
                continue
            rest = list(block[position + 1 :])
            match statement:
                case ir.Return(value):
                    current += self._set_result(value, flagged)
                    break
                case ir.If(test, then, otherwise):
                    if depth < _DEEPEST_ELSE and always_returns(then):
                        otherwise, rest = otherwise + rest, []
                    elif depth < _DEEPEST_ELSE and always_returns(otherwise):
                        then, rest = then + rest, []
                    sides = [self._block(side, depth + 1, flagged or bool(rest)) for side in (then, otherwise)]
                    current.append(ir.If(test, *sides))
                case ir.For() | ir.While():
                    current.append(dataclasses.replace(statement, body=self._in_loop(statement.body)))
            if not rest:
                break
            current = []
            out.append(ir.If(build.prim("not", self.done), current))
        return out

    def _in_loop(self, block: Sequence[Stmt]) -> list[Stmt]:
        out: list[Stmt] = []
        for statement in block:
            match statement:
                case ir.Return(value):
                    return [*out, *self._set_result(value, flagged=True), ir.Break()]
                case ir.If(test, then, otherwise):
                    out.append(ir.If(test, self._in_loop(then), self._in_loop(otherwise)))
                case ir.For() | ir.While() if _has_return(statement.body):
                    out.append(dataclasses.replace(statement, body=self._in_loop(statement.body)))
                    out.append(ir.If(self.done, [ir.Break()]))
                case _:
                    out.append(statement)
        return out

    def _set_result(self, value: Expr, flagged: bool) -> list[Stmt]:
        return [ir.Assign(self.result, value), *([ir.Assign(self.done, build.TRUE)] if flagged else [])]

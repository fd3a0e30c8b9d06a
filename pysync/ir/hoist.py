"""Removes each `Do` by moving its statements in front of the enclosing statement, in the order of evaluation."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from pysync.ir.code import (
    Append,
    Assign,
    Break,
    Call,
    Cond,
    Const,
    Do,
    Expr,
    For,
    Function,
    Get,
    If,
    Item,
    Prim,
    Stmt,
    Truncate,
    Var,
    While,
    Zero,
)
from pysync.ir.effects import root_of
from pysync.ir.memo import Memo
from pysync.ir.structure import STORES
from pysync.ir.types import BOOL
from pysync.ir.verify import Phase, verified
from pysync.ir.walk import Tree, children, map_children, walk

_hoisted: Memo[Function, Function | None] = Memo()


def hoist(function: Function) -> Function:
    """The function, and all that it calls, with no `Do`. A `Cond` with statements under it becomes an `If`."""
    if function not in _hoisted:
        changes = any(map(_needs_hoisting, walk(function.body)))
        _hoisted[function] = dataclasses.replace(function, body=hoist_block(function.body)) if changes else None
    return verified("hoist", _hoisted[function] or function, Phase.HOISTED)


def _needs_hoisting(tree: Tree) -> bool:
    return isinstance(tree, Do) or (isinstance(tree, Call) and hoist(tree.function) is not tree.function)


def hoist_block(block: Sequence[Stmt]) -> list[Stmt]:
    """The statements with no `Do`, in them or in the functions that they call."""
    out: list[Stmt] = []
    for statement in block:
        _statement(statement, out)
    return out


def _statement(statement: Stmt, out: list[Stmt]) -> None:
    match statement:
        case While(test, body):
            before: list[Stmt] = []
            test = _expression(test, before)
            if before:
                before.append(If(Prim(BOOL, "not", [test]), [Break()]))
                test = Const(BOOL, True)
            out.append(While(test, before + hoist_block(body)))
        case For(start=start, stop=stop, body=body):
            start, stop = _in_order([start, stop], out)
            out.append(dataclasses.replace(statement, start=start, stop=stop, body=hoist_block(body)))
        case Assign(Var() as var, value):
            out.append(Assign(var, _expression(value, out)))
        case Assign(target, value) | Append(target, value):
            value, *indices = _in_order([value, *_indices(target)], out)
            out.append(dataclasses.replace(statement, target=_with_indices(target, indices), value=value))
        case Truncate(target, count):
            count, *indices = _in_order([count, *_indices(target)], out)
            out.append(Truncate(_with_indices(target, indices), count))
        case _:
            operands = iter(_in_order([child for child in children(statement) if isinstance(child, Expr)], out))

            def hoisted(child: Expr | Stmt) -> Expr | list[Stmt]:
                return next(operands) if isinstance(child, Expr) else hoist_block([child])

            out.append(map_children(statement, hoisted))


def _indices(place: Expr) -> list[Expr]:
    if isinstance(place, Item):
        return [*_indices(place.base), place.index]
    return _indices(place.base) if isinstance(place, Get) else []


def _with_indices(place: Expr, indices: list[Expr]) -> Expr:
    if isinstance(place, Item):
        return dataclasses.replace(place, base=_with_indices(place.base, indices[:-1]), index=indices[-1])
    return dataclasses.replace(place, base=_with_indices(place.base, indices)) if isinstance(place, Get) else place


def _is_plain(expr: Expr) -> bool:
    """Whether it is a constant, a variable or a part of one, which is what most operands are."""
    while isinstance(expr, Get):
        expr = expr.base
    return isinstance(expr, (Var, Const, Zero))


def _expression(expr: Expr, out: list[Stmt]) -> Expr:
    if _is_plain(expr):
        return expr
    match expr:
        case Do(body=body, result=result):
            out += hoist_block(body)
            return _expression(result, out)
        case Cond(test=test, then=then, otherwise=otherwise):
            test = _expression(test, out)
            if_true: list[Stmt] = []
            if_false: list[Stmt] = []
            then, otherwise = _expression(then, if_true), _expression(otherwise, if_false)
            if not if_true and not if_false:
                return Cond(expr.type, test, then, otherwise)
            chosen = Var(expr.type, "chosen")
            out.append(If(test, [*if_true, Assign(chosen, then)], [*if_false, Assign(chosen, otherwise)]))
            return chosen
        case Call(function=function, args=args):
            places = [param.by_reference for param in function.params]
            return Call(expr.type, hoist(function), _in_order(args, out, places), expr.span)
    operands = iter(_in_order([child for child in children(expr) if isinstance(child, Expr)], out))
    return map_children(expr, lambda _: next(operands))


def _in_order(exprs: Sequence[Expr], out: list[Stmt], places: Sequence[bool] = ()) -> list[Expr]:
    """Hoists operands. An operand is saved in a variable if the statements of a later one could affect it.

    `places` marks the operands that are passed by reference, and so must not be copied.
    """
    done: list[Expr] = []
    for expr in exprs:
        before: list[Stmt] = []
        value = _expression(expr, before)
        if before:
            changed = _changed_by(before)
            for index, earlier in enumerate(done):
                if not (places and places[index]) and not _can_wait(earlier, changed):
                    done[index] = saved = Var(earlier.type, "operand")
                    out.append(Assign(saved, earlier))
            out += before
        done.append(value)
    return done


def _changed_by(block: Sequence[Tree]) -> set[Var]:
    return {root_of(tree.target) for tree in walk(block) if isinstance(tree, STORES)}


def _can_wait(expr: Expr, changed: set[Var]) -> bool:
    while isinstance(expr, Get):
        expr = expr.base
    return isinstance(expr, Const | Zero) or (isinstance(expr, Var) and expr not in changed and not expr.by_reference)

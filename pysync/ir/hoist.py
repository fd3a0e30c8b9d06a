"""Removes each `Do` by moving its statements in front of the enclosing statement, in the order of evaluation."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from pysync.ir import build
from pysync.ir import code as ir
from pysync.ir.code import Expr, Stmt, Var
from pysync.ir.effects import root_of
from pysync.ir.memo import memoised
from pysync.ir.structure import STORES
from pysync.ir.verify import Phase, verified
from pysync.ir.walk import Tree, children, map_children, walk


@memoised
def hoist(function: ir.Function) -> ir.Function:
    """The function, and all that it calls, with no `Do`. A `Cond` with statements under it becomes an `If`."""
    if any(map(_needs_hoisting, walk(function.body))):
        function = dataclasses.replace(function, body=hoist_block(function.body))
    return verified("hoist", function, Phase.HOISTED)


def _needs_hoisting(tree: Tree) -> bool:
    return isinstance(tree, ir.Do) or (isinstance(tree, ir.Call) and hoist(tree.function) is not tree.function)


def hoist_block(block: Sequence[Stmt]) -> list[Stmt]:
    """The statements with no `Do`, in them or in the functions that they call."""
    out: list[Stmt] = []
    for statement in block:
        _statement(statement, out)
    return out


def _statement(statement: Stmt, out: list[Stmt]) -> None:
    match statement:
        case ir.While(test, body):
            before: list[Stmt] = []
            test = _expression(test, before)
            if before:
                before.append(ir.If(build.prim("not", test), [ir.Break()]))
                test = build.TRUE
            out.append(ir.While(test, before + hoist_block(body)))
        case ir.For(start=start, stop=stop, body=body):
            start, stop = _in_order([start, stop], out)
            out.append(dataclasses.replace(statement, start=start, stop=stop, body=hoist_block(body)))
        case ir.Assign(Var() as var, value):
            out.append(ir.Assign(var, _expression(value, out)))
        case ir.Assign(target, value) | ir.Append(target, value):
            value, *indices = _in_order([value, *_indices(target)], out)
            out.append(dataclasses.replace(statement, target=_with_indices(target, indices), value=value))
        case ir.Truncate(target, count):
            count, *indices = _in_order([count, *_indices(target)], out)
            out.append(ir.Truncate(_with_indices(target, indices), count))
        case _:
            operands = iter(_in_order([child for child in children(statement) if isinstance(child, Expr)], out))

            def hoisted(child: Expr | Stmt) -> Expr | list[Stmt]:
                return next(operands) if isinstance(child, Expr) else hoist_block([child])

            out.append(map_children(statement, hoisted))


def _indices(place: Expr) -> list[Expr]:
    if isinstance(place, ir.Item):
        return [*_indices(place.base), place.index]
    return _indices(place.base) if isinstance(place, ir.Get) else []


def _with_indices(place: Expr, indices: list[Expr]) -> Expr:
    if isinstance(place, ir.Item):
        return dataclasses.replace(place, base=_with_indices(place.base, indices[:-1]), index=indices[-1])
    return dataclasses.replace(place, base=_with_indices(place.base, indices)) if isinstance(place, ir.Get) else place


def _expression(expr: Expr, out: list[Stmt]) -> Expr:
    if build.is_cheap(expr):
        return expr
    match expr:
        case ir.Do(body=body, result=result):
            out += hoist_block(body)
            return _expression(result, out)
        case ir.Cond(test=test, then=then, otherwise=otherwise):
            test = _expression(test, out)
            if_true: list[Stmt] = []
            if_false: list[Stmt] = []
            then, otherwise = _expression(then, if_true), _expression(otherwise, if_false)
            if not if_true and not if_false:
                return ir.Cond(expr.type, test, then, otherwise)
            chosen = Var(expr.type, "chosen")
            out.append(ir.If(test, [*if_true, ir.Assign(chosen, then)], [*if_false, ir.Assign(chosen, otherwise)]))
            return chosen
        case ir.Call(function=function, args=args):
            places = [param.by_reference for param in function.params]
            return ir.Call(expr.type, hoist(function), _in_order(args, out, places), expr.span)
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
            changed = {root_of(tree.target) for tree in walk(before) if isinstance(tree, STORES)}
            for index, earlier in enumerate(done):
                if not (places and places[index]) and not _can_wait(earlier, changed):
                    done[index] = saved = Var(earlier.type, "operand")
                    out.append(ir.Assign(saved, earlier))
            out += before
        done.append(value)
    return done


def _can_wait(expr: Expr, changed: set[Var]) -> bool:
    """Whether the expression has the same value after statements that assign the `changed` variables."""
    while isinstance(expr, ir.Get):
        expr = expr.base
    if isinstance(expr, Var):
        return expr not in changed and not expr.by_reference
    return isinstance(expr, ir.Const | ir.Zero)

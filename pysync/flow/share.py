"""Lets equal delays share one cell."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable

from pysync.flow.rules import Delay, FlatNode
from pysync.ir.code import Assign, Call, Const, Expr, Get, Holds, Prim, Stmt, Swizzle, Var
from pysync.ir.effects import Effect, effects_of
from pysync.ir.walk import children, walk


def share_delays(flat: FlatNode) -> FlatNode:
    """Merges delays that have the same operands, advance on the same ticks and are reset together."""
    kept: dict[Hashable, Delay] = {}
    same_as: dict[Var, Var] = {}
    memory = dict(flat.memory)
    changed = {}
    # An inner delay comes before the one that it feeds, so `fby(1, fby(2, x))` is shared whole.
    for delay in flat.delays:
        if effects_of([delay.first, delay.then]) & Effect.PRINTS:
            continue
        key = (delay.region, delay.read.guard, _structure([delay.first, delay.then], same_as))
        original = kept.setdefault(key, delay)
        if original is not delay:
            (var,), (shared,) = delay.read.defines, original.read.defines
            same_as[var] = shared
            del memory[delay.cell]
            memory[original.cell] += (delay.cell.name,)
            needs = [shared, *(tested for tested, _ in delay.read.guard)]
            changed[delay.read] = dataclasses.replace(delay.read, body=[Assign(var, shared)], needs=needs)
    if not changed:
        return flat

    def is_kept(statement: Stmt) -> bool:
        target = statement.target if isinstance(statement, Assign) else None
        return not (isinstance(target, Var) and target.by_reference and target not in memory)

    rules = [
        changed.get(rule) or dataclasses.replace(rule, body=list(filter(is_kept, rule.body))) for rule in flat.rules
    ]
    return dataclasses.replace(flat, rules=rules, memory=memory, delays=[])


def _structure(exprs: list[Expr], same_as: dict[Var, Var]) -> Hashable:
    structure: list[object] = []
    for form in walk(exprs):
        detail: Hashable = None
        match form:
            case Var():
                detail = same_as.get(form, form)
            case Const(value=value):
                detail = id(value) if form.type.inner else repr(value)  # `0.0 == -0.0`, but they print apart
            case Prim(op=detail) | Get(index=detail) | Swizzle(indices=detail) | Holds(member=detail):
                pass
            case Call(function=detail):
                pass
            case Stmt():
                detail = form
        structure.append((type(form), getattr(form, "type", None), len(children(form)), detail))
    return tuple(structure)

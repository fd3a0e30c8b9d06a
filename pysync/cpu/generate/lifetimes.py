"""Analyses lifetimes: which variables may be read before they are assigned, and when allocations can be freed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from pysync.ir import code as ir
from pysync.ir.effects import Effect, effects_of, root_of
from pysync.ir.structure import jumps_in
from pysync.ir.walk import walk
from pysync.optimise.variables import operands_of, variables_in


def escapes(block: Sequence[ir.Stmt]) -> bool:
    """Whether the block may return, or jump to a loop outside itself."""
    return bool(jumps_in(block)) or any(isinstance(form, ir.Return) for form in walk(block))


def read_before_assigned(block: Sequence[ir.Stmt]) -> dict[ir.Var, None]:
    """The variables that the block may read before it has assigned them, in order."""
    found: dict[ir.Var, None] = {}
    _follow(block, set(), found)
    return found


def surely_assigned(block: Sequence[ir.Stmt]) -> set[ir.Var]:
    """The variables that have been assigned whenever the block's end is reached."""
    assigned: set[ir.Var] = set()
    _follow(block, assigned, {})
    return assigned


def _follow(block: Sequence[ir.Stmt], assigned: set[ir.Var], found: dict[ir.Var, None]) -> bool:
    """Adds the block's certain assignments to `assigned`, and its other reads to `found`. False if it always jumps."""
    for statement in block:
        found.update((var, None) for var in variables_in(operands_of(statement)) if var not in assigned)
        match statement:
            case ir.Assign(target=ir.Var() as var) if not var.by_reference:
                assigned.add(var)
            case ir.If(then=then, otherwise=otherwise):
                sides = [own for side in (then, otherwise) if _follow(side, own := set(assigned), found)]
                if not sides:
                    return False
                assigned |= set.intersection(*sides)
            case ir.For(counter=counter, body=body):
                _follow(body, assigned | {counter}, found)
            case ir.While(body=body):
                _follow(body, set(assigned), found)
            case ir.Return() | ir.Fail() | ir.Break() | ir.Continue():
                return False
    return True


def variable_of(place: ir.Expr) -> ir.Var | None:
    """The local variable that the place is a part of, or None if the place is in memory."""
    while isinstance(place, ir.Get):
        place = place.base
    return place if isinstance(place, ir.Var) and not place.by_reference else None


def captured_by(loop: ir.For) -> list[ir.Var]:
    """The variables from outside a parallel loop that its body uses."""
    own: set[ir.Var | None] = {loop.counter}
    for form in walk(loop.body):
        if isinstance(form, ir.Assign):
            own.add(variable_of(form.target))
        elif isinstance(form, ir.For):
            own.add(form.counter)
    return [var for var in dict.fromkeys(variables_in(loop.body)) if var not in own]


def can_free_on_return(function: ir.Function) -> bool:
    """Whether the function allocates, and all that it allocates can be freed when it returns."""
    reached = [function.result, *(param.type for param in function.params if param.by_reference)]
    return Effect.ALLOCATES in effects_of(function) and not any(type_.holds_list for type_ in reached)


def can_free_after_iteration(loop: ir.For | ir.While, mentions: Counter[ir.Var]) -> bool:
    """Whether an iteration's allocations can be freed at its end. `mentions` counts uses in the whole function."""
    inside, live_in = Counter(variables_in(loop.body)), read_before_assigned(loop.body)
    return all(inside[var] == mentions[var] and var not in live_in for var in _list_targets(loop.body))


def _list_targets(block: Sequence[ir.Stmt]) -> list[ir.Var]:
    """The variables through which a list may be stored."""
    places: list[ir.Expr] = []
    for form in walk(block):
        match form:
            case ir.Append(target=target):
                places.append(target)
            case ir.Assign(target=target) if target.type.holds_list:
                places.append(target)
            case ir.CopyItems(target=target) if target.type.inner[0].holds_list:
                places.append(target)
            case ir.Call(references=references):
                places += [place for place in references.values() if place.type.holds_list]
    return list(map(root_of, places))

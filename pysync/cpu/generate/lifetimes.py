"""Which variables may be read before they are set, and when the heap can be given back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from pysync.ir.code import (
    Append,
    Assign,
    Break,
    Call,
    Continue,
    CopyItems,
    Expr,
    Fail,
    For,
    Function,
    Get,
    If,
    Return,
    Stmt,
    Var,
    While,
)
from pysync.ir.effects import Effect, effects_of, root_of
from pysync.ir.structure import jumps_in
from pysync.ir.walk import walk
from pysync.optimise.variables import operands_of, variables_in


def escapes(block: Sequence[Stmt]) -> bool:
    """Whether it may jump or return to somewhere outside itself."""
    return bool(jumps_in(block)) or any(isinstance(form, Return) for form in walk(block))


def exposed(block: Sequence[Stmt]) -> dict[Var, None]:
    """The variables that the block may read before it has assigned them, in order."""
    found: dict[Var, None] = {}
    _follow(block, set(), found)
    return found


def surely_assigned(block: Sequence[Stmt]) -> set[Var]:
    """The variables that have been assigned whenever the block's end is reached."""
    assigned: set[Var] = set()
    _follow(block, assigned, {})
    return assigned


def _follow(block: Sequence[Stmt], assigned: set[Var], found: dict[Var, None]) -> bool:
    """Adds to `assigned` what the block surely assigns. Says whether its end can be reached."""
    for statement in block:
        found.update((var, None) for var in variables_in(operands_of(statement)) if var not in assigned)
        match statement:
            case Assign(target=Var() as var) if not var.by_reference:
                assigned.add(var)
            case If(then=then, otherwise=otherwise):
                sides = [own for side in (then, otherwise) if _follow(side, own := set(assigned), found)]
                if not sides:
                    return False
                assigned |= set.intersection(*sides)
            case For(counter=counter, body=body):
                _follow(body, assigned | {counter}, found)
            case While(body=body):
                _follow(body, set(assigned), found)
            case Return() | Fail() | Break() | Continue():
                return False
    return True


def variable_of(place: Expr) -> Var | None:
    """The variable whose own leaves are the place, or None if the place is in memory."""
    while isinstance(place, Get):
        place = place.base
    return place if isinstance(place, Var) and not place.by_reference else None


def captured_by(loop: For) -> list[Var]:
    """The variables that the rounds of an independent loop share."""
    own: set[Var | None] = {loop.counter}
    for form in walk(loop.body):
        if isinstance(form, Assign):
            own.add(variable_of(form.target))
        elif isinstance(form, For):
            own.add(form.counter)
    return [var for var in dict.fromkeys(variables_in(loop.body)) if var not in own]


def keeps_no_list(function: Function) -> bool:
    """Whether it allocates, and nothing that it allocates outlives the call."""
    reached = [function.result, *(param.type for param in function.params if param.by_reference)]
    return Effect.ALLOCATES in effects_of(function) and not any(type_.holds_list for type_ in reached)


def rounds_keep_no_list(loop: For | While, mentions: Counter[Var]) -> bool:
    """Whether nothing that a round allocates outlives it. `mentions` counts those of the whole function."""
    inside, carried = Counter(variables_in(loop.body)), exposed(loop.body)
    return all(inside[var] == mentions[var] and var not in carried for var in _given_lists(loop.body))


def _given_lists(block: Sequence[Stmt]) -> list[Var]:
    """The variables through which a list may be stored."""
    places: list[Expr] = []
    for form in walk(block):
        match form:
            case Append(target=target):
                places.append(target)
            case Assign(target=target) if target.type.holds_list:
                places.append(target)
            case CopyItems(target=target) if target.type.inner[0].holds_list:
                places.append(target)
            case Call(references=references):
                places += [place for place in references.values() if place.type.holds_list]
    return list(map(root_of, places))

"""Makes the machine: scheduled rules become the body of `step`, and memory the fields of its state."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

from pysync.flow.rules import FlatNode, Rule, Test, equals
from pysync.ir.code import Assign, Expr, Function, Get, If, Make, Return, Stmt, Var, Zero
from pysync.ir.machine import Machine, cell_type, state_type
from pysync.ir.types import BOOL
from pysync.ir.walk import map_children, map_list
from pysync.optimise.variables import variables_in


def emit(flat: FlatNode, *, fuse: bool) -> Machine:
    """The machine of a scheduled node. With `fuse`, neighbouring rules share the `if`s that their guards share."""
    body = [*_nested(flat.rules, fuse), Return(flat.result)]
    unset: dict[Var, None] = {}
    _find_unset(body, {*flat.definers(), *variables_in(flat.result)}.difference(flat.params), unset)
    start: list[Stmt] = [Assign(var, Zero(var.type)) for var in unset]
    return with_state(Function(flat.name, flat.params, flat.result.type, start + body, flat.span), flat.memory)


def with_state(function: Function, memory: Mapping[Var, tuple[str, ...]]) -> Machine:
    """Adds a `state` parameter, with a field in place of each of the by-reference variables in `memory`."""
    fields = [
        (place.name, cell_type(place.type.parts[1], also) if also else place.type) for place, also in memory.items()
    ]
    state = state_type(function.name, tuple(fields))
    var = Var(state, "state", by_reference=True)
    places: dict[Var, Expr] = {place: Get(state.parts[index], var, index) for index, place in enumerate(memory)}

    def placed(tree: Any) -> Any:
        if isinstance(tree, Var):
            return places.get(tree, tree)
        tree = map_children(tree, placed)
        if isinstance(tree, Assign) and isinstance(tree.value, Make | Zero) and tree.value.type is not tree.target.type:
            # A cell's type has gained the names of the delays that share it.
            tree.value = dataclasses.replace(tree.value, type=tree.target.type)
        return tree

    step = dataclasses.replace(function, params=[var, *function.params], body=map_list(function.body, placed))
    return Machine(function.name, state, step)


def _nested(rules: Sequence[Rule], fuse: bool) -> list[Stmt]:
    body: list[Stmt] = []
    entered: list[tuple[Test, If, list[Stmt]]] = []  # each open test, its `if`, and the side being filled
    for rule in rules:
        for depth, test in enumerate(rule.guard):
            if fuse and depth < len(entered) and entered[depth][0] == test:
                continue
            if fuse and depth < len(entered) and entered[depth][0][0] is test[0] and test[0].type is BOOL:
                _, branch, side = entered[depth]
                entered[depth:] = [(test, branch, branch.otherwise if side is branch.then else branch.then)]
            else:
                branch = If(equals(*test), [])
                (entered[depth - 1][2] if depth else body).append(branch)
                entered[depth:] = [(test, branch, branch.then)]
        del entered[len(rule.guard) :]
        (entered[-1][2] if entered else body).extend(rule.body)
    return body


def _find_unset(block: Sequence[Stmt], pending: set[Var], unset: dict[Var, None]) -> set[Var]:
    """Adds to `unset` the `pending` variables that some path reads before assigning them, taking any `if` either way.

    Returns the variables that the block assigns on every path.
    """
    assigned: set[Var] = set()
    for statement in block:
        given: set[Var] = set()
        match statement:
            case If(test, then, otherwise):
                reads = variables_in(test)
                given = _find_unset(then, pending, unset) & _find_unset(otherwise, pending, unset)
            case Assign(Var() as var, value):
                reads, given = variables_in(value), {var} & pending
            case _:
                reads = variables_in(statement)
        unset.update((var, None) for var in reads if var in pending)
        pending -= given
        assigned |= given
    pending |= assigned
    return assigned

"""Cuts a step in two, so that a comprehension can feed its own result back into a delay of its node.

A single call on a cycle is written out in its caller, but a comprehension has any number of instances. So all of
them first give their outputs, and then, once the late arguments are known, all of them finish their tick.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Collection

from pysync.flow.causality import dependencies
from pysync.flow.graph import strong_components
from pysync.flow.rules import Flat, Rule, Vertex, tuple_of
from pysync.ir.code import Assign, Const, Get, Var
from pysync.ir.machine import Machine
from pysync.ir.types import NONE
from pysync.optimise.variables import variables_in
from pysync.structs import struct


@struct(frozen=True, slots=True)
class Halves:
    """Two steps over one state. `early` takes the parameters that are not `late`, and gives a tuple that starts
    with the output. `rest` takes that tuple and the others."""

    late: frozenset[int]
    early: Machine
    rest: Machine


def feed_back(flat: Flat, late: Collection[int]) -> None:
    """Makes these parameters wait for the result, so that a result that needs them shows as a cycle."""
    if late:
        flat.rules.append(Rule((), [], [flat.params[index] for index in late], variables_in(flat.result), flat.span))


def cut(flat: Flat, late: Collection[int]) -> tuple[Flat, Flat]:
    """What can run without the late parameters, and the rest."""
    late_params = [flat.params[index] for index in sorted(late)]
    needs = dependencies(flat)
    roots: list[Vertex] = [*flat.rules]
    waits: set[Vertex] = {*late_params}
    for (vertex,) in strong_components(roots, needs):
        if (isinstance(vertex, Rule) and vertex.late) or any(needed in waits for needed in needs(vertex)):
            waits.add(vertex)
    first, second = [rule for rule in flat.rules if rule not in waits], [rule for rule in flat.rules if rule in waits]

    params = [param for param in flat.params if param not in late_params]
    known = {*params, *(var for rule in first for var in rule.gives)}.difference(late_params)
    used = [var for rule in second for var in [*(var for var, _ in rule.guard), *variables_in(rule.body)]]
    carried = [var for var in dict.fromkeys(used) if var in known]
    early = dataclasses.replace(flat, params=params, result=tuple_of([flat.result, *carried]), rules=first)

    saved = Var(early.result.type, "saved")
    unpack = Rule(
        (), [Assign(var, Get(var.type, saved, i)) for i, var in enumerate(carried, 1)], carried, [], flat.span
    )
    rest = dataclasses.replace(flat, params=[saved, *late_params], result=Const(NONE, None), rules=[unpack, *second])
    return early, rest

"""Splits a step into an output function and an update function, so that a comprehension can depend on its own result.

In `xs = [follow(t, xs) for t in targets]`, there is no real cycle if `follow` only delays `xs`. A single call would be
inlined to show that, but a comprehension has any number of instances. So all instances first compute their outputs, and
then, once the *late* argument `xs` is known, all of them update their memory.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Collection

from pysync.flow.causality import dependencies
from pysync.flow.graph import strong_components
from pysync.flow.rules import FlatNode, Rule, Vertex
from pysync.ir.build import make_tuple
from pysync.ir.code import Assign, Const, Get, Stmt, Var
from pysync.ir.machine import Machine
from pysync.ir.types import NONE
from pysync.optimise.variables import variables_in
from pysync.structs import struct


@struct(frozen=True, slots=True)
class SplitStep:
    """Two machines with one state type. `late` has the indices of the parameters that the output does not need.

    `output` takes the other parameters, and returns a tuple: the node's output, then the values that `update` needs.
    `update` takes that tuple and the late parameters.
    """

    late: frozenset[int]
    output: Machine
    update: Machine


def feed_back(flat: FlatNode, late: Collection[int]) -> None:
    """Makes the `late` parameters depend on the result, so that a result that needs them shows up as a cycle."""
    if late:
        flat.rules.append(Rule((), [], [flat.params[index] for index in late], variables_in(flat.result), flat.span))


def split_rules(flat: FlatNode, late: Collection[int]) -> tuple[FlatNode, FlatNode]:
    """The output part, which runs without the `late` parameters, and the update part."""
    late_params = [flat.params[index] for index in sorted(late)]
    needs = dependencies(flat)
    roots: list[Vertex] = [*flat.rules]
    waits: set[Vertex] = {*late_params}
    for (vertex,) in strong_components(roots, needs):
        if (isinstance(vertex, Rule) and vertex.at_end) or any(needed in waits for needed in needs(vertex)):
            waits.add(vertex)
    first, second = [rule for rule in flat.rules if rule not in waits], [rule for rule in flat.rules if rule in waits]

    params = [param for param in flat.params if param not in late_params]
    known = {*params, *(var for rule in first for var in rule.defines)}.difference(late_params)
    used = [var for rule in second for var in [*(var for var, _ in rule.guard), *variables_in(rule.body)]]
    carried = [var for var in dict.fromkeys(used) if var in known]
    output = dataclasses.replace(flat, params=params, result=make_tuple([flat.result, *carried]), rules=first)

    saved = Var(output.result.type, "saved")
    loads: list[Stmt] = [Assign(var, Get(var.type, saved, index)) for index, var in enumerate(carried, 1)]
    # A variable may be defined by an early rule in one branch and by a late rule in another. The late rule's guard
    # tests a carried variable, so it runs after this one and its value wins.
    unpack = Rule((), loads, carried, [], flat.span, restores=True)
    update = dataclasses.replace(flat, params=[saved, *late_params], result=Const(NONE, None), rules=[unpack, *second])
    return output, update

"""Builds the loop that steps a comprehension's instances. It fills a new list, so a failed step can be undone."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

from pysync.errors import error_at
from pysync.flow.node_info import node_info
from pysync.flow.normalise.builder import RuleBuilder
from pysync.flow.normalise.keys import match_keys
from pysync.flow.normalise.split_step import SplitStep
from pysync.ir.build import integer, item, prim
from pysync.ir.code import Assign, Call, Cond, Expr, For, Get, Length, NewList, Stmt, Var, Zero
from pysync.ir.machine import Machine, instance_slot
from pysync.ir.streams import Each
from pysync.ir.types import INT, NONE, ListType, Type


def add_each(each: Each, machine: Machine, builder: RuleBuilder) -> tuple[Var, Var]:
    """Adds the rule that steps a comprehension whose operands are lowered. Returns its outputs and its memory."""
    outputs = Var(each.type, "outputs")
    memory, body = step_each(each, machine, outputs, lambda type_: builder.new_memory(each.name, type_))
    builder.add(body, [outputs], [memory, each], steps=each)
    return outputs, memory


def add_split_each(each: Each, split_step: SplitStep, builder: RuleBuilder) -> Var:
    """Adds one rule that computes a comprehension's outputs, and one that updates its memory."""
    late = [arg for index, arg in enumerate(each.shared, 1) if index in split_step.late]
    early = [arg for index, arg in enumerate(each.shared, 1) if index not in split_step.late]
    first = dataclasses.replace(each, type=ListType(split_step.output.step.result), shared=early)
    saved, memory = add_each(first, split_step.output, builder)
    builder.flat.rules[-1].steps = each  # the original call, since more of its arguments may turn out to be late
    second = Each(ListType(NONE), each.node, saved, late, "index", each.span)
    builder.add(step_each(second, split_step.update, Var(second.type, "finished"), lambda _: memory)[1], [], [second])

    outputs, index = Var(each.type, "outputs"), Var(INT, "index")
    output = Assign(item(outputs, index), Get(each.type.inner[0], item(saved, index), 0))
    count = Length(INT, saved)
    gather = [Assign(outputs, NewList(each.type, count, each.span)), For(index, integer(0), count, 1, [output])]
    builder.add(gather, [outputs], [saved])
    return outputs


def step_each(each: Each, machine: Machine, outputs: Var, add_memory: Callable[[Type], Var]) -> tuple[Var, list[Stmt]]:
    """The memory, made by `add_memory` from its type, and the statements that step it and assign `outputs`."""
    if node_info(each.node).reads_nearby:
        raise error_at(each.span, "a node that uses `nearby` cannot be called in a comprehension")
    body: list[Stmt] = []

    def saved(value: Expr, name: str) -> Var:
        var = Var(value.type, name)
        body.append(Assign(var, value))
        return var

    items = saved(each.items, "items")
    keys = saved(each.keys, "keys") if each.keys else None
    shared = [saved(value, "shared") for value in each.shared]
    count, index = saved(Length(INT, items), "count"), Var(INT, "index")

    def loop(state: Expr, before: list[Stmt]) -> For:
        step = Call(machine.step.result, machine.step, [state, item(items, index), *shared], each.span)
        rounds = [*before, Assign(item(outputs, index), step)]
        return For(index, integer(0), count, 1, rounds, independent=each.instances != "one", span=each.span)

    body.append(Assign(outputs, NewList(outputs.type, count, each.span)))
    if each.instances == "one":
        memory = add_memory(machine.state)
        return memory, [*body, loop(memory, [])]

    memory = add_memory(ListType(instance_slot(keys.type.inner[0] if keys else NONE, machine.state)))
    slot_type = memory.type.inner[0]
    old, slots = saved(memory, "old"), saved(NewList(memory.type, count, each.span), "instances")
    slot = item(slots, index)
    if keys:
        origin = item(saved(match_keys(old, keys, each.span), "origins"), index)
        existed = prim("ge", origin, integer(0))
    else:
        origin, existed = index, prim("lt", index, Length(INT, old))
    carry_over: list[Stmt] = [Assign(slot, Cond(slot_type, existed, item(old, origin), Zero(slot_type)))]
    if keys:
        carry_over.append(Assign(Get(slot_type.parts[0], slot, 0), item(keys, index)))
    return memory, [*body, loop(Get(machine.state, slot, 1), carry_over), Assign(memory, slots)]

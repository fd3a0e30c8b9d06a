"""Normalises expressions: each operator with memory becomes rules of its own, and is replaced by a variable."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any, Protocol

from pysync import limits
from pysync.errors import error_at
from pysync.flow.clocks.carriers import is_component
from pysync.flow.clocks.clock import Carrier, Clock, Path
from pysync.flow.clocks.infer import has_one_clock
from pysync.flow.node_info import node_info
from pysync.flow.normalise.builder import RuleBuilder, read_cell
from pysync.flow.normalise.each import add_each, add_split_each
from pysync.flow.normalise.split_step import SplitStep
from pysync.flow.rules import CallPath, CycleRole, Delay, equals, first_case
from pysync.ir.code import Assign, Call, Do, Expr, Get, Make, Var
from pysync.ir.machine import Machine, NearbyCell, cell_type
from pysync.ir.streams import CheckedNode, Each, Fby, Last, Merge, Nearby, NodeCall, Statement, When
from pysync.ir.walk import map_children

_FBY = CycleRole("the `fby`", "needs", "`fby(first, then)` delays only `then`: read `{name}` there")


class Lowering(Protocol):
    """The part of the `Normaliser` that expressions need, since an inlined call has statements to normalise."""

    machine_of: Callable[[CheckedNode], Machine]
    inlined: set[CallPath]
    split: dict[tuple[CallPath, str], SplitStep]

    def block(self, body: list[Statement], builder: RuleBuilder) -> None:
        """Adds the rules of these statements."""


def lower(expr: Expr, builder: RuleBuilder, lowering: Lowering) -> Expr:
    """The expression without stream operators. Their rules are added to `builder`, even from under a `Cond`."""
    instance = builder.instance

    def change(tree: Any) -> Any:
        match tree:
            case Var():
                return instance.value(tree)
            case Get(base=base, index=index) if is_component(tree):
                return _part(change(base), index)
            case When(value=value):
                return change(value)
            case Merge(on=on, cases=cases, arms=arms):
                return first_case([equals(change(on), case) for case in cases], list(map(change, arms)))
            case Last(var=var, unset=unset):
                return read_cell(instance.cell_copies[var], change(unset)) if unset else instance.remembered(var)[1]
            case Nearby(var=var, dx=dx, dy=dy):
                cell, last = instance.remembered(var)
                restarts = not instance.never_restarts or instance.info.remembered[var] not in instance.node.body
                neighbour = NearbyCell(cell.type, (cell.name,), change(dx), change(dy), restarts, tree.span)
                seen = Var(cell.type, "neighbour")
                return Do(tree.type, [Assign(seen, neighbour)], read_cell(seen, last))
            case Fby(first=first, then=then):
                return _delay(tree, change(first), change(then), builder)
            case NodeCall(args=args):
                return _instance(tree, list(map(change, args)), builder, lowering)
            case Each(node=node):
                each, running = map_children(tree, change), builder.on(instance.clocks.of(tree))
                if split_step := lowering.split.get((instance.calls, tree.name)):
                    return add_split_each(each, split_step, running)
                return add_each(each, lowering.machine_of(node), running)[0]
        return map_children(tree, change)

    lowered: Expr = change(expr)
    return lowered


def define(var: Var, value: Expr, builder: RuleBuilder) -> None:
    """Adds a rule for each component of a variable of the current instance. `value` is already lowered."""
    leaves, clocks = builder.instance.leaves(var), builder.instance.clocks
    builder.flat.source_names.update((leaf, str(Carrier(var, path))) for path, leaf in leaves.items() if path)

    def assign(path: Path, part: Expr) -> None:
        if path in leaves:
            builder.on(clocks.of_var(var, path)).assign(leaves[path], part)
            return
        if not isinstance(part, Make) and not is_component(part):
            inside = [clocks.of_var(var, leaf) for leaf in leaves if leaf[: len(path)] == path]
            part = builder.on(_common_prefix(inside)).compute(part, var.name)
        for index in range(len(part.type.parts)):
            assign((*path, index), _part(part, index))

    assign((), value)


def _part(whole: Expr, index: int) -> Expr:
    return whole.parts[index] if isinstance(whole, Make) else Get(whole.type.parts[index], whole, index)


def _common_prefix(clocks: list[Clock]) -> Clock:
    shared = clocks[0]
    while any(clock[: len(shared)] != shared for clock in clocks):
        shared = shared[:-1]
    return shared


def _delay(delay: Fby, first: Expr, then: Expr, builder: RuleBuilder) -> Var:
    builder = builder.on(builder.instance.clocks.of(delay)).at(delay.span)
    cell = builder.new_memory(delay.name, cell_type(delay.type))
    previous = Var(delay.type, "previous")
    read = builder.assign(previous, read_cell(cell, first))
    builder.flat.roles[previous] = _FBY
    write = builder.store(cell, then, previous)
    if not delay.settable:
        builder.flat.delays.append(Delay(cell, first, then, builder.region, read, write))
    return previous


def _instance(call: NodeCall, args: list[Expr], builder: RuleBuilder, lowering: Lowering) -> Expr:
    builder, node = builder.on(builder.instance.clocks.of(call)), call.node
    path = (*builder.instance.calls, call)
    if path not in lowering.inlined and has_one_clock(node) and not node_info(node).reads_nearby:
        machine = lowering.machine_of(node)
        output = Var(call.type, node.name)
        step = Call(call.type, machine.step, [builder.new_memory(call.name, machine.state), *args], call.span)
        builder.add([Assign(output, step)], [output], [step], steps=call)
        return output
    builder.flat.inlined_statements += len(node_info(node).statements)
    if builder.flat.inlined_statements > limits.EQUATIONS:
        raise error_at(
            path[0].span,
            f"`{builder.flat.name}` is too large once the nodes that it calls are written out in it",
            f"more than {limits.EQUATIONS:,} equations",
            "a call is written out if its output feeds its input: close such a loop with `last` or `fby` instead",
        )
    inside = dataclasses.replace(builder, instance=builder.instance.inner(call), branch_copies={})
    inside.instance.never_restarts = builder.instance.never_restarts and not builder.guard and not builder.region.parent
    for param, arg in zip(node.params, args):
        define(param, arg, inside.at(call.span))
    lowering.block(node.body, inside)
    return inside.instance.value(node.result)

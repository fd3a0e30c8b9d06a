"""Normalises expressions: each operator with memory becomes rules of its own, and leaves a variable behind."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any, Protocol

from pysync import limits
from pysync.errors import error_at
from pysync.flow.clocks.carriers import is_taken_apart
from pysync.flow.clocks.clock import Carrier, Clock, Path
from pysync.flow.clocks.infer import has_one_clock
from pysync.flow.normalise.cells import content, store
from pysync.flow.normalise.each import add_each, add_halved_each
from pysync.flow.normalise.nearby import NearbyCell
from pysync.flow.normalise.scope import Scope
from pysync.flow.normalise.split_step import Halves
from pysync.flow.rules import CallPath, Delay, Role, equals, first_case
from pysync.flow.survey import survey
from pysync.ir.code import Assign, Call, Do, Expr, Get, Make, Var
from pysync.ir.machine import Machine, cell_type
from pysync.ir.streams import CheckedNode, Each, Fby, Last, Merge, Nearby, NodeCall, Statement, When
from pysync.ir.walk import map_children

_FBY = Role("the `fby`", "needs", "`fby(first, then)` delays only `then`: read `{name}` there")


class Lowering(Protocol):
    """What the normalising of expressions and of statements need from each other."""

    machine_of: Callable[[CheckedNode], Machine]
    inlined: set[CallPath]
    halved: dict[tuple[CallPath, str], Halves]

    def block(self, body: list[Statement], scope: Scope) -> None:
        """Adds the rules of these statements."""


def lower(expr: Expr, scope: Scope, lowering: Lowering) -> Expr:
    """The expression without stream operators. Their rules go in `scope`, whichever side of a `Cond` they were on."""

    def change(tree: Any) -> Any:
        match tree:
            case Var():
                return scope.frame.value(tree)
            case Get(base=base, index=index) if is_taken_apart(tree):
                return _part(change(base), index)
            case When(value=value):
                return change(value)
            case Merge(on=on, cases=cases, arms=arms):
                return first_case([equals(change(on), case) for case in cases], list(map(change, arms)))
            case Last(var=var, unset=unset):
                return content(scope.frame.peeked[var], change(unset)) if unset else scope.frame.remembered(var)[1]
            case Nearby(var=var, dx=dx, dy=dy):
                cell, last = scope.frame.remembered(var)
                restarts = not scope.frame.is_steady or scope.frame.layout.remembered[var] not in scope.frame.node.body
                neighbour = NearbyCell(cell.type, (cell.name,), change(dx), change(dy), restarts, tree.span)
                seen = Var(cell.type, "neighbour")
                return Do(tree.type, [Assign(seen, neighbour)], content(seen, last))
            case Fby(first=first, then=then):
                return _delay(tree, change(first), change(then), scope)
            case NodeCall(args=args):
                return _instance(tree, list(map(change, args)), scope, lowering)
            case Each(node=node):
                each, running = map_children(tree, change), scope.on(scope.frame.clocks.of(tree))
                if halves := lowering.halved.get((scope.frame.calls, tree.name)):
                    return add_halved_each(each, halves, running)
                return add_each(each, lowering.machine_of(node), running)[0]
        return map_children(tree, change)

    lowered: Expr = change(expr)
    return lowered


def define(var: Var, value: Expr, scope: Scope) -> None:
    """Adds a rule for each component of a variable of the scope's frame. `value` is already lowered."""
    leaves, clocks = scope.frame.leaves(var), scope.frame.clocks
    scope.flat.spellings.update((leaf, str(Carrier(var, path))) for path, leaf in leaves.items() if path)

    def assign(path: Path, part: Expr) -> None:
        if path in leaves:
            scope.on(clocks.of_var(var, path)).assign(leaves[path], part)
            return
        if not isinstance(part, Make) and not is_taken_apart(part):
            inside = [clocks.of_var(var, leaf) for leaf in leaves if leaf[: len(path)] == path]
            part = scope.on(_fastest(inside)).compute(part, var.name)
        for index in range(len(part.type.parts)):
            assign((*path, index), _part(part, index))

    assign((), value)


def _part(whole: Expr, index: int) -> Expr:
    return whole.parts[index] if isinstance(whole, Make) else Get(whole.type.parts[index], whole, index)


def _fastest(clocks: list[Clock]) -> Clock:
    shared = clocks[0]
    while any(clock[: len(shared)] != shared for clock in clocks):
        shared = shared[:-1]
    return shared


def _delay(delay: Fby, first: Expr, then: Expr, scope: Scope) -> Var:
    scope = scope.on(scope.frame.clocks.of(delay)).at(delay.span)
    cell = scope.keep(scope.frame.place(delay.name, cell_type(delay.type)))
    previous = Var(delay.type, "previous")
    read = scope.assign(previous, content(cell, first))
    scope.flat.roles[previous] = _FBY
    write = store(scope, cell, then, previous)
    if not delay.settable:
        scope.flat.delays.append(Delay(cell, first, then, scope.region, read, write))
    return previous


def _instance(call: NodeCall, args: list[Expr], scope: Scope, lowering: Lowering) -> Expr:
    scope, node = scope.on(scope.frame.clocks.of(call)), call.node
    if (*scope.frame.calls, call) not in lowering.inlined and has_one_clock(node) and not survey(node).reads_nearby:
        machine = lowering.machine_of(node)
        output = Var(call.type, node.name)
        step = Call(
            call.type, machine.step, [scope.keep(scope.frame.place(call.name, machine.state)), *args], call.span
        )
        scope.add([Assign(output, step)], [output], [step], steps=call)
        return output
    scope.flat.written_out += len(survey(node).blocks)
    if scope.flat.written_out > limits.EQUATIONS:
        raise error_at(
            (*scope.frame.calls, call)[0].span,
            f"`{scope.flat.name}` is too large once the nodes that it calls are written out in it",
            f"more than {limits.EQUATIONS:,} equations",
            "a call is written out if its output feeds its input: close such a loop with `last` or `fby` instead",
        )
    inside = dataclasses.replace(scope, frame=scope.frame.inner(call), own={})
    inside.frame.is_steady = scope.frame.is_steady and not scope.guard and not scope.region.parent
    for param, arg in zip(node.params, args):
        define(param, arg, inside.at(call.span))
    lowering.block(node.body, inside)
    return inside.frame.value(node.result)

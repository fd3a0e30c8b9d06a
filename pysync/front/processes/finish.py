"""Completes a checked process, so that every value that it needs after a `Suspend` is in a variable."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

from pysync.front.nodes.naming import name_memory
from pysync.front.processes.exceptions import IsFault
from pysync.front.processes.shared_types import Launch
from pysync.front.processes.try_blocks import TryPoint
from pysync.ir import build
from pysync.ir.code import Assign, Const, Evaluate, Expr, For, Item, Return, Stmt, Var
from pysync.ir.convert import convert
from pysync.ir.effects import Effect, effects_of, root_of
from pysync.ir.hoist import hoist_block
from pysync.ir.processes import Kind, Operation, Suspend, System, Try
from pysync.ir.types import STR
from pysync.ir.walk import map_children, map_list, substitute, walk
from pysync.process.faults import faults_within, name_faults


def finish(kind: Kind, launches: list[Launch], system: System) -> None:
    """Fills in what depends on the whole system, names faults and memory, and numbers the `Suspend`s."""
    name_memory(kind.body)
    guarded = [statement for form in walk(kind.body) if isinstance(form, Try) for statement in form.body]
    kind.faults = name_faults(faults_within(guarded))

    def settled(form: Any) -> Any:
        form = map_children(form, settled)
        match form:
            case TryPoint(body=body):
                return body
            case Evaluate(value) if build.is_cheap(value):
                return []
            case Return(value):  # sub-processes have none left, and nothing reads a process's result
                return [*build.evaluate(value), Return(build.NOTHING)]
            case IsFault(caught=caught, fault=fault):
                return build.prim("eq", caught, Const(STR, fault.name))
            case Operation(verb="give", args=[value]):
                form.args = [convert(value, system.value)]
            case Operation(verb="send", args=[pid, message]):
                form.args = [pid, convert(message, system.message)]
            case Operation(verb="spawn", kinds=(launch,)):
                form.kinds = (launches.index(launch),)
            case Operation(verb="others", kinds=(definition,)):
                form.kinds = tuple(index for index, launch in enumerate(launches) if launch.definition is definition)
            case For(independent=True) if Effect.REMEMBERS in effects_of(form.body):
                form.independent = False
        return form

    kind.body = _without_waiting_loops(hoist_block(map_list(kind.body, settled)))
    points = [form for form in walk(kind.body) if isinstance(form, Suspend)]
    # No process waits at a kill between ticks, so kills come last, where an edit cannot renumber the others.
    for number, point in enumerate(sorted(points, key=lambda point: point.why == "kill"), 1):
        point.point = number


def _without_waiting_loops(block: Sequence[Stmt]) -> list[Stmt]:
    out: list[Stmt] = []
    for statement in block:
        statement = dataclasses.replace(statement)
        for field in dataclasses.fields(statement):
            inner = getattr(statement, field.name)
            if isinstance(inner, list) and inner and isinstance(inner[0], Stmt):
                setattr(statement, field.name, _without_waiting_loops(inner))
        if isinstance(statement, For) and any(isinstance(form, Suspend) for form in walk(statement.body)):
            out += build.as_while(_without_list_aliases(statement, out))
        else:
            out.append(statement)
    return out


def _without_list_aliases(loop: For, before: Sequence[Stmt]) -> For:
    """Makes a loop read the list that it changes, not its alias, which after a `yield` would be a stale copy."""
    targets = [form.target for form in walk(loop.body) if isinstance(form, Assign)]
    changed = {root_of(target) for target in targets if isinstance(target, Item)}.difference(targets)
    originals: dict[Var, Expr] = {}
    for statement in reversed(before):
        if not isinstance(statement, Assign) or not isinstance(statement.target, Var) or statement.target.span:
            break
        source = statement.value
        while isinstance(source, Item):
            source = source.base
        if source in changed and statement.target.type.holds_list and statement.target not in targets:
            originals[statement.target] = statement.value
    return substitute(loop, originals) if originals else loop

"""Finds which variables a process needs after each point, and which of its lists it may then change."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from pysync.ir.code import Append, Assign, Evaluate, For, If, Item, Stmt, Var, While
from pysync.ir.effects import root_of
from pysync.ir.walk import walk
from pysync.optimise.variables import STORES, operands_of, variables_in
from pysync.process.lower.control_flow import BasicBlock, ControlFlowGraph


def live_variables(graph: ControlFlowGraph) -> dict[int, set[Var]]:
    """For each point, the variables that may be read before they are assigned."""
    uses = {block: _uses(_statements_of(block)) for block in reversed(graph.blocks)}
    live = {block: set(reads) for block, (reads, _) in uses.items()}
    has_grown = True
    while has_grown:
        has_grown = False
        for block, (_, assigned) in uses.items():
            more = {var for target in block.targets for var in live[target]} - assigned - live[block]
            live[block] |= more
            has_grown |= bool(more)
    given = set(variables_in(graph.is_killed))
    return {point: {v for v in live[block] if not v.by_reference} - given for point, block in graph.entries.items()}


def _statements_of(block: BasicBlock) -> list[Stmt]:
    return [*block.body, Evaluate(block.test)] if block.test else block.body


def _uses(statements: Sequence[Stmt]) -> tuple[set[Var], set[Var]]:
    """The variables that the statements may read before assigning, and those that they assign on every path."""
    reads, assigned = set[Var](), set[Var]()
    for statement in statements:
        own, given = set(variables_in(operands_of(statement))), set[Var]()
        match statement:
            case Assign(target=Var() as var):
                given = {var}
            case If(then=then, otherwise=otherwise):
                (if_true, set_if_true), (if_false, set_if_false) = _uses(then), _uses(otherwise)
                own, given = own | if_true | if_false, set_if_true & set_if_false
            case For(counter=counter, body=body):
                own |= _uses(body)[0] - {counter}
            case While(body=body):
                own |= _uses(body)[0]
        reads |= own - assigned
        assigned |= given
    return reads, assigned


def changed_lists(graph: ControlFlowGraph) -> dict[int, set[Var]]:
    """For each point, the variables whose lists may be changed in place before the process next yields or clones."""
    sources: dict[Var, set[Var]] = defaultdict(set)
    changes: dict[BasicBlock, set[Var]] = defaultdict(set)
    for block in graph.blocks:
        for store in (form for form in walk(block.body) if isinstance(form, STORES)):
            root = root_of(store.target)
            if not isinstance(store, Assign) or isinstance(store.target, Item):
                changes[block].add(root)
            if isinstance(store, Assign | Append) and store.value.type.holds_list:
                sources[root].update(var for var in variables_in(store.value) if var.type.holds_list)

    def after(entry: BasicBlock) -> set[Var]:
        blocks, seen = [entry], {entry}
        for block in blocks:
            onward = [] if block.waits and block.waits.why != "kill" else [t for t in block.targets if t not in seen]
            blocks += onward
            seen.update(onward)
        changed = [var for block in blocks for var in changes[block]]
        for var in changed:  # a list may be changed under a name that it is moved to
            changed += sources[var].difference(changed)
        return set(changed)

    return {point: after(block) for point, block in graph.entries.items()}

"""Which variables a process needs after each point, and which of its lists it may then change."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from pysync.ir.code import Append, Assign, Evaluate, For, If, Item, Stmt, Var, While
from pysync.ir.effects import root_of
from pysync.ir.walk import walk
from pysync.optimise.variables import STORES, operands_of, variables_in
from pysync.process.lower.graph import Graph, Piece


def live_variables(graph: Graph) -> dict[int, set[Var]]:
    """For each point, the variables that may be read before they are assigned."""
    uses = {piece: _uses(_statements_of(piece)) for piece in reversed(graph.pieces)}
    live = {piece: set(reads) for piece, (reads, _) in uses.items()}
    has_grown = True
    while has_grown:
        has_grown = False
        for piece, (_, assigned) in uses.items():
            more = {var for target in piece.targets for var in live[target]} - assigned - live[piece]
            live[piece] |= more
            has_grown |= bool(more)
    given = set(variables_in(graph.is_killed))
    return {point: {v for v in live[piece] if not v.by_reference} - given for point, piece in graph.entries.items()}


def _statements_of(piece: Piece) -> list[Stmt]:
    return [*piece.body, Evaluate(piece.test)] if piece.test else piece.body


def _uses(block: Sequence[Stmt]) -> tuple[set[Var], set[Var]]:
    """What the block may read first, and what it surely assigns."""
    reads, assigned = set[Var](), set[Var]()
    for statement in block:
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


def changed_lists(graph: Graph) -> dict[int, set[Var]]:
    """For each point, the variables whose lists may be changed in place before the process next yields or clones."""
    sources: dict[Var, set[Var]] = defaultdict(set)
    changes: dict[Piece, set[Var]] = defaultdict(set)
    for piece in graph.pieces:
        for store in (form for form in walk(piece.body) if isinstance(form, STORES)):
            root = root_of(store.target)
            if not isinstance(store, Assign) or isinstance(store.target, Item):
                changes[piece].add(root)
            if isinstance(store, Assign | Append) and store.value.type.holds_list:
                sources[root].update(var for var in variables_in(store.value) if var.type.holds_list)

    def after(entry: Piece) -> set[Var]:
        pieces, seen = [entry], {entry}
        for piece in pieces:
            onward = [] if piece.waits and piece.waits.why != "kill" else [t for t in piece.targets if t not in seen]
            pieces += onward
            seen.update(onward)
        changed = [var for piece in pieces for var in changes[piece]]
        for var in changed:  # a list may be changed under a name that it is moved to
            changed += sources[var].difference(changed)
        return set(changed)

    return {point: after(piece) for point, piece in graph.entries.items()}

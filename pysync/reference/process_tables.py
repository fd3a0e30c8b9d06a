"""Processes as objects, and their translation from and to a table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import field, replace

from pysync.ir.code import Var
from pysync.ir.machine import is_cell
from pysync.ir.types import ListType, RecordType, Type
from pysync.process.table import AWAKE, FROZEN, NOBODY, Entry, Frames, Layout, living, part_of
from pysync.reference.memory import Cells
from pysync.reference.terms import Tagged, Term, zero_term
from pysync.structs import struct


@struct(eq=False, slots=True)
class Actor:
    """One process. `memories` are those of the nodes that it calls."""

    kind: int
    id: int = 0
    parent: int = 0
    guardian: Actor | None = None
    status: int = AWAKE
    value: Term = None
    point: int = 0
    variables: dict[Var, Term] = field(default_factory=dict)
    memories: dict[str, Cells] = field(default_factory=dict)

    @property
    def is_alive(self) -> bool:
        """Whether it has neither ended nor been killed."""
        return self.status in (AWAKE, FROZEN)

    def copy(self) -> Actor:
        """One that shares nothing that changes."""
        variables = {var: _copied(term) for var, term in self.variables.items()}
        return replace(self, variables=variables, memories=dict(self.memories))


@struct(slots=True)
class Population:
    """All that a table holds."""

    born: int
    breakpoints: int
    actors: list[Actor]
    mail: list[Term]


def _copied(term: Term) -> Term:
    if isinstance(term, Tagged):
        return Tagged(term.member, _copied(term.value))
    return list(map(_copied, term)) if isinstance(term, list) else term


def load(table: Term, layout: Layout) -> Population:
    """The processes of a table, which is left as it is."""
    born, breakpoints, _, entries, values, mail, pools = table
    actors: list[Actor] = []
    for entry, value in living(map(Entry._make, entries), values):
        frames, (point, *parts) = layout.kinds[entry.kind], pools[entry.kind][entry.slot]
        variables = dict(zip(frames.variables.values(), map(_copied, parts)))
        states = zip(frames.memories, parts[len(variables) :])
        memories = {name: dict(_cells_in(state, part_of(frames.type, name))) for name, state in states}
        guardian = None if entry.guardian == NOBODY else actors[entry.guardian]
        actors.append(
            Actor(entry.kind, entry.id, entry.parent, guardian, entry.status, value, point, variables, memories)
        )
    return Population(born, breakpoints, actors, mail)


def store(population: Population, layout: Layout) -> Term:
    """The table of the live processes."""
    positions = {actor: position for position, actor in enumerate(a for a in population.actors if a.is_alive)}
    entries, pools = [], [list[Term]() for _ in layout.kinds]
    for actor in positions:
        guardian = actor.guardian
        while guardian and not guardian.is_alive:
            guardian = guardian.guardian
        position = positions[guardian] if guardian else NOBODY
        entries.append((actor.id, actor.parent, position, actor.kind, len(pools[actor.kind]), actor.status))
        pools[actor.kind].append(_frame(actor, layout.kinds[actor.kind]))
    values = [actor.value for actor in positions]
    return population.born, population.breakpoints, 0, entries, values, population.mail, tuple(pools)


def _frame(actor: Actor, frames: Frames) -> Term:
    variables = [
        actor.variables[var] if var in actor.variables else zero_term(var.type) for var in frames.variables.values()
    ]
    states = [_state_of(actor.memories.get(name, {}), part_of(frames.type, name)) for name in frames.memories]
    return actor.point, *variables, *states


def _cells_in(state: Term, type_: Type, prefix: str = "") -> Iterator[tuple[str, Term]]:
    assert isinstance(type_, RecordType)
    for (name, part), term in zip(type_.fields, state):
        if isinstance(part, ListType):
            yield prefix + name, [(key, dict(_cells_in(inner, part.element.parts[1]))) for key, inner in term]
        elif not is_cell(part):
            yield from _cells_in(term, part, f"{prefix}{name}.")
        elif term[0]:
            yield prefix + name, term[1]


def _state_of(cells: Cells, type_: Type, path: str = "") -> Term:
    if isinstance(type_, ListType):
        return [(key, _state_of(inner, type_.element.parts[1])) for key, inner in cells.get(path, [])]
    if is_cell(type_):
        return (True, cells[path]) if path in cells else zero_term(type_)
    assert isinstance(type_, RecordType)
    return tuple(_state_of(cells, part, f"{path}.{name}" if path else name) for name, part in type_.fields)

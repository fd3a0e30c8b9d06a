"""Finds cycles with no delay on them, and explains one in the user's own names."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from pysync.errors import CompileError, Diagnostic, Label, Span, cycle_help
from pysync.flow.graph import shortest_cycle, strong_components
from pysync.flow.rules import Flat, Role, Rule, Vertex
from pysync.ir.code import Var
from pysync.ir.streams import Each, NodeCall
from pysync.ir.types import NONE
from pysync.structs import struct

_MOST_LABELS = 8


def dependencies(flat: Flat) -> Callable[[Vertex], Iterable[Vertex]]:
    """The graph in which a rule needs variables, and a variable needs the rules that give it."""
    givers = flat.givers()
    return lambda vertex: vertex.needs if isinstance(vertex, Rule) else givers.get(vertex, ())


def cycles(flat: Flat) -> list[list[Vertex]]:
    """The groups of rules and variables that need each other."""
    roots: Iterable[Vertex] = flat.rules
    return [group for group in strong_components(roots, dependencies(flat)) if len(group) > 1]


@struct(slots=True)
class _Stop:
    """A point of the cycle that the user wrote, and the node through which it needs the next."""

    name: str | None
    role: Role | None
    span: Span
    through: NodeCall | Each | None = None

    def __str__(self) -> str:
        return f"{self.role.noun} on line {self.span.line}" if self.role else f"`{self.name}`"


def cycle_error(flat: Flat, group: list[Vertex]) -> CompileError:
    """Shows the shortest cycle through the first of the user's variables in the group."""

    def rank(rule: Rule) -> tuple[bool, bool, int, int]:
        return bool(rule.within), not any(var.span for var in rule.gives), rule.span.line, rule.span.column

    start: Vertex = min((rule for rule in group if isinstance(rule, Rule)), key=rank)
    cycle = shortest_cycle(start, dependencies(flat))
    steps = [
        (var, rule) for var, rule in zip([cycle[-1], *cycle], cycle) if isinstance(var, Var) and isinstance(rule, Rule)
    ]
    stops = _stops(flat, steps)
    labels = [Label(stop.span, _link(stop, following)) for stop, following in zip(stops, [*stops[1:], stops[0]])]
    notes = []
    if len(labels) > _MOST_LABELS:
        notes.append(f"the cycle passes through {len(labels) - _MOST_LABELS} more equations, which are not shown")
        labels[_MOST_LABELS - 1 : -1] = []
    title = f"{stops[0]} depends on itself within one tick"
    return CompileError(Diagnostic(title, tuple(labels), _help(stops, flat.declared), tuple(notes)))


def _stops(flat: Flat, steps: list[tuple[Var, Rule]]) -> list[_Stop]:
    """Leaves out the compiler's variables, a called node's, and the copies that carry a name out of a branch."""
    stops: list[_Stop] = []
    for (var, rule), (needed, _) in zip(steps, [*steps[1:], steps[0]]):
        is_steered = needed.type is NONE or any(needed is tested for tested, _ in rule.guard)
        role = None if is_steered else flat.roles.get(var)  # otherwise the reset or the guard tells the story
        if not rule.within and (role or var.span):
            stop = _Stop(None if role else flat.spellings.get(var, var.name), role, rule.span)
            if stops and stop.name and stops[-1].name == stop.name and not stops[-1].through:
                stops.pop()
            stops.append(stop)
        elif stops and not stops[-1].through:
            stops[-1].through = rule.within[0] if rule.within else rule.steps
    if len(stops) > 1 and stops[0].name and stops[-1].name == stops[0].name and not stops[-1].through:
        stops.pop()
    return stops or [_Stop(steps[0][0].name, None, steps[0][1].span)]


def _link(stop: _Stop, following: _Stop) -> str:
    if following.role and not stop.role:
        return f"{following.role.effect} {following}"
    is_call = isinstance(stop.through, NodeCall)
    return f"needs {following}" + (f", through `{stop.through.node.name}`" if stop.through and is_call else "")


def _help(stops: list[_Stop], declared: set[str]) -> str:
    for index, stop in enumerate(stops):
        if stop.role:
            names = [other.name for other in [*stops[index:], *stops] if other.name]
            return stop.role.help.format(name=names[0] if names else "...")
    return cycle_help([stop.name.partition("[")[0] for stop in [*stops[1:], stops[0]] if stop.name], declared)

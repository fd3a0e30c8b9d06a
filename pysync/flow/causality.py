"""Finds cycles with no delay on them, and explains one in the user's own names."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from pysync.errors import CompileError, Diagnostic, Label, Span, cycle_help
from pysync.flow.graph import shortest_cycle, strong_components
from pysync.flow.rules import CycleRole, FlatNode, Rule, Vertex
from pysync.ir.code import Var
from pysync.ir.streams import Each, NodeCall
from pysync.ir.types import NONE
from pysync.structs import struct

_MOST_LABELS = 8


def dependencies(flat: FlatNode) -> Callable[[Vertex], Iterable[Vertex]]:
    """The graph in which a rule needs variables, and a variable needs the rules that define it."""
    definers = flat.definers()
    return lambda vertex: vertex.needs if isinstance(vertex, Rule) else definers.get(vertex, ())


def cycles(flat: FlatNode) -> list[list[Vertex]]:
    """The groups of rules and variables that need each other."""
    roots: Iterable[Vertex] = flat.rules
    return [group for group in strong_components(roots, dependencies(flat)) if len(group) > 1]


@struct(slots=True)
class _CyclePoint:
    """A variable or condition of the user's on the cycle. `through` is the call by which it needs the next."""

    name: str | None
    role: CycleRole | None
    span: Span
    through: NodeCall | Each | None = None

    def __str__(self) -> str:
        return f"{self.role.noun} on line {self.span.line}" if self.role else f"`{self.name}`"


def cycle_error(flat: FlatNode, group: list[Vertex]) -> CompileError:
    """The error that shows the shortest cycle through the first of the user's variables in the group."""

    def rank(rule: Rule) -> tuple[bool, bool, int, int]:
        return bool(rule.within), not any(var.span for var in rule.defines), rule.span.line, rule.span.column

    start: Vertex = min((rule for rule in group if isinstance(rule, Rule)), key=rank)
    cycle = shortest_cycle(start, dependencies(flat))
    steps = [
        (var, rule) for var, rule in zip([cycle[-1], *cycle], cycle) if isinstance(var, Var) and isinstance(rule, Rule)
    ]
    points = _points(flat, steps)
    labels = [Label(point.span, _link(point, following)) for point, following in zip(points, [*points[1:], points[0]])]
    notes = []
    if len(labels) > _MOST_LABELS:
        notes.append(f"the cycle passes through {len(labels) - _MOST_LABELS} more equations, which are not shown")
        labels[_MOST_LABELS - 1 : -1] = []
    title = f"{points[0]} depends on itself within one tick"
    return CompileError(Diagnostic(title, tuple(labels), _help(points, flat.declared), tuple(notes)))


def _points(flat: FlatNode, steps: list[tuple[Var, Rule]]) -> list[_CyclePoint]:
    """The points to show. Temporaries, callees' variables and copies out of a branch are left out."""
    points: list[_CyclePoint] = []
    for (var, rule), (needed, _) in zip(steps, [*steps[1:], steps[0]]):
        is_guard_or_reset = needed.type is NONE or any(needed is tested for tested, _ in rule.guard)
        role = None if is_guard_or_reset else flat.roles.get(var)  # the guard or the reset has its own point
        if not rule.within and (role or var.span):
            point = _CyclePoint(None if role else flat.source_names.get(var, var.name), role, rule.span)
            if points and point.name and points[-1].name == point.name and not points[-1].through:
                points.pop()
            points.append(point)
        elif points and not points[-1].through:
            points[-1].through = rule.within[0] if rule.within else rule.steps
    if len(points) > 1 and points[0].name and points[-1].name == points[0].name and not points[-1].through:
        points.pop()
    return points or [_CyclePoint(steps[0][0].name, None, steps[0][1].span)]


def _link(point: _CyclePoint, following: _CyclePoint) -> str:
    if following.role and not point.role:
        return f"{following.role.effect} {following}"
    is_call = isinstance(point.through, NodeCall)
    return f"needs {following}" + (f", through `{point.through.node.name}`" if point.through and is_call else "")


def _help(points: list[_CyclePoint], declared: set[str]) -> str:
    for index, point in enumerate(points):
        if point.role:
            names = [other.name for other in [*points[index:], *points] if other.name]
            return point.role.help.format(name=names[0] if names else "...")
    return cycle_help([point.name.partition("[")[0] for point in [*points[1:], points[0]] if point.name], declared)

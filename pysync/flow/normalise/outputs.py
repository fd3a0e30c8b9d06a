"""What a step gives to the outside: its result with None where a stream is absent, and any watched variables."""

from __future__ import annotations

from collections.abc import Sequence

from pysync.errors import Diagnostic, PysyncError, did_you_mean
from pysync.flow.normalise.scope import Scope, assembled
from pysync.flow.rules import first_case, tuple_of
from pysync.flow.survey import survey
from pysync.ir.code import Const, Expr, Holds, Unwrap, Var, Wrap
from pysync.ir.streams import CheckedNode
from pysync.ir.types import BOOL, NONE, Type, UnionType, members_of, union_of


def watchable(node: CheckedNode) -> dict[str, list[Var]]:
    """The variables that can be watched, by name. A name has several if branches each keep theirs to themselves."""
    layout = survey(node)
    copies = {layout.inner_copy(equation) for equations in layout.equations.values() for equation in equations}
    found: dict[str, list[Var]] = {}
    for var in layout.streams:
        if var.span and var not in copies:
            found.setdefault(var.name, []).append(var)
    return found


def outputs(scope: Scope, watch: Sequence[str]) -> Expr:
    """Adds the rules that gather the output of the scope's node, and gives it."""
    frame, var = scope.frame, scope.frame.node.result
    leaves = dict(frame.leaves(var))
    for path, leaf in leaves.items():
        if clock := frame.clocks.of_var(var, path):
            leaves[path] = scope.on(clock).compute(_widened(leaf, union_of([leaf.type, NONE])), "output")
    result = assembled(var.type, leaves)
    if not watch:
        return result
    known = watchable(frame.node)
    for name in watch:
        if name not in known:
            advice = did_you_mean(name, known) or f"it has {', '.join(f'`{name}`' for name in known) or 'none'}"
            raise PysyncError(Diagnostic(f"`{frame.node.name}` has no variable `{name}`", help=advice))
    givers = scope.flat.givers()
    watched: list[Expr] = []
    for name in watch:
        seen = Var(union_of([NONE, *(var.type for var in known[name])]), f"watched_{name}")
        for var in known[name]:
            parts = list(frame.leaves(var).values())
            # It is present where each component has been given; the components' guards differ only by clocks.
            for rules in zip(*(givers[part] for part in parts)) if parts[0] in givers else [()]:
                present = scope.under(*(test for rule in rules for test in rule.guard))
                present.assign(seen, _widened(frame.value(var), seen.type))
        watched.append(seen)
    return tuple_of([result, tuple_of(watched)])


def _widened(value: Expr, union: Type) -> Expr:
    if value.type is union:
        return value
    if not isinstance(value.type, UnionType):
        return Wrap(union, value)
    members = members_of(value.type)
    held = [Const(NONE, None) if member is NONE else Unwrap(member, value) for member in members]
    return first_case([Holds(BOOL, value, member) for member in members], [Wrap(union, part) for part in held])

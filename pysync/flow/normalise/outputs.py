"""Builds a step's output: the node's result, with None where a stream is absent, and any watched variables."""

from __future__ import annotations

from collections.abc import Sequence

from pysync.errors import Diagnostic, PysyncError, did_you_mean
from pysync.flow.node_info import node_info
from pysync.flow.normalise.builder import RuleBuilder, assembled
from pysync.flow.rules import first_case, tuple_of
from pysync.ir.build import not_
from pysync.ir.code import Const, Expr, Holds, Unwrap, Var, Wrap
from pysync.ir.convert import holds
from pysync.ir.streams import CheckedNode
from pysync.ir.types import BOOL, NONE, Type, UnionType, members_of, union_of


def watchable(node: CheckedNode) -> dict[str, list[Var]]:
    """The variables that can be watched, by name. Several branches may each have a local variable of one name."""
    info = node_info(node)
    copies = {info.inner_copy(equation) for equations in info.equations.values() for equation in equations}
    found: dict[str, list[Var]] = {}
    for var in info.streams:
        if var.span and var not in copies:
            found.setdefault(var.name, []).append(var)
    return found


def outputs(builder: RuleBuilder, watch: Sequence[str]) -> Expr:
    """Adds the rules that gather the node's output, and returns the output."""
    instance, var = builder.instance, builder.instance.node.result
    leaves = dict(instance.leaves(var))
    for path, leaf in leaves.items():
        if clock := instance.clocks.of_var(var, path):
            leaves[path] = builder.on(clock).compute(_widened(leaf, union_of([leaf.type, NONE])), "output")
    result = assembled(var.type, leaves)
    if not watch:
        return result
    known = watchable(instance.node)
    for name in watch:
        if name not in known:
            advice = did_you_mean(name, known) or f"it has {', '.join(f'`{name}`' for name in known) or 'none'}"
            raise PysyncError(Diagnostic(f"`{instance.node.name}` has no variable `{name}`", help=advice))
    definers = builder.flat.definers()
    watched: list[Expr] = []
    for name in watch:
        type_, copies = union_of([NONE, *(var.type for var in known[name])]), list[Expr]()
        for var in known[name]:
            seen, parts = Var(type_, f"watched_{name}"), list(instance.leaves(var).values())
            # It is present where each component is defined; the components' guards differ only by clocks.
            for rules in zip(*(definers[part] for part in parts)) if parts[0] in definers else [()]:
                present = builder.under(*(test for rule in rules for test in rule.guard))
                present.assign(seen, _widened(instance.value(var), type_))
            copies.insert(0, seen)  # if several have a value, the last in the source is shown
        watched.append(first_case([not_(holds(seen, [NONE])) for seen in copies], copies))
    return tuple_of([result, tuple_of(watched)])


def _widened(value: Expr, union: Type) -> Expr:
    if value.type is union:
        return value
    if not isinstance(value.type, UnionType):
        return Wrap(union, value)
    members = members_of(value.type)
    held = [Const(NONE, None) if member is NONE else Unwrap(member, value) for member in members]
    return first_case([Holds(BOOL, value, member) for member in members], [Wrap(union, part) for part in held])

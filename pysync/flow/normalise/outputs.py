"""Builds a step's output: the node's result, with None where a stream is absent, and any watched variables."""

from __future__ import annotations

from collections.abc import Sequence

from pysync.errors import Diagnostic, PysyncError, did_you_mean
from pysync.flow.node_info import node_info
from pysync.flow.normalise.builder import RuleBuilder, assembled
from pysync.ir.build import make_tuple
from pysync.ir.code import Assign, Expr, Var
from pysync.ir.convert import convert
from pysync.ir.streams import CheckedNode
from pysync.ir.types import NONE, union_of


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
            leaves[path] = builder.on(clock).compute(convert(leaf, union_of([leaf.type, NONE])), "output")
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
        seen = Var(union_of([NONE, *(var.type for var in known[name])]), f"watched_{name}")
        for var in known[name]:
            value, parts = convert(instance.value(var), seen.type), list(instance.leaves(var).values())
            # It is present where each component is defined; the components' guards differ only by clocks.
            for rules in zip(*(definers[part] for part in parts)) if parts[0] in definers else [()]:
                present = builder.under(*(test for rule in rules for test in rule.guard))
                # No rule defines `seen`, since several may run on one tick. The last to run gives the value.
                present.add([Assign(seen, value)], reads=[value])
        watched.append(seen)
    return make_tuple([result, make_tuple(watched)])

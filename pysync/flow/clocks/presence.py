"""Checks clocks against blocks: a stream must be computed on every tick where its clock says that it is present."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from pysync.errors import CompileError, Diagnostic, Label
from pysync.flow.clocks.clock import Carrier, Clocks, components, describe
from pysync.flow.clocks.unify import ClockVar, Unifier, sampled
from pysync.flow.node_info import NodeInfo
from pysync.ir.code import Expr
from pysync.ir.streams import Automaton, Branch, Equation, Statement


def bound_branch_variables(info: NodeInfo, unifier: Unifier, forms: Mapping[Expr | Statement, ClockVar]) -> None:
    """Makes each variable that a branch or automaton defines at least as slow as that statement.

    For example, after `if when(a, c): x = 1` and `else: x = 2`, `x` is present only when `c` is true. Raises
    CompileError if another use needs the variable on more ticks.
    """
    bounds = [
        (unifier.variables[Carrier(equation.var, path)], forms[owner], equation, owner)
        for equation, owner in _shared_definitions(info)
        for path in components(equation.var.type)
    ]
    changed = True
    while changed:
        changed = False
        for variable, bound, _, _ in sorted(bounds, key=lambda entry: -len(unifier.clock(entry[1]))):
            if not variable.root().known and bound.root().sample:
                changed |= unifier.equate(variable, bound)
    for variable, bound, equation, owner in bounds:
        clock, slowest = unifier.clock(variable), unifier.clock(bound)
        if clock[: len(slowest)] != slowest:
            name, kind = equation.var.name, "automaton" if isinstance(owner, Automaton) else "branch"
            title = f"`{name}` must be present on ticks where the {kind} that defines it does not run"
            labels = Label(equation.span, f"present {describe(clock)}"), Label(owner.span, f"runs {describe(slowest)}")
            advice = f"sample what `{name}` is made from and combined with: {sampled('...', slowest[-1])}"
            raise CompileError(Diagnostic(title, labels, advice))


def _shared_definitions(info: NodeInfo) -> Iterator[tuple[Equation, Branch | Automaton]]:
    """Pairs each equation with every branch or automaton that it passes its variable out of."""
    for var, equations in info.equations.items():
        for equation in equations:
            scope = info.statements[equation]
            while scope is not info.scopes[var] and scope.parent and scope.owner:
                yield equation, scope.owner
                scope = scope.parent


def check_carriers_are_visible(info: NodeInfo, clocks: Clocks) -> None:
    """Raises CompileError if a stream is used outside the block that defines its carrier."""
    for (var, _), clock in clocks.variables.items():
        for sample in clock:
            carrier = sample.carrier
            source = carrier.calls[0] if carrier.calls else carrier.var
            scope = info.scopes[source]
            if scope.common_ancestor(info.scopes[var]) is not scope:
                title = f"`{var.name}` is sampled by `{carrier}`, which exists only inside a branch or state"
                labels = [Label(var.span or info.equations[var][0].span, f"present {describe(clock)}")]
                if source.span:
                    labels.append(Label(source.span, "not defined on every tick"))
                advice = f"define `{carrier}` outside too, or `merge` the slow stream before it leaves the block"
                raise CompileError(Diagnostic(title, tuple(labels), advice))

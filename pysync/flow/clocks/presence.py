"""Where clocks meet blocks: a stream must be computed on every tick where its clock says that it is present."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from pysync.errors import CompileError, Diagnostic, Label
from pysync.flow.clocks.clock import Carrier, Clocks, components, describe
from pysync.flow.clocks.unify import Term, Unifier, sampled
from pysync.flow.survey import Region, Survey
from pysync.ir.code import Expr
from pysync.ir.streams import Automaton, Branch, Equation, Statement


def settle_shared_variables(layout: Survey, unifier: Unifier, forms: Mapping[Expr | Statement, Term]) -> None:
    """A variable that a slow branch or automaton defines is at least as slow. Makes it so, or refuses."""
    bounds = [
        (unifier.terms[Carrier(equation.var, path)], forms[owner], equation, owner)
        for equation, owner in _shared_definitions(layout)
        for path in components(equation.var.type)
    ]
    changed = True
    while changed:
        changed = False
        for term, bound, _, _ in sorted(bounds, key=lambda entry: -len(unifier.clock(entry[1]))):
            if not term.root().known and bound.root().sample:
                changed |= unifier.equate(term, bound)
    for term, bound, equation, owner in bounds:
        clock, slowest = unifier.clock(term), unifier.clock(bound)
        if clock[: len(slowest)] != slowest:
            name, kind = equation.var.name, "automaton" if isinstance(owner, Automaton) else "branch"
            raise CompileError(
                Diagnostic(
                    f"`{name}` must be present on ticks where the {kind} that defines it does not run",
                    (
                        Label(equation.span, f"present {describe(clock)}"),
                        Label(owner.span, f"runs {describe(slowest)}"),
                    ),
                    f"sample what `{name}` is made from and combined with: {sampled('...', slowest[-1])}",
                )
            )


def _shared_definitions(layout: Survey) -> Iterator[tuple[Equation, Branch | Automaton]]:
    for var, equations in layout.equations.items():
        for equation in equations:
            block = layout.blocks[equation]
            while block is not layout.homes[var] and block.parent and block.owner:
                yield equation, block.owner
                block = block.parent


def check_carriers_are_visible(layout: Survey, clocks: Clocks) -> None:
    """Refuses a stream that is sampled by a variable of a block that it lies outside."""
    for (var, _), clock in clocks.variables.items():
        for sample in clock:
            carrier = sample.carrier
            if not _holds(layout.homes[carrier.calls[0] if carrier.calls else carrier.var], layout.homes[var]):
                span = var.span or layout.equations[var][0].span
                inner = carrier.calls[0].span if carrier.calls else carrier.var.span
                raise CompileError(
                    Diagnostic(
                        f"`{var.name}` is sampled by `{carrier}`, which exists only inside a branch or state",
                        (
                            Label(span, f"present {describe(clock)}"),
                            *([Label(inner, "not defined on every tick")] if inner else []),
                        ),
                        f"define `{carrier}` outside too, or `merge` the slow stream before it leaves the block",
                    )
                )


def _holds(outer: Region, inner: Region) -> bool:
    return outer.shared_with(inner) is outer

"""Clocks that are still being inferred, and the error when two cannot be made equal."""

from __future__ import annotations

from collections import defaultdict

from pysync.errors import CompileError, Diagnostic, Label, Span
from pysync.flow.clocks.clock import Carrier, Clock, Sample, describe
from pysync.ir.printer import literal
from pysync.structs import struct


@struct(eq=False, slots=True)
class ClockVar:
    """A clock being inferred, in a union-find structure.

    Once `known`, it is the base clock if it has no `sample`, and otherwise the carrier's clock followed by `sample`.
    """

    sample: Sample | None = None
    known: bool = False
    same_as: ClockVar | None = None

    def root(self) -> ClockVar:
        """The representative of all the variables that have been made equal to this one."""
        root = self
        while root.same_as:
            root = root.same_as
        variable = self
        while variable.same_as:
            following, variable.same_as = variable.same_as, root
            variable = following
        return root


@struct(frozen=True, slots=True)
class Clocked:
    """An expression's clock, and the words by which an error refers to the expression."""

    clock: ClockVar
    description: str


class Unifier:
    """The clock of every stream in a node, as far as it is known."""

    def __init__(self) -> None:
        self.variables: dict[Carrier, ClockVar] = defaultdict(ClockVar)

    def clock(self, variable: ClockVar) -> Clock:
        """The clock so far. Any part that is still unknown counts as the base clock."""
        samples = []
        while sample := variable.root().sample:
            samples.append(sample)
            variable = self.variables[sample.carrier]
        return tuple(reversed(samples))

    def equate(self, a: ClockVar, b: ClockVar) -> bool:
        """Makes the clocks equal. Returns False if they cannot be."""
        a, b = a.root(), b.root()
        if a.known and b.known:
            return a.sample == b.sample
        unknown, other = (b, a) if a.known else (a, b)
        if unknown is not other:
            if any(self.variables[sample.carrier].root() is unknown for sample in self.clock(other)):
                return False  # it would be slower than itself
            unknown.same_as = other
        return True

    def unify(self, a: Clocked | None, b: Clocked | None, span: Span, help: str | None = None) -> Clocked | None:
        """Makes the clocks equal and returns one, or raises CompileError. None is a constant, which fits any."""
        if not a or not b or self.equate(a.clock, b.clock):
            return a or b
        clocks = self.clock(a.clock), self.clock(b.clock)
        title = f"{a.description} and {b.description} are on different clocks"
        label = Label(span, "they must be present on the same ticks")
        notes = tuple(f"{stream.description} is present {describe(clock)}" for stream, clock in zip((a, b), clocks))
        raise CompileError(Diagnostic(title, (label,), help or _advice(*sorted(clocks, key=len)), notes))


def sampled(what: str, sample: Sample) -> str:
    """The call of `when` by which a user would put `what` on this sample."""
    return f"`when({what}, {sample.carrier}{'' if sample.case is True else f', {literal(sample.case)}'})`"


def _advice(fast: Clock, slow: Clock) -> str:
    if slow[: len(fast)] == fast and len(slow) > len(fast):
        sample = slow[len(fast)]
        if not sample.carrier.calls:
            return f"sample the faster one with {sampled('...', sample)}, or fill the other's gaps with `merge`"
        return f"return `{sample.carrier.var.name}` from `{sample.carrier.calls[-1].node.name}` too, and sample by it"
    if [sample.carrier for sample in fast] == [sample.carrier for sample in slow]:
        return "they are never present together: join them with `merge`"
    return "sample both by the same variable, or first bring each back to every tick with `merge`"

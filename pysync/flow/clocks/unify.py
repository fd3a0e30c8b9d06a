"""Clocks that are still being inferred, and the error when two cannot be made equal."""

from __future__ import annotations

from collections import defaultdict

from pysync.errors import CompileError, Diagnostic, Label, Span
from pysync.flow.clocks.clock import Carrier, Clock, Sample, describe
from pysync.ir.printer import literal
from pysync.structs import struct


@struct(eq=False, slots=True)
class Term:
    """A clock: the base, or its innermost `sample` (the rest is the carrier's own clock), or not yet known."""

    sample: Sample | None = None
    known: bool = False
    same_as: Term | None = None

    def root(self) -> Term:
        """The term that stands for all that are equal to this one."""
        root = self
        while root.same_as:
            root = root.same_as
        term = self
        while term.same_as:
            following, term.same_as = term.same_as, root
            term = following
        return root


@struct(frozen=True, slots=True)
class Stream:
    """A clock, and how to speak of what has it."""

    term: Term
    words: str


class Unifier:
    """The clock of every stream in a node, as far as it is known."""

    def __init__(self) -> None:
        self.terms: dict[Carrier, Term] = defaultdict(Term)

    def clock(self, term: Term) -> Clock:
        """The clock, where what is still unknown counts as the base."""
        samples = []
        while sample := term.root().sample:
            samples.append(sample)
            term = self.terms[sample.carrier]
        return tuple(reversed(samples))

    def equate(self, a: Term, b: Term) -> bool:
        """Makes the clocks equal, if they can be."""
        a, b = a.root(), b.root()
        if a.known and b.known:
            return a.sample == b.sample
        unknown, other = (b, a) if a.known else (a, b)
        if unknown is not other:
            if any(self.terms[sample.carrier].root() is unknown for sample in self.clock(other)):
                return False  # it would be slower than itself
            unknown.same_as = other
        return True

    def unify(self, a: Stream | None, b: Stream | None, span: Span, help: str | None = None) -> Stream | None:
        """The stream on the clock of both. None is a constant, which fits any."""
        if a and b and not self.equate(a.term, b.term):
            raise self.mismatch(a, b, span, help)
        return a or b

    def mismatch(self, a: Stream, b: Stream, span: Span, help: str | None = None) -> CompileError:
        """The error for two streams that should be on one clock."""
        clocks = self.clock(a.term), self.clock(b.term)
        return CompileError(
            Diagnostic(
                f"{a.words} and {b.words} are on different clocks",
                (Label(span, "they must be present on the same ticks"),),
                help or _advice(*sorted(clocks, key=len)),
                tuple(f"{stream.words} is present {describe(clock)}" for stream, clock in zip((a, b), clocks)),
            )
        )


def sampled(what: str, sample: Sample) -> str:
    """How a user would write `what` on this sample."""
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

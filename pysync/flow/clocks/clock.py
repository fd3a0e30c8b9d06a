"""Clocks: on which ticks each stream of a node is present.

`when(x, c)` is present only on the ticks where `c` is true. It is called *slow*, and `c` is its *carrier*. A stream on
the *base* clock is present on every tick of its node. Clocks ignore blocks: an equation runs when its block does and
its clock holds. Tuples have a clock for each component, to any depth; any other value has one clock.
"""

from __future__ import annotations

from dataclasses import field

from pysync.ir.code import Expr, Var
from pysync.ir.printer import literal
from pysync.ir.streams import NodeCall, Statement
from pysync.ir.types import TupleType, Type
from pysync.structs import struct

Path = tuple[int, ...]


def components(type_: Type) -> dict[Path, Type]:
    """The leaves of nested tuples, by their indices: `(a, (b, c))` has `c` at `(1, 1)`. A non-tuple is at `()`."""
    if not isinstance(type_, TupleType) or not type_.items:
        return {(): type_}
    return {(index, *path): leaf for index, item in enumerate(type_.items) for path, leaf in components(item).items()}


@struct(frozen=True, slots=True)
class Carrier:
    """A stream that can sample others: the component `path` of `var`, inside the instance that `calls` lead to."""

    var: Var
    path: Path = ()
    calls: tuple[NodeCall, ...] = ()

    def __str__(self) -> str:
        name = self.var.name + "".join(f"[{index}]" for index in self.path)
        return ".".join([*(call.node.name for call in self.calls), name])


@struct(frozen=True, slots=True)
class Sample:
    """One condition of a clock. It holds on the ticks where the carrier equals `case`."""

    carrier: Carrier
    case: object

    def __str__(self) -> str:
        return f"`{self.carrier}` is {literal(self.case)}"


# A clock holds when all its samples do. A sample's carrier is present only if the samples before it hold.
Clock = tuple[Sample, ...]
BASE: Clock = ()


def describe(clock: Clock) -> str:
    """The clock, in words that follow "present"."""
    return "only when " + " and ".join(map(str, clock)) if clock else "on every tick"


@struct(slots=True)
class Clocks:
    """The inferred clocks of one node. Anything not listed is on the base clock."""

    variables: dict[tuple[Var, Path], Clock] = field(default_factory=dict)
    forms: dict[Expr | Statement, Clock] = field(default_factory=dict)
    # For each component of the result that callers may use as a carrier, the carrier that it equals.
    results: dict[Path, Carrier] = field(default_factory=dict)

    def of_var(self, var: Var, path: Path = ()) -> Clock:
        """The clock of one of the `components` of a parameter or of a variable with an equation."""
        return self.variables.get((var, path), BASE)

    def of(self, form: Expr | Statement) -> Clock:
        """The clock of a `Fby`, `Each`, `Remember`, `SideEffect` or `Automaton`, or of a `Branch` or `Reset` test.

        For a `NodeCall`, it is when the instance steps. An argument's clock is this one followed by its parameter's.
        """
        return self.forms.get(form, BASE)

    def is_slow(self, var: Var) -> bool:
        """Whether any part of the variable is ever absent."""
        return any(self.of_var(var, path) for path in components(var.type))

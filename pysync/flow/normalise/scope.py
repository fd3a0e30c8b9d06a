"""Where a rule stands while a node is normalised: in which instance, under which guard, inside which resets."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import field

from pysync.errors import Span
from pysync.flow.clocks.clock import Carrier, Clock, Clocks, Path, components
from pysync.flow.clocks.infer import clocks_of
from pysync.flow.rules import CallPath, Flat, Guard, Role, Rule, Test, all_of, equals, tuple_of
from pysync.flow.survey import survey
from pysync.ir.code import Assign, Expr, Stmt, Var, Zero
from pysync.ir.machine import cell_type
from pysync.ir.streams import CheckedNode, Each, NodeCall
from pysync.ir.types import BOOL, NONE, Type
from pysync.optimise.variables import variables_in
from pysync.structs import struct

# A longer guard is replaced by one variable, since Python and GLSL compilers limit how deep blocks nest.
_LONGEST_GUARD = 8


def assembled(type_: Type, leaves: Mapping[Path, Expr], path: Path = ()) -> Expr:
    """A value from its `components`."""
    if path in leaves:
        return leaves[path]
    return tuple_of([assembled(part, leaves, (*path, index)) for index, part in enumerate(type_.parts)])


class Frame:
    """The node being compiled, or an instance inlined into it, and the variables that stand for its own."""

    def __init__(self, node: CheckedNode, clocks: Clocks, calls: CallPath = ()) -> None:
        self.node, self.clocks, self.calls = node, clocks, calls
        self.layout = survey(node)
        self.prefix = "".join(f"{call.name}." for call in calls)
        self.is_steady = True  # runs on every tick and is never reset
        self.peeked: dict[Var, Var] = {}  # a copy of a state's cell, for the `unless` guards that run before it
        self._inner: dict[NodeCall, Frame] = {}
        self._leaves: dict[Var, dict[Path, Var]] = {}
        self._remembered: dict[Var, tuple[Var, Var]] = {}

    def inner(self, call: NodeCall) -> Frame:
        """The frame of an inlined call."""
        if call not in self._inner:
            self._inner[call] = Frame(call.node, clocks_of(call.node), (*self.calls, call))
        return self._inner[call]

    def leaves(self, var: Var) -> dict[Path, Var]:
        """One variable for each component of a stream. A variable that is local to an expression stays whole."""
        if var not in self._leaves:
            parts = components(var.type) if var in self.layout.streams else {(): var.type}
            self._leaves[var] = {
                path: Var(type_, "_".join([var.name, *map(str, path)]), var.span) for path, type_ in parts.items()
            }
        return self._leaves[var]

    def value(self, var: Var) -> Expr:
        """The whole value of a variable."""
        return assembled(var.type, self.leaves(var))

    def remembered(self, var: Var) -> tuple[Var, Var]:
        """The cell of a variable that `initially` declares, and the variable that holds its `last`."""
        if var not in self._remembered:
            cell = self.place(self.layout.remembered[var].name, cell_type(var.type))
            self._remembered[var] = cell, Var(var.type, f"last_{var.name}")
        return self._remembered[var]

    def place(self, name: str, type_: Type) -> Var:
        """The variable that stands for a piece of memory."""
        return Var(type_, self.prefix + name, by_reference=True)


@struct(eq=False, slots=True)
class Region:
    """Memory that is reset together, that of inner regions included."""

    parent: Region | None = None
    cleared: Var | None = None  # given by the rule that resets it before it is read
    memory: list[Var] = field(default_factory=list)

    def clearing(self) -> list[Stmt]:
        """Statements that make all of it start afresh."""
        return [Assign(place, Zero(place.type)) for place in self.memory]

    def outwards(self) -> Iterable[Region]:
        """This region and those around it."""
        region: Region | None = self
        while region:
            yield region
            region = region.parent


@struct(frozen=True, slots=True)
class Scope:
    """A place to put rules. `span` is the user's text that they come from."""

    flat: Flat
    frame: Frame
    span: Span
    guard: Guard = ()
    region: Region = field(default_factory=Region)
    own: Mapping[Var, Var] = field(default_factory=dict)  # an enclosing arm's own variable, by the outer one
    shortened: dict[Guard, Var] = field(default_factory=dict)

    def at(self, span: Span) -> Scope:
        """The same place, for other text."""
        return Scope(self.flat, self.frame, span, self.guard, self.region, self.own, self.shortened)

    def under(self, *tests: Test) -> Scope:
        """The place that runs only if these hold too."""
        guard = self.guard
        for test in tests:
            if test not in guard:
                guard = (*(self._short(guard) if len(guard) >= _LONGEST_GUARD else guard), test)
        return self if guard is self.guard else dataclasses.replace(self, guard=guard)

    def _short(self, guard: Guard) -> Guard:
        if guard not in self.shortened:
            holds = all_of([equals(*test) for test in guard])
            self.shortened[guard] = dataclasses.replace(self, guard=()).compute(holds, "reached")
        return ((self.shortened[guard], True),)

    def on(self, clock: Clock) -> Scope:
        """The place that runs only on this clock of the frame."""
        return self.under(*((self._carrier(sample.carrier), sample.case) for sample in clock))

    def _carrier(self, carrier: Carrier) -> Var:
        frame, var = self.frame, carrier.var
        for call in carrier.calls:
            frame = frame.inner(call)
        while var in self.own:
            var = self.own[var]
        return frame.leaves(var)[carrier.path]

    def resettable(self, *, before_use: bool) -> Scope:
        """The same place, in a new region. If it can be reset `before_use`, its reads wait for `region.cleared`."""
        return dataclasses.replace(self, region=Region(self.region, Var(NONE, "cleared") if before_use else None))

    def keep(self, place: Var) -> Var:
        """Adds a piece of memory to the node's state and to the regions here."""
        self.flat.memory[place] = ()
        for region in self.region.outwards():
            region.memory.append(place)
        return place

    def add(
        self,
        body: list[Stmt],
        gives: Iterable[Var] = (),
        reads: Iterable[Expr] = (),
        *,
        steps: NodeCall | Each | None = None,
        late: bool = False,
    ) -> Rule:
        """Adds a rule that needs the variables in `reads`, the guard's, and the resets of any memory it reads."""
        needs = variables_in(reads)
        if any(var.by_reference for var in needs):
            needs += [region.cleared for region in self.region.outwards() if region.cleared]
        needs = [var for var in dict.fromkeys([*needs, *(var for var, _ in self.guard)]) if not var.by_reference]
        self.flat.rules.append(Rule(self.guard, body, list(gives), needs, self.span, self.frame.calls, steps, late))
        return self.flat.rules[-1]

    def assign(self, var: Var, value: Expr) -> Rule:
        """Adds the rule `var = value`."""
        return self.add([Assign(var, value)], [var], [value])

    def compute(self, value: Expr, name: str, role: Role | None = None) -> Var:
        """A new variable that holds the value."""
        var = Var(value.type, name)
        self.assign(var, value)
        if role:
            self.flat.roles[var] = role
        return var

    def condition(self, value: Expr, role: Role) -> Var:
        """A variable to guard by, through which a cycle can be explained."""
        assert value.type is BOOL
        return self.compute(value, "condition", role)
